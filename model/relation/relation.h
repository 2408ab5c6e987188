/* Binary relations on the events 0 .. size-1, as bit matrices, with the algebra that axiomatic
 * models are written in. A set of events is its identity relation, written [S] in the papers.
 *
 * A pool owns every relation. Each operation returns a new relation from its operands' pool, so an
 * axiom is one expression; take a mark before a check and release to it afterwards:
 *
 *     const size_t mark = relation_pool_mark(pool);
 *     const bool coherent = relation_acyclic(UNION(INTERSECT(po, loc), rf, co, fr));
 *     relation_pool_release(pool, mark);
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "model/support/alloc.h"

typedef struct Relation {
    struct RelationPool *pool;
    uint32_t size, words; /* `words` in a row */
    uint64_t bits[];
} Relation;

/* All zeroes is an empty pool. It must not move while it holds relations. */
typedef struct RelationPool {
    VECTOR(Relation *) slots;
    size_t used;
    uint32_t size, slot_size;
} RelationPool;

/* Releases every relation; those made from now on are over `size` events. */
void relation_pool_reset(RelationPool *pool, uint32_t size);
size_t relation_pool_mark(const RelationPool *pool);
/* Releases the relations made since the mark. */
void relation_pool_release(RelationPool *pool, size_t mark);
size_t relation_pool_bytes(const RelationPool *pool);
void relation_pool_free(RelationPool *pool);

/* The empty relation. */
Relation *relation_new(RelationPool *pool);
Relation *relation_copy(const Relation *r);

static inline bool relation_has(const Relation *r, uint32_t from, uint32_t to) {
    return r->bits[from * r->words + to / 64] >> to % 64 & 1;
}

static inline void relation_add(Relation *r, uint32_t from, uint32_t to) {
    r->bits[from * r->words + to / 64] |= UINT64_C(1) << to % 64;
}

static inline void relation_remove(Relation *r, uint32_t from, uint32_t to) {
    r->bits[from * r->words + to / 64] &= ~(UINT64_C(1) << to % 64);
}

/* a | b | ...,  a & b & ...  and  a ; b ; ... */
#define UNION(...) relation_union(RELATION_LIST(__VA_ARGS__))
#define INTERSECT(...) relation_intersect(RELATION_LIST(__VA_ARGS__))
#define SEQUENCE(...) relation_sequence(RELATION_LIST(__VA_ARGS__))
#define RELATION_LIST(...) ((const Relation *const[]){__VA_ARGS__, NULL})

/* Each takes two or more relations, and then NULL. */
Relation *relation_union(const Relation *const *list);
Relation *relation_intersect(const Relation *const *list);
Relation *relation_sequence(const Relation *const *list);

Relation *relation_minus(const Relation *a, const Relation *b); /* a \ b */
Relation *relation_inverse(const Relation *r);                  /* r^-1 */
Relation *relation_optional(const Relation *r);                 /* r? */
Relation *relation_plus(const Relation *r);                     /* r+ */
Relation *relation_star(const Relation *r);                     /* r* */

bool relation_empty(const Relation *r);
bool relation_equal(const Relation *a, const Relation *b);
bool relation_irreflexive(const Relation *r);
bool relation_acyclic(const Relation *r);

/* The least pair of the relation; false when it is empty. */
bool relation_first(const Relation *r, uint32_t *from, uint32_t *to);
