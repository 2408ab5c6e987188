/* Symbolic values: expressions over reads whose sources are chosen later. Values are computed,
 * never guessed from a domain, so arithmetic and chains of read-modify-writes cost nothing extra.
 * All zeroes is an empty table; the owner calls terms_free. */
#pragma once

#include "model/lang/value.h"
#include "model/support/alloc.h"

typedef uint32_t Term;
#define NO_TERM UINT32_MAX

typedef enum TermKind {
    TERM_CONSTANT,
    TERM_READ, /* `left` is the value of the write that it reads, or NO_TERM as yet */
    TERM_CAST,
    TERM_BINARY
} TermKind;

/* What the path through the program needs of a term. */
typedef enum Demand {
    DEMAND_NOTHING,
    DEMAND_ZERO,
    DEMAND_NONZERO
} Demand;

typedef struct TermNode {
    TermKind kind;
    ValueType type;
    Operator op;
    Term left, right;
    Term stands_for; /* itself, or the constant that the path's demands make it */
    Demand demand;
    bool known;
    Value value;
} TermNode;

typedef struct Terms {
    VECTOR(TermNode) nodes;
    VECTOR(Term) demanded;
    VECTOR(Term) trail; /* the terms that solving has made known, in order */
} Terms;

void terms_clear(Terms *terms);
void terms_free(Terms *terms);

/* Building. Constants are folded, and so are the likes of `r ^ r` and `r * 0`. */
Term term_constant(Terms *terms, Value value);
Term term_read(Terms *terms, ValueType type);
Term term_cast(Terms *terms, Term term, ValueType type);
Term term_binary(Terms *terms, Operator op, ValueType type, Term left, Term right);

/* Whether it is already plain that the term is zero, or that it is not. */
Demand term_truth(const Terms *terms, Term term);
void term_demand(Terms *terms, Term term, bool nonzero);
/* Says that the read can only take the value of `source`, which may spare the path a choice. */
void term_foresee(Terms *terms, Term read, Term source);

/* For each term, whether some demand depends on it. `marks` has an entry for each. */
void terms_mark_demanded(const Terms *terms, bool *marks);

/* Solving. Each of these computes all that follows, and is false when that breaks a demand.
 * Either way, terms_undo with an earlier length of the trail takes the values back. */
bool terms_connect(Terms *terms, Term read, Term source);
bool terms_assume(Terms *terms, Term read, Value value);
void terms_undo(Terms *terms, size_t trail_length);
void terms_disconnect(Terms *terms, Term read);

/* Whether each read has the value of its source, as an assumed one may not. */
bool terms_agree(const Terms *terms);
