/* A mapping: a row for each operation at each order. It borrows the text of the rows applied. */
#pragma once

#include "backends/mapping/row.h"

enum {
    MAPPING_ROWS = 25
};

/* All zeroes but for `architecture` is a mapping with no rows yet. */
typedef struct Mapping {
    Architecture architecture;
    Row rows[MAPPING_ROWS];
    const RowSpec *written[MAPPING_ROWS]; /* NULL for an optional row that follows another */
} Mapping;

/* Replaces the rows that `spec` gives. An error names the row's place. */
bool mapping_apply(Mapping *mapping, const MappingSpec *spec, Error *error);

/* The row for one of the thread's statements that accesses memory or is a fence. */
const Row *mapping_row(const Mapping *mapping, const Program *program, const Thread *thread,
                       const Stmt *stmt);
