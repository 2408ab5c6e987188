/* fenceline run: gathers what a campaign needs, runs it, and then reports and uploads. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/campaign/campaign.h"
#include "harness/campaign/cpu_lock.h"
#include "harness/campaign/manifest.h"
#include "harness/campaign/resume.h"
#include "harness/cli/flags.h"
#include "harness/cli/signals.h"
#include "harness/report/report.h"
#include "harness/store/json.h"
#include "harness/upload/upload.h"

typedef struct Run {
    const Invocation *invocation;
    Config config; /* the invocation's or, on --resume, the earlier run's under the flags */
    EarlierRuns earlier;
    const CatalogRun *resumed; /* one of those, or NULL for a new run */
    ExitCode paths_code;       /* what the suite's paths deserve */
    Roster roster;
    Machine *machine;
    Rig *rigs;
    size_t rig_count;
    Store store;
} Run;

static uint64_t fresh_seed(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (hash_bytes(&now.tv_nsec, sizeof now.tv_nsec,
                       (uint64_t)now.tv_sec << 22 ^ (uint64_t)getpid()) >>
            33) +
           1;
}

/* The copy borrows the invocation's strings, and has an arena of its own for new ones. */
static bool settle_and_list(Run *run, const CatalogRun *earlier, Error *error) {
    Config *config = &run->config;
    config_free(config);
    *config = run->invocation->config;
    config->arena = (Arena){0};
    if (earlier && (!earlier_run_restore(earlier, config, error) ||
                    !invocation_apply(run->invocation, config, error)))
        return false;
    if (run->invocation->arguments.count > 0)
        config->suites = run->invocation->arguments;
    if (config->seed == 0)
        config->seed = fresh_seed();
    roster_free(&run->roster);
    run->paths_code = roster_make(&run->roster, config);
    return true;
}

/* False if the user meant a run that cannot go on: tonight's, unfinished, and of the same paths. */
static bool choose_earlier_run(Run *run, Error *error) {
    const Invocation *invocation = run->invocation;
    bool refused = false;
    run->earlier = earlier_runs_find(&invocation->config);
    for (size_t i = 0; i < run->earlier.candidates.count; i++) {
        const CatalogRun *earlier = run->earlier.candidates.items[i];
        const bool finished = run_is_finished(earlier->run);
        if (refused && finished && invocation->arguments.count == 0)
            break; /* with no paths to go by, any finished run would fit */
        Error cause;
        if (settle_and_list(run, earlier, &cause) &&
            earlier_run_fits(earlier, &run->config, &run->roster, &cause)) {
            run->resumed = earlier;
            return true;
        }
        if (finished || refused)
            continue;
        refused = earlier_run_is_recent(earlier, &invocation->config) &&
                  earlier_run_has_suites(earlier, &run->config);
        if (refused)
            error_set(error, "cannot resume %s: %s. Run without --resume to start afresh.",
                      earlier->folder, cause.message);
        else
            complain(EXIT_CONFORMS, "not resuming %s: %s", earlier->folder, cause.message);
    }
    return !refused;
}

static bool choose_work(Run *run, Error *error) {
    if (invocation_value(run->invocation, "--resume") && !choose_earlier_run(run, error))
        return false;
    if (run->resumed)
        return true;
    /* No reader looks for a run inside another. */
    const char *results = run->invocation->config.results;
    if (store_is_run(results))
        return FAIL(error, "%s is the folder of one run; a new run needs a folder of runs",
                    results);
    return settle_and_list(run, NULL, error);
}

/* A mapping's toolchain has no settings to get wrong: if it is broken, the disk may be full. */
static ExitCode open_rigs(Run *run) {
    const StringList names = run->config.backends;
    run->rigs = xcalloc(names.count, sizeof *run->rigs);
    while (run->rig_count < names.count) {
        Rig *rig = &run->rigs[run->rig_count];
        rig_open(rig, &run->config, names.items[run->rig_count++], RIG_TO_RUN);
        const bool misconfigured = !budget_cancelled() && !(rig->backend && rig->backend->mapping);
        if (rig->state == TOOLCHAIN_BROKEN)
            return complain(misconfigured ? EXIT_BAD_INPUT : EXIT_INCOMPLETE, "%s",
                            rig->problem.message);
    }
    return EXIT_CONFORMS;
}

