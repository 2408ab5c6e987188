#include "harness/report/compare_runs.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/report/matrix.h"

/* Counts differ from run to run by chance and by the runner's search. Only a change in the share of
 * weak outcomes that is this large, and that rests on this many sightings, is listed. */
enum {
    NOTABLE_FACTOR = 10,
    NOTABLE_COUNT = 100
};

typedef struct Side {
    Catalog catalog;
    json_t *records; /* an array */
} Side;

typedef struct Changes {
    size_t changed, same, added, removed;
    bool new_violation;
} Changes;

static bool keep_record(json_t *record, void *records) {
    json_array_append(records, record);
    return true;
}

static bool read_side(const char *folder, Side *side, Error *error) {
    side->records = json_array();
    const Catalog *catalog = &side->catalog;
    if (!catalog_read(folder, &side->catalog, error))
        return false;
    if (catalog->damaged.count > 0)
        return FAIL(error, "%s", catalog->damaged.items[0]);
    if (catalog->runs.count != 1)
        return FAIL(error, "%s: holds %zu runs; name the folder of one", folder,
                    catalog->runs.count);
    return store_read_lines(catalog->runs.items->folder, "results.jsonl", keep_record,
                            side->records, error);
}

static void side_free(Side *side) {
    catalog_free(&side->catalog);
    json_decref(side->records);
}

static bool varies(const Side *side, const char *key) {
    const char *first = member_string(json_array_get(side->records, 0), key);
    for (size_t i = 1; i < json_array_size(side->records); i++)
        if (strcmp(member_string(json_array_get(side->records, i), key), first) != 0)
            return true;
    return false;
}

/* Indexes both sides by name. The model and the back end are in the name only where a run has
 * several, so that a run under one mapping can be compared with a run under another. */
static void index_by_name(const Side sides[2], json_t *indexes[2]) {
    static const char *const keys[] = {"model", "backend"};
    bool named[COUNT_OF(keys)];
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        named[k] = varies(&sides[0], keys[k]) || varies(&sides[1], keys[k]);
    Text name = {0};
    for (size_t side = 0; side < 2; side++) {
        indexes[side] = json_object();
        size_t i;
        json_t *record;
        json_array_foreach(sides[side].records, i, record) {
            text_clear(&name);
            text_append(&name, record_id(record));
            for (size_t k = 0; k < COUNT_OF(keys); k++)
                if (named[k])
                    text_printf(&name, " [%s]", member_string(record, keys[k]));
            json_object_set(indexes[side], text_string(&name), record);
        }
    }
    text_free(&name);
}

static const json_t *find_outcome(const json_t *record, const char *state) {
    size_t i;
    const json_t *histogram = json_object_get(record, "histogram"), *entry;
    json_array_foreach(histogram, i, entry) {
        if (strcmp(member_string(entry, "state"), state) == 0)
            return entry;
    }
    return NULL;
}

/* The outcomes of `record` that `other` did not see, or did not forbid. Returns whether one is
 * forbidden. */
static bool list_outcomes(Text *out, const char *how, const json_t *record, const json_t *other) {
    bool any_forbidden = false;
    size_t i;
    const json_t *histogram = json_object_get(record, "histogram"), *entry;
    json_array_foreach(histogram, i, entry) {
        const char *state = member_string(entry, "state");
        const json_t *twin = find_outcome(other, state);
        const bool forbidden = outcome_class(entry) == OUTCOME_FORBIDDEN;
        if (twin && (!forbidden || outcome_class(twin) == OUTCOME_FORBIDDEN))
            continue;
        any_forbidden |= forbidden;
        text_printf(out, "  %s: %s  %s, %" PRIu64 " of %" PRIu64 "\n", how, state,
                    outcome_class_name(outcome_class(entry)), member_count(entry, "count"),
                    member_count(record, "iterations"));
    }
    return any_forbidden;
}

static double weak_share(const json_t *record) {
    return (double)record_count(record, OUTCOME_WEAK) /
           fmax(1, (double)member_count(record, "iterations"));
}

static void list_weak_share(Text *out, const json_t *before, const json_t *after) {
    const double was = weak_share(before), is = weak_share(after);
    const uint64_t sightings = record_count(was > is ? before : after, OUTCOME_WEAK);
    if (was > 0 && is > 0 && fmax(was, is) >= NOTABLE_FACTOR * fmin(was, is) &&
        sightings >= NOTABLE_COUNT)
        text_printf(out, "  weak outcomes: %.2g%% -> %.2g%%\n", 100 * was, 100 * is);
}

