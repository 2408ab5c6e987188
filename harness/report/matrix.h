/* What the report keeps of the records: for each test on each machine, its latest result and its
 * latest violation in full, and five numbers from every run. All zeroes is empty. */
#pragma once

#include "harness/store/catalog.h"
#include "model/support/keyset.h"
#include "model/support/text.h"

/* A record that the page shows in full. */
typedef struct Shown {
    char *json;
    uint32_t run;
    uint32_t source; /* in Matrix.sources, or KEY_ABSENT */
} Shown;

typedef struct Cell {
    uint32_t latest, violation; /* in Matrix.shown; `violation` may be KEY_ABSENT */
    bool violated_before;
    VECTOR(uint64_t) new_outcomes; /* hashes of the violation's, which no earlier run forbade */
    Text trend; /* for each run: its number, the Standing, and iterations, weak and forbidden */
} Cell;

/* A verdict, with known violations apart. */
typedef enum Standing {
    STANDING_VIOLATION,
    STANDING_ERROR,
    STANDING_UNDECIDED,
    STANDING_KNOWN,
    STANDING_UNDEFINED,
    STANDING_SKIPPED,
    STANDING_CONFORMS,
    STANDING_COUNT
} Standing;

extern const char *const standing_names[STANDING_COUNT];

/* A verdict that this release does not know is an error. */
Standing record_standing(const json_t *record);

typedef struct Matrix {
    KeySet names; /* of the cells */
    VECTOR(Cell) cells;
    VECTOR(Shown) shown;
    KeySet sources; /* JSON objects with `source` and `assembly` */
} Matrix;

typedef struct Tally {
    uint64_t records, standings[STANDING_COUNT];
} Tally;

/* Runs must come newest first. On damage, it adds what can be read and returns false. */
bool matrix_add_run(Matrix *matrix, const CatalogRun *run, uint32_t number, Tally *tally,
                    Error *error);
void matrix_free(Matrix *matrix);

/* Whether the cell's violation has a forbidden outcome that no earlier run saw. */
bool cell_violation_is_new(const Cell *cell);
