/* The built-in mappings. */
#pragma once

#include "backends/backend.h"

typedef struct Table {
    MappingSpec spec; /* with no base, it has every row but those of compare-exchange */
    Architecture architecture;
    const char *summary;
} Table;

/* NULL past the end. The first for an architecture is its default. */
const Table *table_at(size_t index);
/* NULL for an unknown name. */
const Table *table_find(const char *name);
