/* The axioms of Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential Consistency in
 * C/C++11" (2017). Their sb, mo and rb are an Execution's po, co and fr. The execution's pool owns
 * every relation here. */
#pragma once

#include "model/relation/actions.h"
#include "model/relation/execution.h"

typedef enum Dialect {
    DIALECT_C11, /* C++20's release sequences, and no axiom against thin air */
    DIALECT_RC11 /* as published */
} Dialect;

typedef struct Orders {
    Dialect dialect;

    /* Fixed by the path. */
    const Relation *release_side, *acquire_side; /* the ends of synchronises-with */
    const Relation *sc, *sc_fences;
    const Relation *conflicts;

    /* Of the execution that was last checked. */
    const Relation *sw, *hb;
} Orders;

/* Whether the two events race unless happens-before orders them. */
bool events_conflict(const Actions *actions, const Trace *trace, uint32_t a, uint32_t b);

void orders_prepare(Orders *orders, const Actions *actions, Execution *x);
bool orders_consistent(Orders *orders, const Execution *x);

/* After orders_consistent. */
bool orders_find_race(const Orders *orders, uint32_t *first, uint32_t *second);
