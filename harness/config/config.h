/* Every setting: built-in defaults, then config.yaml, then flags. The arena owns all the strings.
 */
#pragma once

#include "backends/backend.h"
#include "harness/config/string_list.h"
#include "model/support/budget.h"

typedef struct UploadConfig {
    const char *url;       /* NULL: no upload */
    const char *format;    /* "influx" or "json"; NULL chooses by the URL's path */
    const char *token_env; /* the name of a variable */
    const char *token_file, *ca_file;
    double timeout; /* seconds, for one request */
    uint64_t retries;
    uint64_t batch_bytes;
} UploadConfig;

typedef struct KnownViolation {
    const char *test, *reason;
    const char *model, *backend; /* NULL matches any */
    StringList outcomes;
} KnownViolation;

typedef struct Shard {
    uint32_t index, count; /* 1 <= index <= count; count is 0 when the suite is not split */
} Shard;

typedef struct Config {
    Arena arena;
    const char *path; /* the file that was read, or NULL */

    StringList suites, models, backends; /* none is empty */
    const char *results;
    const char *label;   /* NULL: the host's name */
    uint64_t iterations; /* 0: as many as the time allows */
    double time, budget; /* seconds; 0: no limit */
    double watchdog, cpu_wait;
    uint64_t seed; /* 0: a fresh one for each run */
    Shard shard;
    bool control, report, optimise;

    uint64_t unroll;
    double model_time;
    uint64_t model_memory;
    uint64_t jobs;     /* 0: one for each usable CPU */
    const char *cache; /* a folder, or NULL for no cache */

    const char *target;
    const MappingSpec *mappings;
    size_t mapping_count;
    const char *cc;
    StringList cc_flags;

    UploadConfig upload;
    const KnownViolation *known_violations;
    size_t known_violation_count;
} Config;

/* Reads `path`; or, when that is NULL, the first config.yaml in the usual places, if there is one.
 * The caller calls config_free whether or not it succeeds. */
bool config_load(Config *config, const char *path, Error *error);
void config_free(Config *config);

Limits config_limits(const Config *config);
BackendOptions config_backend_options(const Config *config);

/* Applies YAML text over the settings so far. `path` names it in messages, and relative paths in
 * it start from its folder. */
bool config_apply_yaml(Config *config, const char *path, const Text *yaml, Error *error);

/* Whether every model that is named exists. */
bool config_check_models(const Config *config, Error *error);
/* One of `models`, which have been checked. */
const struct Model *config_model(const Config *config, size_t index);
