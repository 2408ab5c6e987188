#include "harness/campaign/campaign.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/campaign/control.h"
#include "harness/campaign/display.h"
#include "harness/campaign/record.h"
#include "harness/campaign/reproducer.h"
#include "harness/campaign/schedule.h"
#include "harness/cli/parallel.h"
#include "harness/store/reader.h"

enum {
    UNITS_PER_JOB = 8,
    SEED_BITS = 48 /* exact in every JSON reader */
};

/* No one search may take more than this share of the run's budget. */
static const double SEARCH_SHARE = 0.1;

enum {
    INSISTING_ROUNDS = 6,
    INSISTING_FACTOR = 10
};
static const double INSISTING_SECONDS = 0.25;

typedef struct Progress {
    const Campaign *campaign;
    Config search_config;
    Schedule schedule;
    Display display;
    VECTOR(Unit) window;
    size_t next; /* among the controls, and then each test on each back end */
    bool saw_violation;
    Error trouble; /* why it stopped */
} Progress;

static size_t control_count(const Campaign *campaign) {
    return campaign->config->control ? campaign->config->backends.count : 0;
}

static size_t position_count(const Campaign *campaign) {
    return control_count(campaign) +
           campaign->roster->tests.count * campaign->config->backends.count;
}

static uint64_t seed_for(const Config *config, const char *name) {
    return hash_bytes(name, strlen(name), config->seed) >> (64 - SEED_BITS);
}

/* False when there is nothing to do at this position. */
static bool plan_unit(const Campaign *campaign, size_t position, Unit *unit) {
    const Config *config = campaign->config;
    *unit = (Unit){.rig = &campaign->rigs[position % config->backends.count],
                   .number = position,
                   .seed = seed_for(config, "")};
    if (position < control_count(campaign)) {
        unit->program = unit->rig->state == TOOLCHAIN_READY ? control_program() : NULL;
        return unit->program != NULL;
    }
    unit->test = &campaign->roster->tests
                      .items[(position - control_count(campaign)) / config->backends.count];
    unit->seed = seed_for(config, unit->test->name);
    for (size_t i = 0; i < config->models.count; i++) {
        const Model *model = config_model(config, i);
        if (!store_has(campaign->store, unit->test->id, model->name, unit->rig->backend->name))
            VECTOR_PUSH(unit->checks, (Check){.model = model});
    }
    return unit->checks.count > 0;
}

static size_t count_units_due(const Campaign *campaign) {
    size_t count = 0;
    for (size_t position = control_count(campaign); position < position_count(campaign);
         position++) {
        Unit unit;
        count += plan_unit(campaign, position, &unit);
        unit_free(&unit);
    }
    return count;
}

static void show_progress(Progress *progress, const char *activity) {
    const Schedule *schedule = &progress->schedule;
    display_progress(&progress->display, schedule->done, schedule->total, activity,
                     schedule_seconds_left(schedule, clock_seconds()));
}

static void prepare_unit(size_t index, void *context) {
    Progress *progress = context;
    if (!budget_cancelled())
        unit_prepare(&progress->window.items[index], &progress->search_config);
}

static void prepare_window(Progress *progress) {
    const Campaign *campaign = progress->campaign;
    const size_t width = parallel_width(campaign->config);
    show_progress(progress, "searching and building");
    progress->window.count = 0;
    while (progress->window.count < UNITS_PER_JOB * width &&
           progress->next < position_count(campaign)) {
        Unit unit;
        if (plan_unit(campaign, progress->next++, &unit)) {
            VECTOR_PUSH(progress->window, unit);
            progress->schedule.prepared += unit.test != NULL;
        }
    }
    parallel_for(progress->window.count, width, prepare_unit, NULL, progress);
}

static Trial trial_on(const Campaign *campaign, Slice slice) {
    return (Trial){.machine = campaign->machine,
                   .iterations = slice.iterations,
                   .seconds = slice.seconds,
                   .watchdog = campaign->config->watchdog};
}

static void run_slice(Progress *progress, Unit *unit, Slice slice) {
    Trial trial = trial_on(progress->campaign, slice);
    trial.setting = progress->campaign->setting;
    const double started = clock_seconds();
    unit_run(unit, trial);
    progress->schedule.hardware_seconds += clock_seconds() - started;
}

/* A spin loop or a filter can discard the whole of a short run, which would leave it undecided. */
static void insist_on_an_outcome(Progress *progress, Unit *unit) {
    const bool possible = !unit->allowed.exact || outcome_set_count(&unit->allowed.outcomes) > 0;
    for (uint32_t round = 0; possible && round < INSISTING_ROUNDS; round++) {
        if (!unit_can_run(unit) || unit->histogram.iterations + unit->histogram.reached_undef > 0)
            return;
        run_slice(progress, unit,
                  (Slice){INSISTING_FACTOR * unit_attempts(unit), INSISTING_SECONDS});
    }
}

static void run_on_hardware(Progress *progress, Unit *unit) {
    Schedule *schedule = &progress->schedule;
    const Slice first = schedule_first(schedule, clock_seconds());
    run_slice(progress, unit, first);
    const bool lacks_outcomes =
        !unit->allowed.exact ||
        unit_allowed_seen(unit) < outcome_set_count(&unit->allowed.outcomes);
    const Slice spent = {unit_attempts(unit), unit->histogram.seconds};
    Slice more;
    if (lacks_outcomes && unit_can_run(unit) &&
        schedule_more(schedule, clock_seconds(), first, spent, &more))
        run_slice(progress, unit, more);
    insist_on_an_outcome(progress, unit);
    schedule->ran++;
    schedule->extended += lacks_outcomes;
}

