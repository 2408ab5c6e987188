#include "harness/hardware/runner.h"

#include <inttypes.h>
#include <stdlib.h>

#include "backends/host/process.h"
#include "harness/hardware/records.h"
#include "model/support/budget.h"
#include "model/support/hash.h"

const char *evidence_name(Evidence evidence) {
    static const char *const names[] = {"native", "folded", "emulated"};
    return names[evidence];
}

Histogram histogram_new(const Program *program) {
    return (Histogram){.outcomes = outcome_set_new(program)};
}

void histogram_free(Histogram *histogram) {
    outcome_set_free(&histogram->outcomes);
    free(histogram->sightings.items);
    arena_free(&histogram->arena);
}

static const char *cpus_flag(Arena *arena, const Machine *machine, const Placement *placement) {
    Text list = {0};
    for (uint32_t i = 0; i < machine_cpu_count(machine); i++)
        text_printf(&list, "%s%u", i > 0 ? "," : "", machine_cpu(machine, placement->cpus[i]));
    const char *flag = arena_format(arena, "--cpus=%s", text_string(&list));
    text_free(&list);
    return flag;
}

static const char *const *command_line(Arena *arena, const Trial *trial, const Launch *launch) {
    VECTOR(const char *) words = {0};
    if (trial->emulator)
        VECTOR_PUSH(words, trial->emulator);
    VECTOR_PUSH(words, trial->executable);
    VECTOR_PUSH(words, "--records");
    VECTOR_PUSH(words, cpus_flag(arena, trial->machine, launch->placement));
    VECTOR_PUSH(words, arena_format(arena, "--instances=%u", launch->placement->instances));
    VECTOR_PUSH(words, arena_format(arena, "--seed=%" PRIu64, launch->seed));
    if (launch->iterations > 0)
        VECTOR_PUSH(words, arena_format(arena, "--iterations=%" PRIu64, launch->iterations));
    if (launch->seconds > 0)
        VECTOR_PUSH(words, arena_format(arena, "--time=%g", launch->seconds));
    if (launch->setting)
        VECTOR_PUSH(words, arena_format(arena, "--setting=%s", launch->setting));
    VECTOR_PUSH(words, NULL);
    const char *const *line = arena_copy(arena, words.items, words.count * sizeof *words.items);
    free(words.items);
    return line;
}

static bool run_launch(const Trial *trial, const Launch *launch, Histogram *histogram,
                       Error *error) {
    Arena arena = {0};
    Text output = {0};
    const Process process = {.arguments = command_line(&arena, trial, launch),
                             .timeout = trial->watchdog,
                             .output_resets_timeout = true};
    const double start = clock_seconds();
    const bool ok = process_run(&process, &output, error) &&
                    records_add(histogram, launch, &output, clock_seconds() - start, error);
    text_free(&output);
    arena_free(&arena);
    return ok;
}

static const char *setting_of_rarest(const Histogram *histogram) {
    const Sighting *rarest = NULL;
    for (size_t i = 0; i < histogram->sightings.count; i++) {
        if (!rarest || histogram->sightings.items[i].count < rarest->count)
            rarest = &histogram->sightings.items[i];
    }
    return rarest ? rarest->setting : NULL;
}

/* As in the runtime's tuner, a sighting is worth the inverse of its outcome's count. */
static double reward(const Histogram *histogram, PlacementClass kind) {
    double worth = 0;
    for (size_t i = 0; i < histogram->sightings.count; i++) {
        const Sighting *sighting = &histogram->sightings.items[i];
        worth += (double)sighting->by_placement[kind] / (double)sighting->count;
    }
    return worth > 0 ? worth / histogram->seconds_by_placement[kind] : 0;
}

static const Placement *most_rewarding(const Plan *plan, const Histogram *histogram) {
    const Placement *best = plan->placements;
    for (uint32_t i = 1; i < plan->count; i++) {
        if (reward(histogram, plan->placements[i].kind) > reward(histogram, best->kind))
            best = &plan->placements[i];
    }
    return best;
}

/* Half of the trial is shared evenly among the classes, and the best one gets the rest. */
static bool sweep(const Trial *trial, const Plan *plan, Histogram *histogram, Error *error) {
    const uint32_t shares = 2 * plan->count;
    const bool divides = plan->count > 1 && (trial->iterations == 0 || trial->iterations >= shares);
    const uint32_t probes = divides ? plan->count : 0;
    Random seeds = {trial->seed};
    for (uint32_t i = 0; i <= probes; i++) {
        const uint64_t share = trial->iterations / shares;
        const Launch launch = {
            .placement = i < probes ? &plan->placements[i] : most_rewarding(plan, histogram),
            .iterations = i < probes ? share : trial->iterations - probes * share,
            .seconds = trial->seconds * (i < probes ? 1 : shares - probes) / shares,
            .seed = i == 0 ? trial->seed : random_next(&seeds) >> 11, /* exact in JSON */
            .setting = trial->setting ? trial->setting : setting_of_rarest(histogram),
        };
        if (!run_launch(trial, &launch, histogram, error))
            return false;
    }
    return true;
}

bool runner_run(const Trial *trial, Histogram *histogram, Error *error) {
    REQUIRE(trial->iterations > 0 || trial->seconds > 0);
    const uint32_t threads = trial->program->thread_count;
    Plan plan = plan_new(trial->machine, threads);
    histogram->evidence = trial->emulator        ? EVIDENCE_EMULATED
                          : plan.width < threads ? EVIDENCE_FOLDED
                                                 : EVIDENCE_NATIVE;
    const bool ok = sweep(trial, &plan, histogram, error);
    plan_free(&plan);
    return ok;
}
