#include "harness/report/survey.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/report/shards.h"

enum {
    DAY = 24 * 3600,
    SILENCE = 2 * DAY
};

/* Takes `text`. */
static void notice(Survey *survey, const char *kind, uint32_t run, bool current, char *text) {
    VECTOR_PUSH(survey->notices, (Notice){kind, text, run, current});
}

static void notice_silence(Survey *survey, uint32_t number) {
    const CatalogRun *run = survey->runs.items[number].stored;
    const int64_t behind = survey->runs.items[0].stored->started - run->started;
    /* A scheduler need not pick the same nodes every night. */
    if (behind > SILENCE && !json_object_get(run->run, "shard"))
        notice(survey, "silent", number, true,
               xformat("%s last ran %" PRId64 " days before the newest run", run->machine,
                       behind / DAY));
}

static void list_runs(Survey *survey) {
    const Catalog *catalog = &survey->catalog;
    KeySet machines = {0};
    int64_t *latest = xcalloc(catalog->runs.count, sizeof *latest);
    for (size_t i = 0; i < catalog->runs.count; i += catalog_copies(catalog, i)) {
        const CatalogRun *run = &catalog->runs.items[i];
        bool first;
        const uint32_t machine = keyset_add(&machines, run->machine, strlen(run->machine), &first);
        if (first)
            latest[machine] = run->started;
        VECTOR_PUSH(
            survey->runs,
            (SurveyRun){.stored = run, .current = latest[machine] - run->started < NIGHT_SECONDS});
        if (first)
            notice_silence(survey, (uint32_t)survey->runs.count - 1);
    }
    free(latest);
    keyset_free(&machines);
}

static void read_run(Survey *survey, uint32_t number) {
    SurveyRun *run = &survey->runs.items[number];
    const CatalogRun *stored = run->stored;
    Error damage;
    const bool whole = matrix_add_run(&survey->matrix, stored, number, &run->tally, &damage);
    if (!whole)
        notice(survey, "damaged", number, true, xstrdup(damage.message));

    const char *status = member_string(stored->run, "status");
    const uint64_t planned = member_count(stored->run, "planned");
    if (!run_is_finished(stored->run))
        notice(survey, "unfinished", number, run->current,
               xformat("run %s on %s %s, with %" PRIu64 " of %" PRIu64 " results", stored->id,
                       stored->machine,
                       strcmp(status, "running") == 0 ? "is still running or was killed"
                                                      : "was interrupted",
                       run->tally.records, planned));
    else if (whole && run->tally.records < planned)
        notice(survey, "damaged", number, true,
               xformat("%s: the run finished, but holds %" PRIu64 " of its %" PRIu64 " results",
                       stored->folder, run->tally.records, planned));
    if (json_is_true(json_object_get(stored->run, "blind")))
        notice(survey, "blind", number, run->current,
               xformat("run %s on %s was blind: its control showed no weak outcome, so it is no "
                       "evidence of conformance",
                       stored->id, stored->machine));
}

static void notice_missing_shards(Survey *survey, uint32_t leader) {
    const SurveyRun *runs = survey->runs.items;
    char *text = shards_missing(runs, leader);
    if (!text)
        return;
    bool current = false;
    for (size_t i = 0; i <= leader; i++)
        current |= runs[i].leader == leader && runs[i].current;
    notice(survey, "shards", leader, current, text);
}

bool survey_take(const char *results, Survey *survey, Error *error) {
    *survey = (Survey){0};
    const Catalog *catalog = &survey->catalog;
    if (!catalog_read(results, &survey->catalog, error))
        return false;
    if (catalog->runs.count + catalog->damaged.count == 0)
        return FAIL(error, "%s: there is no run in this folder", results);
    for (size_t i = 0; i < catalog->damaged.count; i++)
        notice(survey, "damaged", KEY_ABSENT, true, xstrdup(catalog->damaged.items[i]));

    list_runs(survey);
    shards_merge(survey->runs.items, survey->runs.count);
    for (uint32_t i = 0; i < survey->runs.count; i++) {
        read_run(survey, i);
        if (survey->runs.items[i].leader == i)
            notice_missing_shards(survey, i);
    }
    return true;
}

void survey_free(Survey *survey) {
    for (size_t i = 0; i < survey->notices.count; i++)
        free(survey->notices.items[i].text);
    free(survey->notices.items);
    free(survey->runs.items);
    matrix_free(&survey->matrix);
    catalog_free(&survey->catalog);
}
