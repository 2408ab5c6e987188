/* Counts keys of a fixed number of 32-bit words, and numbers them in the order of their arrival. */
#pragma once

#include "base.h"

/* Keys are also read and written as wider values. */
typedef uint32_t __attribute__((may_alias)) Word;

typedef struct Table {
    uint32_t width; /* of a key, in words */
    uint32_t count, capacity;
    uint32_t shift;  /* takes a hash to a slot */
    uint32_t *slots; /* a key's number + 1, or 0 */
    Word *keys;
    uint64_t *counts;
} Table;

void table_init(Table *table, uint32_t width);
void table_clear(Table *table);
bool table_has(const Table *table, const void *key);
/* Adds to the key's count, and returns its number. */
uint32_t table_add(Table *table, const void *key, uint64_t count);

static inline const void *table_key(const Table *table, uint32_t number) {
    return table->keys + (size_t)number * table->width;
}

/* Where the search for a key starts. */
static inline uint32_t table_home(const Table *table, const Word *key, uint32_t width) {
    uint64_t hash = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < width; i++)
        hash = (hash + key[i]) * 0x9e3779b97f4a7c15U;
    return (uint32_t)(hash >> table->shift);
}

/* table_add for inner loops, where `width` may be a constant: a key in its home slot, as nearly
 * all are, takes no call and no unpredictable branch. */
static inline __attribute__((always_inline)) bool table_try_add(const Table *table, const Word *key,
                                                                uint32_t width, uint64_t count) {
    const uint32_t slot = table->slots[table_home(table, key, width)];
    if (slot == 0)
        return false;
    const Word *known = table->keys + (size_t)(slot - 1) * width;
    Word difference = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < width; i++)
        difference |= known[i] ^ key[i];
    if (difference != 0)
        return false;
    table->counts[slot - 1] += count;
    return true;
}
