/* --resume: finding the run to go on with, and taking over its settings. */
#pragma once

#include "harness/campaign/roster.h"
#include "harness/store/catalog.h"

/* The owner calls earlier_runs_free. */
typedef struct EarlierRuns {
    Catalog catalog;
    /* This machine's and shard's runs of its latest night: those that are unfinished, and then
     * those that finished and are recent. The newest of each kind comes first. */
    VECTOR(const CatalogRun *) candidates;
} EarlierRuns;

EarlierRuns earlier_runs_find(const Config *config);
void earlier_runs_free(EarlierRuns *earlier);

/* Whether it started tonight, or is the very folder that `results` names. A job that always passes
 * --resume must be neither content with an older run nor held up by one. */
bool earlier_run_is_recent(const CatalogRun *earlier, const Config *config);

/* Applies its settings, but for those that say where things go today. The configuration
 * borrows from the run. */
bool earlier_run_restore(const CatalogRun *earlier, Config *config, Error *error);

/* Whether it was given the same paths, whatever they hold now. */
bool earlier_run_has_suites(const CatalogRun *earlier, const Config *config);

/* Whether going on with these settings and this suite would give the same set of records. */
bool earlier_run_fits(const CatalogRun *earlier, const Config *config, const Roster *roster,
                      Error *error);
