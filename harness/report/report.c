#include "harness/report/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness/cli/command.h"
#include "harness/report/page.h"

bool report_write(const char *results, const char *page, Error *error) {
    Survey survey;
    const bool ok = survey_take(results, &survey, error) && page_write(&survey, page, error);
    survey_free(&survey);
    return ok;
}

static void print_survey(const Survey *survey, const char *page) {
    for (size_t i = 0; i < survey->runs.count; i++) {
        const SurveyRun *run = &survey->runs.items[i];
        const uint64_t violations = run->tally.standings[STANDING_VIOLATION];
        if (run->current && violations > 0)
            printf("Attention: run %s on %s has %" PRIu64 " violation%s\n", run->stored->id,
                   run->stored->machine, violations, violations == 1 ? "" : "s");
    }
    for (size_t i = 0; i < survey->notices.count; i++)
        if (survey->notices.items[i].current)
            printf("Attention: %s\n", survey->notices.items[i].text);
    printf("Report of %zu run%s: %s\n", survey->runs.count, survey->runs.count == 1 ? "" : "s",
           page);
}

static ExitCode run_report(const Invocation *invocation) {
    const char *results = invocation->config.results;
    const char *output = invocation_value(invocation, "--out");
    char *page = output ? xstrdup(output) : xformat("%s/report.html", results);
    Survey survey;
    Error error;
    ExitCode code = EXIT_CONFORMS;
    if (!survey_take(results, &survey, &error))
        code = complain(EXIT_BAD_INPUT, "%s", error.message);
    else if (!page_write(&survey, page, &error))
        code = complain(EXIT_INCOMPLETE, "%s", error.message);
    else
        print_survey(&survey, page);
    survey_free(&survey);
    free(page);
    return code;
}

const Command report_command = {
    .name = "report",
    .arguments = "",
    .summary = "Write one HTML page over all the runs in a folder",
    .details = "The page needs no server and no network. It covers every run at or below the\n"
               "results folder, from any number of machines, and merges shards. The latest\n"
               "night's violations, missing shards and blind, unfinished or damaged runs are also\n"
               "named on the standard output.\n",
    .examples = "  fenceline report\n"
                "  fenceline report --results /srv/lab/results -o /srv/www/index.html\n",
    .settings = (const char *const[]){"results", NULL},
    .options =
        (const Option[]){{"--out", "FILE", "the page (default: RESULTS/report.html)", "-o"}, {0}},
    .run = run_report,
};
