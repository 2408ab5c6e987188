/* fenceline compare: works out from its arguments which comparison is meant. */
#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"
#include "harness/compare/models.h"
#include "harness/compare/programs.h"
#include "harness/report/compare_runs.h"
#include "harness/store/reader.h"
#include "model/model.h"

/* The folder of the one run that the argument names, directly or by its id; or NULL. The caller
 * frees it. */
static char *find_run(const Config *config, const char *argument) {
    char *by_id = xformat("%s/%s", config->results, argument), *folder = NULL;
    RunList runs = {0};
    Error ignored;
    store_find_runs(path_exists(argument) ? argument : by_id, &runs, &ignored);
    if (runs.count == 1)
        folder = xstrdup(runs.items[0]);
    run_list_free(&runs);
    free(by_id);
    return folder;
}

static bool is_test_file(const char *argument) {
    return !path_is_folder(argument) && argument[0] != '@' && basename(argument)[0] != '@';
}

/* Without --model: every model, but not their variants. */
static ExitCode compare_models(const Invocation *invocation) {
    Config config = invocation->config;
    Arena arena = {0};
    if (!invocation_value(invocation, "--model")) {
        config.models = string_list_empty();
        for (size_t i = 0; model_at(i); i++)
            if (!strchr(model_at(i)->name, ':'))
                string_list_add(&config.models, &arena, model_at(i)->name);
    }
    TestFiles files;
    ExitCode code = test_files_find(&files, invocation->arguments);
    if (files.paths.count == 1 && is_test_file(invocation->arguments.items[0]))
        code = exit_worse(code, compare_outcomes(&config, files.paths.items[0]));
    else if (files.paths.count > 0)
        code = exit_worse(code, compare_verdicts(&config, &files));
    test_files_free(&files);
    arena_free(&arena);
    return code;
}

static ExitCode compare_pair(const Invocation *invocation, const char *first, const char *second) {
    const Config *config = &invocation->config;
    char *before = find_run(config, first), *after = find_run(config, second);
    const bool several_models = invocation_value(invocation, "--model") && config->models.count > 1;
    ExitCode code;
    if (before && after)
        code = compare_runs(before, after);
    else if (before || after)
        code = complain(EXIT_BAD_INPUT, "%s is a run, but %s is not the folder of one run",
                        before ? first : second, before ? second : first);
    else if (is_test_file(first) && is_test_file(second) && !several_models)
        code = compare_programs(config, first, second);
    else
        code = compare_models(invocation);
    free(before);
    free(after);
    return code;
}

static ExitCode compare(const Invocation *invocation) {
    const StringList arguments = invocation->arguments;
    if (arguments.count == 0)
        return complain(EXIT_BAD_INPUT,
                        "compare needs tests or two runs. Try 'fenceline compare --help'.");
    if (invocation_value(invocation, "--optimise"))
        return compare_optimisations(&invocation->config, arguments);
    return arguments.count == 2 ? compare_pair(invocation, arguments.items[0], arguments.items[1])
                                : compare_models(invocation);
}

const Command compare_command = {
    .name = "compare",
    .arguments = "PATH...",
    .summary = "Compare models on tests, two programs under one model, or two runs",
    .details =
        "One file: its outcomes under each model. A suite: each model's verdict on each test's\n"
        "condition (for `forall`, on a counterexample). Without --model, every model is a column.\n"
        "Two files and one model: whether the second adds behaviour; if so, it exits with 1.\n"
        "Two runs, by folder or by id: what changed.\n",
    .examples = "  fenceline compare litmus/thesis/LB.litmus --model bubbly,rc11,sc\n"
                "  fenceline compare litmus/thesis/causality-*.litmus\n"
                "  fenceline compare original.litmus transformed.litmus\n"
                "  fenceline compare litmus/thesis --optimise\n"
                "  fenceline compare results/RUN-A results/RUN-B\n",
    .settings = (const char *const[]){"models", "results", "unroll", "model_time", "model_memory",
                                      "jobs", "cache", NULL},
    .options = (const Option[]){{"--optimise", NULL,
                                 "validate each optimisation that applies to each test", NULL},
                                {0}},
    .run = compare,
};