static void list_change(Text *out, const char *what, const char *was, const char *is) {
    if (strcmp(was, is) != 0)
        text_printf(out, "  %s: %s -> %s\n", what, *was ? was : "none", *is ? is : "none");
}

static void list_member(Text *out, const char *key, const json_t *before, const json_t *after) {
    list_change(out, key, member_string(before, key), member_string(after, key));
}

static const char *verdict_of(const json_t *record) {
    return record_standing(record) == STANDING_KNOWN ? "known violation"
                                                     : member_string(record, "verdict");
}

static void compare_records(const char *name, const json_t *before, const json_t *after,
                            Changes *changes) {
    Text out = {0};
    list_change(&out, "verdict", verdict_of(before), verdict_of(after));
    if (out.length > 0 && *member_string(after, "reason"))
        text_printf(&out, "  reason: %s\n", member_string(after, "reason"));
    list_member(&out, "evidence", before, after);
    if (strcmp(member_string(before, "hash"), member_string(after, "hash")) != 0)
        text_append(&out, "  the test's file changed\n");
    const bool newly_forbidden = list_outcomes(&out, "only after", after, before);
    list_outcomes(&out, "only before", before, after);
    list_weak_share(&out, before, after);

    /* Reaching undef() is a violation with no forbidden outcome. */
    changes->new_violation |= record_standing(after) == STANDING_VIOLATION &&
                              (newly_forbidden || !record_is_violation(before));
    if (out.length > 0) {
        printf("%s\n%s", name, text_string(&out));
        changes->changed++;
    } else {
        changes->same++;
    }
    text_free(&out);
}

static void print_run(const char *when, const CatalogRun *run) {
    printf("%-7s %s on %s, %s%s\n", when, run->id, run->machine, member_string(run->run, "status"),
           json_is_true(json_object_get(run->run, "blind")) ? ", blind" : "");
}

/* What differs around the tests, and may explain what differs in them. */
static void print_settings(const Side sides[2]) {
    const json_t *before = sides[0].catalog.runs.items->run;
    const json_t *after = sides[1].catalog.runs.items->run;
    Text out = {0};
    list_member(&out, "version", before, after);
    static const char *const of_machine[] = {"architecture", "cpu", "kernel"};
    for (size_t i = 0; i < COUNT_OF(of_machine); i++)
        list_member(&out, of_machine[i], json_object_get(before, "machine"),
                    json_object_get(after, "machine"));
    static const char *const of_records[] = {"model", "backend"};
    for (size_t i = 0; i < COUNT_OF(of_records); i++)
        if (!varies(&sides[0], of_records[i]) && !varies(&sides[1], of_records[i]))
            list_member(&out, of_records[i], json_array_get(sides[0].records, 0),
                        json_array_get(sides[1].records, 0));
    printf("%s\n", text_string(&out));
    text_free(&out);
}

static Changes print_changes(json_t *before, json_t *after) {
    Changes changes = {0};
    const char *name;
    json_t *record;
    json_object_foreach(after, name, record) {
        const json_t *earlier = json_object_get(before, name);
        if (earlier) {
            compare_records(name, earlier, record, &changes);
            continue;
        }
        printf("%s\n  added: %s\n", name, verdict_of(record));
        changes.added++;
        changes.new_violation |= record_standing(record) == STANDING_VIOLATION;
    }
    json_object_foreach(before, name, record) {
        if (json_object_get(after, name))
            continue;
        printf("%s\n  removed; it was: %s\n", name, verdict_of(record));
        changes.removed++;
    }
    return changes;
}

static ExitCode compare_sides(const Side sides[2]) {
    print_run("before:", sides[0].catalog.runs.items);
    print_run("after:", sides[1].catalog.runs.items);
    print_settings(sides);
    json_t *indexes[2];
    index_by_name(sides, indexes);
    const Changes changes = print_changes(indexes[0], indexes[1]);
    json_decref(indexes[0]);
    json_decref(indexes[1]);
    printf("%zu changed, %zu added, %zu removed, %zu unchanged%s\n", changes.changed, changes.added,
           changes.removed, changes.same,
           changes.new_violation ? "; there is a new violation" : "");
    return changes.new_violation ? EXIT_VIOLATION : EXIT_CONFORMS;
}

ExitCode compare_runs(const char *before, const char *after) {
    Side sides[2] = {0};
    Error error;
    const ExitCode code =
        read_side(before, &sides[0], &error) && read_side(after, &sides[1], &error)
            ? compare_sides(sides)
            : complain(EXIT_BAD_INPUT, "%s", error.message);
    side_free(&sides[0]);
    side_free(&sides[1]);
    return code;
}
