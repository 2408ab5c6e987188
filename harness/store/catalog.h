/* The runs below a folder, with their run.json read. The owner calls catalog_free. */
#pragma once

#include "harness/store/reader.h"

/* Runs that start within this are of one night. Shorter than a day, so that the run of the night
 * before is not. */
enum {
    NIGHT_SECONDS = 18 * 3600
};

typedef struct CatalogRun {
    char *folder;
    json_t *run;
    const char *id, *machine; /* borrowed from `run`; never empty */
    int64_t started;          /* seconds since 1970 */
    uint64_t stored_bytes;    /* the size of results.jsonl */
} CatalogRun;

typedef struct Catalog {
    /* Newest first. The copies of one run are neighbours, and the fullest comes first. */
    VECTOR(CatalogRun) runs;
    VECTOR(char *) damaged; /* a message for each run that is not in `runs` */
} Catalog;

/* Fails only if a folder cannot be searched and no run is found. */
bool catalog_read(const char *path, Catalog *catalog, Error *error);
void catalog_free(Catalog *catalog);

/* How many runs from `first` on are copies of one run, itself included. */
size_t catalog_copies(const Catalog *catalog, size_t first);

/* A record's `id`, or its `test` if it has none. */
const char *record_id(const json_t *record);

typedef enum OutcomeClass {
    OUTCOME_PERMITTED,
    OUTCOME_WEAK,
    OUTCOME_FORBIDDEN,
    OUTCOME_UNDECIDED
} OutcomeClass;

/* Of one entry of a record's histogram. */
OutcomeClass outcome_class(const json_t *entry);
const char *outcome_class_name(OutcomeClass class);
/* How many of the record's iterations ended in an outcome of the class. */
uint64_t record_count(const json_t *record, OutcomeClass class);

bool record_is_violation(const json_t *record);
bool record_is_known(const json_t *record);

/* On one line. The caller frees it. */
char *compact_json(const json_t *value);
