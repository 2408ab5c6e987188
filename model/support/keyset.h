/* A set of byte strings that numbers them 0, 1, 2... in the order of their arrival: for visited
 * states, interning and outcome rows. All zeroes is empty. The set keeps its own copy of each key.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "model/support/alloc.h"
#include "model/support/arena.h"

#define KEY_ABSENT UINT32_MAX

typedef struct Key {
    const void *bytes; /* aligned for any type; stays put until keyset_free */
    uint32_t length;
    uint32_t hash;
} Key;

typedef struct KeySet {
    VECTOR(Key) keys;
    uint32_t *slots; /* key number + 1, or 0 */
    size_t slot_count;
    Arena arena;
} KeySet;

/* Returns the key's number. `added` may be NULL. */
uint32_t keyset_add(KeySet *set, const void *bytes, size_t length, bool *added);
uint32_t keyset_find(const KeySet *set, const void *bytes, size_t length);
size_t keyset_bytes(const KeySet *set);
void keyset_free(KeySet *set);
