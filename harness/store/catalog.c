#include "harness/store/catalog.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

static bool parse_time(const char *text, int64_t *seconds) {
    struct tm parts = {0};
    const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    *seconds = timegm(&parts);
    return rest && !*rest && *seconds > 0;
}

static uint64_t stored_bytes(const char *folder) {
    char *path = xformat("%s/results.jsonl", folder);
    struct stat status;
    const bool found = stat(path, &status) == 0;
    free(path);
    return found ? (uint64_t)status.st_size : 0;
}

static const char *machine_name(const json_t *run) {
    const json_t *machine = json_object_get(run, "machine");
    const char *label = member_string(machine, "label"), *host = member_string(machine, "host");
    return *label ? label : *host ? host : "unknown";
}

static bool read_run(const char *folder, CatalogRun *entry, Error *error) {
    json_t *run = store_read_run(folder, error);
    if (!run)
        return false;
    *entry = (CatalogRun){.run = run, .id = member_string(run, "id"), .machine = machine_name(run)};
    if (!*entry->id || !parse_time(member_string(run, "started"), &entry->started)) {
        json_decref(run);
        return FAIL(error, "%s/run.json: `id` or `started` is missing or damaged", folder);
    }
    entry->folder = xstrdup(folder);
    entry->stored_bytes = stored_bytes(folder);
    return true;
}

static int newest_first(const void *left, const void *right) {
    const CatalogRun *a = left, *b = right;
    if (a->started != b->started)
        return a->started > b->started ? -1 : 1;
    const int by_id = strcmp(b->id, a->id);
    if (by_id != 0)
        return by_id;
    if (a->stored_bytes != b->stored_bytes)
        return a->stored_bytes > b->stored_bytes ? -1 : 1;
    return strcmp(a->folder, b->folder);
}

bool catalog_read(const char *path, Catalog *catalog, Error *error) {
    *catalog = (Catalog){0};
    RunList folders = {0};
    const bool whole = store_find_runs(path, &folders, error);
    const bool found = whole || folders.count > 0;
    if (found && !whole)
        VECTOR_PUSH(catalog->damaged, xstrdup(error->message));
    for (size_t i = 0; i < folders.count; i++) {
        CatalogRun entry;
        Error damage;
        if (read_run(folders.items[i], &entry, &damage))
            VECTOR_PUSH(catalog->runs, entry);
        else
            VECTOR_PUSH(catalog->damaged, xstrdup(damage.message));
    }
    run_list_free(&folders);
    if (catalog->runs.count > 0)
        qsort(catalog->runs.items, catalog->runs.count, sizeof(CatalogRun), newest_first);
    return found;
}

void catalog_free(Catalog *catalog) {
    for (size_t i = 0; i < catalog->runs.count; i++) {
        free(catalog->runs.items[i].folder);
        json_decref(catalog->runs.items[i].run);
    }
    for (size_t i = 0; i < catalog->damaged.count; i++)
        free(catalog->damaged.items[i]);
    free(catalog->runs.items);
    free(catalog->damaged.items);
}

size_t catalog_copies(const Catalog *catalog, size_t first) {
    const CatalogRun *runs = catalog->runs.items;
    size_t end = first + 1;
    while (end < catalog->runs.count && strcmp(runs[end].id, runs[first].id) == 0)
        end++;
    return end - first;
}

const char *record_id(const json_t *record) {
    const char *id = member_string(record, "id");
    return *id ? id : member_string(record, "test");
}

OutcomeClass outcome_class(const json_t *entry) {
    const json_t *permitted = json_object_get(entry, "permitted");
    if (!json_is_boolean(permitted))
        return OUTCOME_UNDECIDED;
    if (json_is_false(permitted))
        return OUTCOME_FORBIDDEN;
    return json_is_true(json_object_get(entry, "weak")) ? OUTCOME_WEAK : OUTCOME_PERMITTED;
}

const char *outcome_class_name(OutcomeClass class) {
    static const char *const names[] = {"permitted", "weak", "forbidden", "undecided"};
    return names[class];
}

uint64_t record_count(const json_t *record, OutcomeClass class) {
    uint64_t count = 0;
    size_t i;
    const json_t *histogram = json_object_get(record, "histogram"), *entry;
    json_array_foreach(histogram, i, entry) {
        if (outcome_class(entry) == class)
            count += member_count(entry, "count");
    }
    return count;
}

bool record_is_violation(const json_t *record) {
    return strcmp(member_string(record, "verdict"), "violation") == 0;
}

bool record_is_known(const json_t *record) {
    return json_is_string(json_object_get(record, "known"));
}

char *compact_json(const json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15));
    REQUIRE(text);
    return text;
}
