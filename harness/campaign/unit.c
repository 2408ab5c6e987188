#include "harness/campaign/unit.h"

#include <stdlib.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/oracle/oracle.h"
#include "harness/store/json.h"
#include "model/optimise/optimise.h"

/* For the searches that only annotate a result, and decide no verdict. */
static const double ANNOTATION_SECONDS = 1;

enum {
    BINARY_BYTES = 1 << 20 /* about that of a static one */
};

const Program *unit_compiled_program(const Unit *unit) {
    return unit->optimised ? unit->optimised : unit->program;
}

static void note_pass(const char *description, const Program *before, const Program *after,
                      void *passes) {
    (void)before, (void)after;
    json_array_append_new(passes, json_from_text(description));
}

/* Whether there is any point in running it. */
static bool ask_models(Unit *unit, const Config *config) {
    bool any_defines_it = unit->checks.count == 0;
    for (size_t i = 0; i < unit->checks.count; i++) {
        Check *check = &unit->checks.items[i];
        check->answer = oracle_ask(config, check->model, unit->program);
        any_defines_it |= check->answer.skipped.length == 0;
    }
    return any_defines_it;
}

static void annotate(Unit *unit, const Config *config) {
    Limits limits = config_limits(config);
    limits.bytes /= 2; /* the rest is for the models' answers, which are still held */
    if (limits.seconds > ANNOTATION_SECONDS)
        limits.seconds = ANNOTATION_SECONDS;
    unit->interleavings =
        model_ask(model_interleaving(), &(Query){.program = unit->program, .limits = limits});
    if (!unit->interleavings.exact) /* a lower bound says nothing here, and may be huge */
        outcome_set_free(&unit->interleavings.permitted);
    unit->allowed = architecture_explore(unit->code, limits);
    if (!unit->allowed.exact)
        outcome_set_free(&unit->allowed.outcomes);
}

/* Compilers and linkers have many ways to say that there is not. */
static bool has_room_for_binary(const char *path, Error *error) {
    char *filler = xcalloc(1, BINARY_BYTES);
    const bool ok = file_write(path, filler, BINARY_BYTES, error);
    unlink(path);
    free(filler);
    return ok;
}

static Verdict prepare(Unit *unit, const Config *config) {
    if (unit->test)
        unit->program = listed_test_load(unit->test, config, &unit->reason);
    if (!unit->program)
        return VERDICT_ERROR;
    unit->histogram = histogram_new(unit->program);
    if (unit->rig->state != TOOLCHAIN_READY) {
        unit->reason = unit->rig->problem;
        return VERDICT_SKIPPED;
    }
    if (!ask_models(unit, config))
        return VERDICT_CONFORMS;
    if (config->optimise && unit->test) {
        unit->passes = json_array();
        unit->optimised = optimise_program(unit->program, note_pass, unit->passes);
    }
    unit->code = backend_compile(unit->rig->backend, unit_compiled_program(unit), &unit->reason);
    if (!unit->code)
        return VERDICT_SKIPPED;
    code_emit_source(unit->code, &unit->source);
    annotate(unit, config);
    unit->executable = xformat("%s/test-%zu", unit->rig->scratch, unit->number);
    if (rig_build(unit->rig, unit_compiled_program(unit), &unit->source, unit->executable,
                  &unit->reason))
        return VERDICT_CONFORMS;
    unit->disk_is_full = !has_room_for_binary(unit->executable, &unit->reason);
    return VERDICT_ERROR;
}

void unit_prepare(Unit *unit, const Config *config) {
    unit->failure = prepare(unit, config);
}

bool unit_can_run(const Unit *unit) {
    return unit->executable && unit->failure == VERDICT_CONFORMS;
}

void unit_run(Unit *unit, Trial trial) {
    trial.program = unit_compiled_program(unit);
    trial.executable = unit->executable;
    trial.emulator = toolchain_emulator(unit->rig->toolchain);
    trial.seed = unit->seed + unit_attempts(unit);
    if (!runner_run(&trial, &unit->histogram, &unit->reason))
        unit->failure = VERDICT_ERROR;
    unit->ran = unit_attempts(unit) > 0; /* a crash leaves what other placements saw */
}

uint64_t unit_attempts(const Unit *unit) {
    const Histogram *histogram = &unit->histogram;
    return histogram->iterations + histogram->past_loop_bound + histogram->lock_gave_up +
           histogram->filtered + histogram->reached_undef;
}

uint32_t unit_allowed_seen(const Unit *unit) {
    const OutcomeSet *seen = &unit->histogram.outcomes;
    uint32_t count = 0;
    for (uint32_t i = 0; i < outcome_set_count(seen); i++)
        count += outcome_set_has(&unit->allowed.outcomes, outcome_set_row(seen, i));
    return count;
}

bool unit_outcome_is_weak(const Unit *unit, const Value *outcome) {
    return unit->interleavings.exact && !outcome_set_has(&unit->interleavings.permitted, outcome);
}

void unit_free(Unit *unit) {
    if (unit->executable)
        unlink(unit->executable);
    free(unit->executable);
    histogram_free(&unit->histogram);
    allowed_free(&unit->allowed);
    answer_free(&unit->interleavings);
    text_free(&unit->source);
    code_free(unit->code);
    json_decref(unit->passes);
    program_free(unit->optimised);
    program_free(unit->program);
    for (size_t i = 0; i < unit->checks.count; i++)
        answer_free(&unit->checks.items[i].answer);
    free(unit->checks.items);
}
