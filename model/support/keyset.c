#include "model/support/keyset.h"

#include <stdlib.h>
#include <string.h>

#include "model/support/hash.h"

static bool same_key(const Key *a, const Key *b) {
    return a->hash == b->hash && a->length == b->length &&
           (a->length == 0 || memcmp(a->bytes, b->bytes, a->length) == 0);
}

/* The slot that holds the key, or the empty one where it belongs. */
static uint32_t *slot_for(const KeySet *set, const Key *key) {
    const size_t mask = set->slot_count - 1;
    size_t at = key->hash & mask;
    while (set->slots[at] && !same_key(&set->keys.items[set->slots[at] - 1], key))
        at = (at + 1) & mask;
    return &set->slots[at];
}

static void grow(KeySet *set) {
    free(set->slots);
    set->slot_count = set->slot_count ? set->slot_count * 2 : 32;
    set->slots = xcalloc(set->slot_count, sizeof *set->slots);
    for (uint32_t i = 0; i < set->keys.count; i++)
        *slot_for(set, &set->keys.items[i]) = i + 1;
}

static Key make_key(const void *bytes, size_t length) {
    return (Key){bytes, (uint32_t)length, (uint32_t)hash_bytes(bytes, length, 0)};
}

uint32_t keyset_add(KeySet *set, const void *bytes, size_t length, bool *added) {
    if (set->keys.count * 2 >= set->slot_count)
        grow(set);
    Key key = make_key(bytes, length);
    uint32_t *slot = slot_for(set, &key);
    if (added)
        *added = *slot == 0;
    if (*slot == 0) {
        key.bytes = arena_copy(&set->arena, bytes, length);
        VECTOR_PUSH(set->keys, key);
        *slot = (uint32_t)set->keys.count;
    }
    return *slot - 1;
}

uint32_t keyset_find(const KeySet *set, const void *bytes, size_t length) {
    if (set->slot_count == 0)
        return KEY_ABSENT;
    const Key key = make_key(bytes, length);
    const uint32_t slot = *slot_for(set, &key);
    return slot ? slot - 1 : KEY_ABSENT;
}

size_t keyset_bytes(const KeySet *set) {
    return set->arena.bytes + set->keys.capacity * sizeof(Key) +
           set->slot_count * sizeof *set->slots;
}

void keyset_free(KeySet *set) {
    free(set->keys.items);
    free(set->slots);
    arena_free(&set->arena);
    *set = (KeySet){0};
}
