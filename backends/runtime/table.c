#include "table.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 64,
    SLOTS_FOR_EACH_KEY = 4
};

static uint32_t slot_count(const Table *table) {
    return table->capacity * SLOTS_FOR_EACH_KEY;
}

/* The slot that holds the key, or the empty one where it belongs. */
static uint32_t *find_slot(const Table *table, const void *key) {
    uint32_t at = table_home(table, key, table->width);
    while (table->slots[at] != 0 &&
           memcmp(table_key(table, table->slots[at] - 1), key, table->width * sizeof(Word)) != 0)
        at = (at + 1) & (slot_count(table) - 1);
    return &table->slots[at];
}

static void set_capacity(Table *table, uint32_t capacity) {
    table->keys = enlarge(table->keys, table->count, capacity, table->width * sizeof(Word));
    table->counts = enlarge(table->counts, table->count, capacity, sizeof *table->counts);
    table->capacity = capacity;
    table->shift = 64 - (uint32_t)__builtin_ctz(slot_count(table));
    free(table->slots);
    table->slots = allocate(slot_count(table), sizeof *table->slots);
    for (uint32_t number = 0; number < table->count; number++)
        *find_slot(table, table_key(table, number)) = number + 1;
}

void table_init(Table *table, uint32_t width) {
    *table = (Table){.width = width};
    set_capacity(table, FIRST_CAPACITY);
}

void table_clear(Table *table) {
    memset(table->slots, 0, slot_count(table) * sizeof *table->slots);
    table->count = 0;
}

bool table_has(const Table *table, const void *key) {
    return *find_slot(table, key) != 0;
}

uint32_t table_add(Table *table, const void *key, uint64_t count) {
    if (table->count == table->capacity)
        set_capacity(table, 2 * table->capacity);
    uint32_t *slot = find_slot(table, key);
    if (*slot == 0) {
        memcpy(table->keys + (size_t)table->count * table->width, key, table->width * sizeof(Word));
        table->counts[table->count] = 0;
        *slot = ++table->count;
    }
    table->counts[*slot - 1] += count;
    return *slot - 1;
}
