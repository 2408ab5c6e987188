/* A candidate execution, as the relations that axiomatic models start from. Its pool owns them. */
#pragma once

#include "model/relation/relation.h"
#include "model/relation/trace.h"

/* In `source`: the read takes the initial value, or has not been given a write yet. */
#define INITIAL_WRITE (UINT32_MAX - 1)
#define UNPLACED UINT32_MAX

typedef struct Execution {
    const Trace *trace;
    RelationPool pool;

    /* Fixed by the path. */
    Relation *reads, *writes, *fences; /* the sets R, W and F */
    Relation *po, *loc, *ext, *rmw;    /* `loc` relates accesses to one location */

    /* What the enumerator has chosen so far. */
    uint32_t source[MAX_EVENTS]; /* of a read: a write's number, or one of the two marks */
    uint32_t rank[MAX_EVENTS];   /* of a write in coherence order, from 1; or UNPLACED */
    Relation *rf, *co, *fr;
} Execution;

/* Empties the pool and makes the relations that the path fixes. */
void execution_relate_path(Execution *execution);

/* Makes rf, co and fr. While choices remain, these hold the edges that every completion has. */
void execution_relate_choices(Execution *execution);

/* What an access reads or writes, in a complete execution. */
Value execution_value(const Execution *execution, uint32_t event);
