/* What an architecture model supplies. Every one of them also has SC per location and atomicity,
 * which the enumerator keeps by construction. */
#pragma once

#include "backends/axioms/machine.h"

/* The part of a model that follows from the path alone, and so is worked out once for it. */
typedef struct LocalOrder {
    /* x86-TSO and ARMv8: all that a thread keeps in order, and the pieces of each access. */
    const Relation *preserved, *si;
    /* ARMv8: from a read to its thread's later reads there. */
    const Relation *rereads;
    /* Power and ARMv7. */
    const Relation *po_loc, *ii0, *ci0, *cc0_star, *strong, *fences, *xx, *settled, *awaits_status;
} LocalOrder;

typedef struct Axioms {
    const char *name;
    bool has_mixed_size; /* otherwise it is only shown whole cells */
    LocalOrder (*local_order)(const Machine *machine, Execution *execution);
    bool (*consistent)(const LocalOrder *local, const Execution *execution);
} Axioms;

extern const Axioms x86_tso_axioms, power_axioms, armv7_axioms, armv8_axioms;

/* [before] ; po ; [fences] ; po ; [after] */
static inline Relation *across(const Execution *x, const Relation *before, const Relation *fences,
                               const Relation *after) {
    return SEQUENCE(before, x->po, fences, x->po, after);
}

/* Takes the pieces of one access out of program order, and returns the relation between them. */
static inline const Relation *unorder_pieces(const Machine *machine, Execution *x) {
    const Relation *si = machine_same_access(machine, x);
    x->po = relation_minus(x->po, si);
    return si;
}

/* rfe | coe | fre */
static inline Relation *external_communication(const Execution *x) {
    return INTERSECT(UNION(x->rf, x->co, x->fr), x->ext);
}

/* What comes before one piece of an access comes before them all: it is single-copy atomic. */
static inline Relation *observed_by(const LocalOrder *local, const Execution *x) {
    return SEQUENCE(external_communication(x), local->si);
}