static bool open_store(Run *run, Error *error) {
    if (run->resumed)
        return store_reopen(&run->store, run->resumed->folder, error);
    json_t *manifest = manifest_new(&run->config, &run->roster, run->machine);
    for (const Rig *rig = run->rigs; rig < run->rigs + run->rig_count; rig++)
        if (rig->toolchain)
            member_set_text(json_object_get(manifest, "toolchain"), rig->backend->name,
                            toolchain_version(rig->toolchain));
    return store_create(&run->store, run->config.results, manifest, error);
}

static ExitCode run_campaign(Run *run) {
    Error error;
    int lock = -1;
    ExitCode code = EXIT_INCOMPLETE;
    if ((run->machine = machine_open(&error)) &&
        cpu_lock_take(run->machine, run->config.cpu_wait, &lock, &error) && open_store(run, &error))
        code =
            campaign_run(&(Campaign){&run->config, &run->roster, run->machine, run->rigs,
                                     &run->store, invocation_value(run->invocation, "--setting")});
    else
        complain(code, "%s", error.message);
    cpu_lock_release(lock);
    return code;
}

static ExitCode publish(const Config *config) {
    ExitCode code = config->upload.url ? upload_results(config) : EXIT_CONFORMS;
    if (config->report) {
        char *page = xformat("%s/report.html", config->results);
        Error error;
        if (report_write(config->results, page, &error))
            printf("Report: %s\n", page);
        else
            code = exit_worse(code, complain(EXIT_INCOMPLETE, "%s", error.message));
        free(page);
    }
    return code;
}

static ExitCode perform(Run *run) {
    const UploadConfig *upload = &run->invocation->config.upload;
    Error error;
    if (!upload_check_config(upload, &error) || !choose_work(run, &error))
        return complain(EXIT_BAD_INPUT, "%s", error.message);
    if (run->roster.suite_size == 0)
        return run->paths_code;
    ExitCode code = open_rigs(run);
    code = exit_worse(run->paths_code, code == EXIT_CONFORMS ? run_campaign(run) : code);
    return budget_cancelled() || !run->store.folder || !path_exists(run->store.folder)
               ? code
               : exit_worse(code, publish(&run->config));
}

static ExitCode run_tests(const Invocation *invocation) {
    handle_signals();
    Run run = {.invocation = invocation};
    const ExitCode code = perform(&run);
    store_close(&run.store);
    while (run.rig_count > 0)
        rig_close(&run.rigs[--run.rig_count]);
    free(run.rigs);
    machine_close(run.machine);
    roster_free(&run.roster);
    earlier_runs_free(&run.earlier);
    config_free(&run.config);
    return code;
}

const Command run_command = {
    .name = "run",
    .arguments = "[PATH...]",
    .summary = "Run tests on this machine, and check every outcome against the model",
    .details =
        "A PATH is a file, a folder or an @list; with none, the configured suites run.\n"
        "Any of --iterations, --time and --budget replaces all three of config.yaml's. With\n"
        "several, a test stops at the first that it reaches.\n",
    .examples = "  fenceline run\n"
                "  fenceline run litmus/classic --time 2s\n"
                "  fenceline run litmus/thesis/SB+rlx-sc+rlx-sc.litmus --backend x86-c11\n"
                "  fenceline run suite/ --budget 6h --shard 2/4 --resume\n",
    .settings = (const char *const[]){"models",
                                      "backends",
                                      "target",
                                      "iterations",
                                      "time",
                                      "budget",
                                      "seed",
                                      "shard",
                                      "results",
                                      "label",
                                      "report",
                                      "upload.url",
                                      "optimise",
                                      "unroll",
                                      "control",
                                      "watchdog",
                                      "cpu_wait",
                                      "model_time",
                                      "model_memory",
                                      "jobs",
                                      "cache",
                                      "cc.command",
                                      "cc.flags",
                                      "upload.format",
                                      "upload.token_env",
                                      "upload.token_file",
                                      "upload.ca_file",
                                      NULL},
    .options =
        (const Option[]){{"--resume", NULL,
                          "finish this machine's last unfinished run, with its settings", NULL},
                         {"--setting", "S",
                          "start the runner's search from a setting that a result names", NULL},
                         {0}},
    .run = run_tests,
};
