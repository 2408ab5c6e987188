/* --resume: finding the run to go on with, and taking over its settings. */
#pragma once

#include "harness/campaign/roster.h"
#include "harness/store/reader.h"

/* The owner calls earlier_run_free. Both fields are NULL when there is no run. */
typedef struct EarlierRun {
    char *folder;
    json_t *run;
} EarlierRun;

/* Among the runs of this machine's label and shard in the results folder: the newest that is
 * unfinished or, failing that, the newest. */
EarlierRun earlier_run_find(const Config *config);
void earlier_run_free(EarlierRun *earlier);

bool earlier_run_is_finished(const EarlierRun *earlier);

/* Applies its settings, but for those that say where things go today. */
bool earlier_run_restore(const EarlierRun *earlier, Config *config, Error *error);

/* Whether going on with these settings and this suite would give the same set of records. */
bool earlier_run_fits(const EarlierRun *earlier, const Config *config, const Roster *roster,
                      Error *error);
