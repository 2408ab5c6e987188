/* Finds the runs that are shards of one suite. */
#pragma once

#include "harness/report/survey.h"

/* Sets each run's `leader`. */
void shards_merge(SurveyRun *runs, size_t count);

/* "shard 3 of 4 is missing...", for the set that `leader` leads; NULL if none is. The caller frees
 * it. */
char *shards_missing(const SurveyRun *runs, uint32_t leader);