/* An interrupted search or binary looks like a failure, so nothing is stored after an interrupt. */
static bool still_wanted(Progress *progress) {
    return !budget_cancelled() || FAIL(&progress->trouble, "interrupted");
}

static bool conclude(Progress *progress, Unit *unit, Check *check) {
    const Campaign *campaign = progress->campaign;
    Judgement judgement = judge(unit, check, &progress->search_config);
    json_t *record = record_of(unit, check, &judgement);
    const bool violation = judgement.verdict == VERDICT_VIOLATION;
    bool ok = still_wanted(progress);
    if (ok) {
        Error error;
        if (violation && !reproducer_write(record, campaign->store->folder, unit, &judgement,
                                           campaign->config, &error))
            complain(EXIT_CONFORMS, "warning: no reproducer: %s", error.message);
        ok = store_add_record(campaign->store, record, &progress->trouble);
        /* Shown even if it could not be stored: the terminal may then be its only trace. */
        progress->saw_violation |= violation && !judgement.known;
        display_record(&progress->display, record);
        if (violation && !judgement.known)
            display_violation(record, unit, judgement.blame, campaign->store->folder);
    }
    json_decref(record);
    judgement_free(&judgement);
    return ok;
}

static bool store_source(Progress *progress, const Unit *unit) {
    json_t *source = source_record_of(unit);
    const bool ok = store_add_source(progress->campaign->store, source, &progress->trouble);
    json_decref(source);
    return ok;
}

static bool finish_test(Progress *progress, Unit *unit) {
    if (schedule_overrun(&progress->schedule, clock_seconds()))
        return FAIL(&progress->trouble, "the budget is too small to build every test");
    show_progress(progress, unit->test->id);
    if (unit->program && !store_source(progress, unit))
        return false;
    if (unit_can_run(unit))
        run_on_hardware(progress, unit);
    for (size_t i = 0; i < unit->checks.count; i++)
        if (!conclude(progress, unit, &unit->checks.items[i]))
            return false;
    progress->schedule.done++;
    return true;
}

/* A resumed run adds its own controls, and is blind if any part of it was. */
static bool finish_control(Progress *progress, Unit *unit) {
    Store *store = progress->campaign->store;
    show_progress(progress, "the control");
    const double started = clock_seconds();
    json_t *control = control_run(unit, trial_on(progress->campaign, (Slice){0}));
    progress->schedule.hardware_seconds += clock_seconds() - started;
    const bool wanted = still_wanted(progress);
    if (wanted && member_count(control, "weak") == 0)
        json_object_set_new(store->run, "blind", json_true());
    if (wanted)
        json_array_append(json_object_get(store->run, "controls"), control);
    json_decref(control);
    return wanted && store_save_run(store, &progress->trouble);
}

static bool finish_unit(Progress *progress, Unit *unit) {
    if (unit->disk_is_full)
        return FAIL(&progress->trouble, "%s", unit->reason.message);
    return unit->test ? finish_test(progress, unit) : finish_control(progress, unit);
}

static bool work_through(Progress *progress) {
    bool ok = true;
    while (ok && progress->schedule.done < progress->schedule.total) {
        prepare_window(progress);
        for (size_t i = 0; i < progress->window.count; i++) {
            Unit *unit = &progress->window.items[i];
            ok = ok && still_wanted(progress) && finish_unit(progress, unit);
            unit_free(unit);
        }
    }
    free(progress->window.items);
    return ok;
}

static ExitCode code_for(const Summary *summary) {
    const uint64_t *verdicts = summary->verdicts;
    if (verdicts[VERDICT_VIOLATION] > summary->known)
        return EXIT_VIOLATION;
    if (summary->unreadable > 0)
        return EXIT_BAD_INPUT;
    if (verdicts[VERDICT_UNDECIDED] + verdicts[VERDICT_ERROR] > 0)
        return EXIT_INCOMPLETE;
    return summary->ran > 0 ? EXIT_CONFORMS : complain(EXIT_INCOMPLETE, "nothing ran");
}

ExitCode campaign_run(const Campaign *campaign) {
    const Config *config = campaign->config;
    Store *store = campaign->store;
    Progress progress = {.campaign = campaign,
                         .search_config = *config,
                         .schedule = {.config = config,
                                      .started = clock_seconds(),
                                      .total = count_units_due(campaign)},
                         .display = display_new(config, campaign->roster)};
    if (config->budget > 0)
        progress.search_config.model_time =
            fmin(config->model_time, fmax(SEARCH_SHARE * config->budget, 1));
    display_heading(config, campaign->roster, store);
    const bool finished = work_through(&progress);
    Error error;
    const bool stored = store_stop(store, finished, &error);
    display_summary(&progress.display, store, clock_seconds() - progress.schedule.started);
    ExitCode code = progress.saw_violation ? EXIT_VIOLATION : code_for(&store->summary);
    if (!finished)
        code = exit_worse(code, complain(EXIT_INCOMPLETE,
                                         "%s. What finished is stored; --resume does the rest.",
                                         progress.trouble.message));
    else if (!stored)
        code = exit_worse(code, complain(EXIT_INCOMPLETE,
                                         "%s. Every result is stored; --resume writes the rest.",
                                         error.message));
    return code;
}
