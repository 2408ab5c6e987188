/* Everything that a report says about a folder of runs. The owner calls survey_free. */
#pragma once

#include "harness/report/matrix.h"

typedef struct SurveyRun {
    const CatalogRun *stored;
    Tally tally;
    uint32_t leader; /* the first run of its set of shards; itself if it is no shard */
    bool current;    /* it is of its machine's latest night */
} SurveyRun;

/* Something wrong with a run, not with one test. */
typedef struct Notice {
    const char *kind; /* "blind", "shards", "unfinished", "damaged" or "silent" */
    char *text;
    uint32_t run; /* or KEY_ABSENT */
    bool current; /* it still needs attention */
} Notice;

typedef struct Survey {
    Catalog catalog;
    VECTOR(SurveyRun) runs; /* newest first, without copies */
    VECTOR(Notice) notices;
    Matrix matrix;
} Survey;

/* Fails if there is no run at all. Call survey_free whether or not it succeeds. */
bool survey_take(const char *results, Survey *survey, Error *error);
void survey_free(Survey *survey);
