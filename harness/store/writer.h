/* Writes a run (docs/results.md) so that a kill or a full disk at any moment loses nothing that
 * had finished. results.jsonl is the truth: a record is stored once its newline is on the disk,
 * and the other files are brought back into step with it when a run is opened again. */
#pragma once

#include "harness/store/summary.h"
#include "model/support/error.h"
#include "model/support/keyset.h"
#include "model/support/text.h"

/* A file that only grows by whole entries. */
typedef struct Journal {
    char *path;
    int descriptor;
} Journal;

/* The owner calls store_close, whether or not opening succeeded. */
typedef struct Store {
    char *folder;
    json_t *run; /* run.json; store_save_run writes it */
    Summary summary;
    KeySet stored; /* which tests, models and back ends have a record */
    Text junit_cases;
    Journal results, sources, histograms;
} Store;

/* Takes over the reference to `run`. A new run gets its id and its start time here. */
bool store_create(Store *store, const char *results, json_t *run, Error *error);
bool store_reopen(Store *store, const char *folder, Error *error);
void store_close(Store *store);

bool store_has(const Store *store, const char *id, const char *model, const char *backend);

/* A record is durable when this returns true. */
bool store_add_record(Store *store, const json_t *record, Error *error);
bool store_add_source(Store *store, const json_t *source, Error *error);
bool store_save_run(Store *store, Error *error);

/* Writes the status, the summary and junit.xml. */
bool store_stop(Store *store, bool finished, Error *error);
