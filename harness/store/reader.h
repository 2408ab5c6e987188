/* Reads stored runs (docs/results.md), finished or not. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "model/support/alloc.h"
#include "model/support/error.h"

enum {
    STORE_FORMAT = 1
};

/* The owner calls run_list_free. */
typedef VECTOR(char *) RunList;

bool store_is_run(const char *path);
/* Adds every run folder at or below `path`, sorted by path. */
bool store_find_runs(const char *path, RunList *runs, Error *error);
void run_list_free(RunList *runs);

/* A new reference to the run's run.json; NULL if it is damaged or of a newer format. */
json_t *store_read_run(const char *folder, Error *error);
bool run_is_finished(const json_t *run);

/* Borrows one line's object. Returning false stops the reading, which then still succeeds. */
typedef bool LineVisitor(json_t *object, void *context);

/* Visits each line of one of the run's .jsonl files, in constant memory. A missing file has no
 * lines, and a last line with no newline was never stored. A damaged line is passed over: the rest
 * are visited, and then the error names it. */
bool store_read_lines(const char *folder, const char *file, LineVisitor *visit, void *context,
                      Error *error);

/* A member of an object: "" or 0 when it is missing or of another type. */
const char *member_string(const json_t *object, const char *key);
uint64_t member_count(const json_t *object, const char *key);
