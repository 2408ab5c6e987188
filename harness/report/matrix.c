#include "harness/report/matrix.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/support/hash.h"

const char *const standing_names[STANDING_COUNT] = {"violation", "error",   "undecided", "known",
                                                    "undefined", "skipped", "conforms"};

Standing record_standing(const json_t *record) {
    if (record_is_violation(record) && record_is_known(record))
        return STANDING_KNOWN;
    const char *verdict = member_string(record, "verdict");
    for (Standing standing = 0; standing < STANDING_COUNT; standing++)
        if (strcmp(verdict, standing_names[standing]) == 0)
            return standing;
    return STANDING_ERROR;
}

typedef struct Reading {
    Matrix *matrix;
    const CatalogRun *run;
    uint32_t number;
    Tally *tally;
    Text key;
    KeySet wanted;            /* the lines of sources.jsonl that shown records need */
    VECTOR(uint32_t) sources; /* for each of those, its number in Matrix.sources */
} Reading;

static void append_key_part(Text *key, const char *part) {
    text_append_bytes(key, part, strlen(part) + 1);
}

/* Names a line of sources.jsonl; a cell's name starts the same way. */
static void start_key(Text *key, const json_t *line) {
    text_clear(key);
    append_key_part(key, record_id(line));
    append_key_part(key, member_string(line, "backend"));
}

/* Until the run's sources are read, the record's `source` is a number in `wanted`. */
static uint32_t show(Reading *reading, const json_t *record) {
    bool added;
    start_key(&reading->key, record);
    const uint32_t wanted =
        keyset_add(&reading->wanted, reading->key.bytes, reading->key.length, &added);
    if (added)
        VECTOR_PUSH(reading->sources, KEY_ABSENT);
    Matrix *matrix = reading->matrix;
    VECTOR_PUSH(matrix->shown, (Shown){compact_json(record), reading->number, wanted});
    return (uint32_t)matrix->shown.count - 1;
}

static Cell *find_cell(Reading *reading, const json_t *record) {
    Matrix *matrix = reading->matrix;
    Text *key = &reading->key;
    start_key(key, record);
    append_key_part(key, member_string(record, "model"));
    append_key_part(key, reading->run->machine);
    bool added;
    const uint32_t number = keyset_add(&matrix->names, key->bytes, key->length, &added);
    if (added)
        VECTOR_PUSH(matrix->cells,
                    (Cell){.latest = show(reading, record), .violation = KEY_ABSENT});
    return &matrix->cells.items[number];
}

static void forget_outcome(Cell *cell, uint64_t outcome) {
    for (size_t i = 0; i < cell->new_outcomes.count; i++)
        if (cell->new_outcomes.items[i] == outcome) {
            cell->new_outcomes.items[i] = cell->new_outcomes.items[--cell->new_outcomes.count];
            return;
        }
}

static void add_violation(Reading *reading, Cell *cell, const json_t *record) {
    cell->violated_before = cell->violation != KEY_ABSENT;
    if (!cell->violated_before)
        cell->violation = cell->trend.length == 0 ? cell->latest : show(reading, record);
    size_t i;
    const json_t *histogram = json_object_get(record, "histogram"), *entry;
    json_array_foreach(histogram, i, entry) {
        if (outcome_class(entry) != OUTCOME_FORBIDDEN)
            continue;
        const char *state = member_string(entry, "state");
        const uint64_t outcome = hash_bytes(state, strlen(state), 0);
        if (cell->violated_before)
            forget_outcome(cell, outcome);
        else
            VECTOR_PUSH(cell->new_outcomes, outcome);
    }
}

bool cell_violation_is_new(const Cell *cell) {
    return cell->violation != KEY_ABSENT &&
           (!cell->violated_before || cell->new_outcomes.count > 0);
}

static bool add_record(json_t *record, void *context) {
    Reading *reading = context;
    const Standing standing = record_standing(record);
    reading->tally->records++;
    reading->tally->standings[standing]++;
    Cell *cell = find_cell(reading, record);
    if (record_is_violation(record))
        add_violation(reading, cell, record);
    text_printf(&cell->trend, "%s%" PRIu32 ",%d,%" PRIu64 ",%" PRIu64 ",%" PRIu64,
                cell->trend.length > 0 ? "," : "", reading->number, (int)standing,
                member_count(record, "iterations"), record_count(record, OUTCOME_WEAK),
                record_count(record, OUTCOME_FORBIDDEN));
    return true;
}

static bool add_source(json_t *line, void *context) {
    Reading *reading = context;
    start_key(&reading->key, line);
    const uint32_t wanted = keyset_find(&reading->wanted, reading->key.bytes, reading->key.length);
    if (wanted == KEY_ABSENT)
        return true;
    json_t *texts = json_pack("{ssss}", "source", member_string(line, "source"), "assembly",
                              member_string(line, "assembly"));
    char *json = compact_json(texts);
    reading->sources.items[wanted] =
        keyset_add(&reading->matrix->sources, json, strlen(json), NULL);
    free(json);
    json_decref(texts);
    return true;
}

bool matrix_add_run(Matrix *matrix, const CatalogRun *run, uint32_t number, Tally *tally,
                    Error *error) {
    Reading reading = {.matrix = matrix, .run = run, .number = number, .tally = tally};
    const size_t first_shown = matrix->shown.count;
    bool whole = store_read_lines(run->folder, "results.jsonl", add_record, &reading, error);
    if (reading.sources.count > 0) {
        Error second;
        whole &= store_read_lines(run->folder, "sources.jsonl", add_source, &reading,
                                  whole ? error : &second);
        for (size_t i = first_shown; i < matrix->shown.count; i++)
            matrix->shown.items[i].source = reading.sources.items[matrix->shown.items[i].source];
    }
    text_free(&reading.key);
    keyset_free(&reading.wanted);
    free(reading.sources.items);
    return whole;
}

void matrix_free(Matrix *matrix) {
    for (size_t i = 0; i < matrix->cells.count; i++) {
        free(matrix->cells.items[i].new_outcomes.items);
        text_free(&matrix->cells.items[i].trend);
    }
    for (size_t i = 0; i < matrix->shown.count; i++)
        free(matrix->shown.items[i].json);
    free(matrix->cells.items);
    free(matrix->shown.items);
    keyset_free(&matrix->names);
    keyset_free(&matrix->sources);
}
