#include "harness/campaign/resume.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "harness/campaign/manifest.h"

/* Without a label, a run of this host is ours whatever it was labelled. */
static bool is_ours(const json_t *run, const json_t *machine, const Config *config) {
    const char *name = config->label ? "label" : "host";
    if (strcmp(member_string(json_object_get(run, "machine"), name),
               member_string(machine, name)) != 0)
        return false;
    const json_t *shard = json_object_get(run, "shard");
    return config->shard.count == 0 ||
           (member_count(shard, "index") == config->shard.index &&
            member_count(shard, "count") == config->shard.count &&
            (!*shard_group() || strcmp(member_string(shard, "group"), shard_group()) == 0));
}

bool earlier_run_is_recent(const CatalogRun *earlier, const Config *config) {
    return time(NULL) - earlier->started < NIGHT_SECONDS ||
           strcmp(earlier->folder, config->results) == 0;
}

static void add_candidates(EarlierRuns *earlier, const Config *config, bool finished) {
    const Catalog *catalog = &earlier->catalog;
    json_t *machine = manifest_machine(config);
    const CatalogRun *newest = NULL;
    for (size_t i = 0; i < catalog->runs.count; i += catalog_copies(catalog, i)) {
        const CatalogRun *run = &catalog->runs.items[i];
        if (!is_ours(run->run, machine, config))
            continue;
        newest = newest ? newest : run;
        if (run_is_finished(run->run) == finished &&
            (finished ? earlier_run_is_recent(run, config)
                      : newest->started - run->started < NIGHT_SECONDS))
            VECTOR_PUSH(earlier->candidates, run);
    }
    json_decref(machine);
}

EarlierRuns earlier_runs_find(const Config *config) {
    EarlierRuns earlier = {0};
    Error ignored; /* no folder yet is no run yet */
    catalog_read(config->results, &earlier.catalog, &ignored);
    for (size_t i = 0; i < earlier.catalog.damaged.count; i++)
        complain(EXIT_CONFORMS, "warning: %s", earlier.catalog.damaged.items[i]);
    add_candidates(&earlier, config, false);
    add_candidates(&earlier, config, true);
    return earlier;
}

void earlier_runs_free(EarlierRuns *earlier) {
    free(earlier->candidates.items);
    catalog_free(&earlier->catalog);
}

static bool is_about_today(const char *key) {
    return strncmp(key, "upload.", strlen("upload.")) == 0 || strcmp(key, "results") == 0 ||
           strcmp(key, "report") == 0 || strcmp(key, "cache") == 0 || strcmp(key, "jobs") == 0;
}

static const json_t *stored_setting(const CatalogRun *earlier, const char *key) {
    return json_object_get(json_object_get(earlier->run, "config"), key);
}

/* A shell's wildcard gives far more paths than a list in config.yaml may hold. */
static void restore_suites(const json_t *paths, Config *config) {
    const size_t count = json_array_size(paths);
    const char **items = arena_alloc(&config->arena, (count + 1) * sizeof *items);
    for (size_t i = 0; i < count; i++) {
        const char *path = json_string_value(json_array_get(paths, i));
        items[i] = path ? path : "";
    }
    config->suites = (StringList){items, count};
}

bool earlier_run_restore(const CatalogRun *earlier, Config *config, Error *error) {
    restore_suites(stored_setting(earlier, "suites"), config);
    json_t *kept = json_object(), *value;
    const char *key;
    json_object_foreach(json_object_get(earlier->run, "config"), key, value) {
        if (!is_about_today(key) && strcmp(key, "suites") != 0)
            json_object_set(kept, key, value);
    }
    char *json = json_dumps(kept, JSON_INDENT(1)), *path = xformat("%s/run.json", earlier->folder);
    const bool ok = config_apply_yaml(config, path, &(Text){.bytes = json, .length = strlen(json)},
                                      error); /* JSON is YAML */
    free(path);
    free(json);
    json_decref(kept);
    return ok;
}

static bool agrees_on(const CatalogRun *earlier, const json_t *settings, const char *key) {
    const json_t *then = stored_setting(earlier, key), *now = json_object_get(settings, key);
    return then == now || json_equal(then, now);
}

bool earlier_run_has_suites(const CatalogRun *earlier, const Config *config) {
    json_t *settings = manifest_settings(config);
    const bool same = agrees_on(earlier, settings, "suites");
    json_decref(settings);
    return same;
}

static const char *what_differs(const CatalogRun *earlier, const Config *config,
                                const Roster *roster) {
    static const char *const decisive[] = {"models",   "backends",   "target",
                                           "mappings", "unroll",     "optimise",
                                           "shard",    "cc.command", "cc.flags"};
    if (strcmp(member_string(json_object_get(earlier->run, "suite"), "digest"),
               roster->suite_digest.hex) != 0)
        return "tests";
    json_t *settings = manifest_settings(config);
    const char *different = NULL;
    for (size_t i = 0; i < COUNT_OF(decisive) && !different; i++)
        if (!agrees_on(earlier, settings, decisive[i]))
            different = decisive[i];
    json_decref(settings);
    return different;
}

bool earlier_run_fits(const CatalogRun *earlier, const Config *config, const Roster *roster,
                      Error *error) {
    const char *different = what_differs(earlier, config, roster);
    return !different || FAIL(error, "its %s and today's differ", different);
}
