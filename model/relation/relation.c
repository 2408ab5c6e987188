#include "model/relation/relation.h"

#include <stdlib.h>
#include <string.h>

static uint32_t words_for(uint32_t size) {
    return (size + 63) / 64;
}

static size_t relation_bytes(uint32_t size) {
    return sizeof(Relation) + sizeof(uint64_t) * size * words_for(size);
}

static size_t word_count(const Relation *r) {
    return (size_t)r->size * r->words;
}

static uint32_t lowest_bit(uint64_t word) {
    return (uint32_t)__builtin_ctzll(word);
}

void relation_pool_reset(RelationPool *pool, uint32_t size) {
    if (size > pool->slot_size) {
        relation_pool_free(pool);
        pool->slot_size = size;
    }
    pool->size = size;
    pool->used = 0;
}

size_t relation_pool_mark(const RelationPool *pool) {
    return pool->used;
}

void relation_pool_release(RelationPool *pool, size_t mark) {
    pool->used = mark;
}

size_t relation_pool_bytes(const RelationPool *pool) {
    return pool->slots.count * relation_bytes(pool->slot_size);
}

void relation_pool_free(RelationPool *pool) {
    for (size_t i = 0; i < pool->slots.count; i++)
        free(pool->slots.items[i]);
    free(pool->slots.items);
    *pool = (RelationPool){0};
}

/* A relation whose bits are yet to be written. */
static Relation *take(RelationPool *pool) {
    if (pool->used == pool->slots.count)
        VECTOR_PUSH(pool->slots, xmalloc(relation_bytes(pool->slot_size)));
    Relation *r = pool->slots.items[pool->used++];
    r->pool = pool;
    r->size = pool->size;
    r->words = words_for(pool->size);
    return r;
}

Relation *relation_new(RelationPool *pool) {
    Relation *r = take(pool);
    memset(r->bits, 0, word_count(r) * sizeof *r->bits);
    return r;
}

Relation *relation_copy(const Relation *r) {
    Relation *copy = take(r->pool);
    memcpy(copy->bits, r->bits, word_count(r) * sizeof *r->bits);
    return copy;
}

Relation *relation_union(const Relation *const *list) {
    Relation *result = relation_copy(*list);
    const size_t count = word_count(result);
    while (*++list)
        for (size_t i = 0; i < count; i++)
            result->bits[i] |= (*list)->bits[i];
    return result;
}

Relation *relation_intersect(const Relation *const *list) {
    Relation *result = relation_copy(*list);
    const size_t count = word_count(result);
    while (*++list)
        for (size_t i = 0; i < count; i++)
            result->bits[i] &= (*list)->bits[i];
    return result;
}

Relation *relation_minus(const Relation *a, const Relation *b) {
    Relation *result = take(a->pool);
    for (size_t i = 0; i < word_count(a); i++)
        result->bits[i] = a->bits[i] & ~b->bits[i];
    return result;
}

/* Nearly every test has at most 64 events. The loops that dominate take the row length as a
 * parameter and are inlined, so that the compiler makes a one-word copy of each. */
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED void compose(Relation *result, const Relation *a, const Relation *b, uint32_t words) {
    for (uint32_t from = 0; from < a->size; from++)
        for (uint32_t column = 0; column < words; column++) {
            uint64_t reached = 0;
            for (uint32_t w = 0; w < words; w++)
                for (uint64_t via = a->bits[from * words + w]; via; via &= via - 1)
                    reached |= b->bits[(w * 64 + lowest_bit(via)) * words + column];
            result->bits[from * words + column] = reached;
        }
}

Relation *relation_sequence(const Relation *const *list) {
    const Relation *left = *list++;
    Relation *result;
    do {
        result = take(left->pool);
        if (left->words == 1)
            compose(result, left, *list, 1);
        else
            compose(result, left, *list, left->words);
        left = result;
    } while (*++list);
    return result;
}

/* Searches from one event. `pending` is room for a row. The rows of later events are closed
 * already, so what they reach needs no visit; most edges follow program order, so that is most of
 * it. */
SPECIALISED void close_row(Relation *r, uint32_t from, uint64_t *restrict pending, uint32_t words) {
    uint64_t *reached = &r->bits[from * words];
    memcpy(pending, reached, words * sizeof *pending);
    for (uint32_t at = 0; at < words;) {
        if (!pending[at]) {
            at++;
            continue;
        }
        const uint32_t via = at * 64 + lowest_bit(pending[at]);
        pending[at] &= pending[at] - 1;
        for (uint32_t w = 0; w < words; w++) {
            const uint64_t onward = r->bits[via * words + w];
            pending[w] = via > from ? pending[w] & ~onward : pending[w] | (onward & ~reached[w]);
            reached[w] |= onward;
        }
        at = 0;
    }
}

Relation *relation_plus(const Relation *r) {
    Relation *result = relation_copy(r), *scratch = take(r->pool);
    uint64_t one_word;
    for (uint32_t from = r->size; from-- > 0;)
        if (r->words == 1)
            close_row(result, from, &one_word, 1);
        else
            close_row(result, from, scratch->bits, r->words);
    r->pool->used--;
    return result;
}

static Relation *add_identity(Relation *r) {
    for (uint32_t event = 0; event < r->size; event++)
        relation_add(r, event, event);
    return r;
}

Relation *relation_optional(const Relation *r) {
    return add_identity(relation_copy(r));
}

Relation *relation_star(const Relation *r) {
    return add_identity(relation_plus(r));
}

Relation *relation_inverse(const Relation *r) {
    Relation *result = relation_new(r->pool);
    for (uint32_t from = 0; from < r->size; from++)
        for (uint32_t w = 0; w < r->words; w++)
            for (uint64_t to = r->bits[from * r->words + w]; to; to &= to - 1)
                relation_add(result, w * 64 + lowest_bit(to), from);
    return result;
}

bool relation_first(const Relation *r, uint32_t *from, uint32_t *to) {
    for (uint32_t i = 0; i < word_count(r); i++)
        if (r->bits[i]) {
            *from = i / r->words;
            *to = i % r->words * 64 + lowest_bit(r->bits[i]);
            return true;
        }
    return false;
}

bool relation_empty(const Relation *r) {
    uint32_t from, to;
    return !relation_first(r, &from, &to);
}

bool relation_equal(const Relation *a, const Relation *b) {
    return memcmp(a->bits, b->bits, word_count(a) * sizeof *a->bits) == 0;
}

bool relation_irreflexive(const Relation *r) {
    for (uint32_t event = 0; event < r->size; event++)
        if (relation_has(r, event, event))
            return false;
    return true;
}

bool relation_acyclic(const Relation *r) {
    const size_t mark = relation_pool_mark(r->pool);
    const bool acyclic = relation_irreflexive(relation_plus(r));
    relation_pool_release(r->pool, mark);
    return acyclic;
}
