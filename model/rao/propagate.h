/* PR (definition 16), after CO and before DX: a write that every SC execution of the process makes
 * can be split from the reads that it seems to depend on. */
#pragma once

#include "model/rao/derivation.h"

/* Statements that CO makes one step: pieces[0], which holds no volatile access unless DX may
 * decompose those, and before it the first statements of other threads, which AU put there. Each
 * piece comes before those that precede it in the array. */
typedef struct Composite {
    Piece pieces[MAX_THREADS];
    uint32_t count;
} Composite;

/* The DX Restriction (5.3): a step that holds this statement could not be decomposed again. */
static inline bool is_indivisible(const Deriver *deriver, const Stmt *stmt) {
    return stmt->order == ORDER_SEQ_CST && deriver->volatility != VOLATILE_UNORDERED;
}

/* Tries to complete some of `goals`, which are stores in pieces[0], or to give them phantoms.
 * False when that changes nothing. */
bool transform_pr(Deriver *deriver, Derivation *derivation, const Composite *composite,
                  AccessSet goals);
