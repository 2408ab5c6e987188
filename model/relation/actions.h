/* Runs a program into a trace of memory actions, for the axiomatic language models.
 *
 * A read-modify-write is a read and a write. A lock is an acquiring read-modify-write that finds
 * the lock free, and an unlock is a releasing write. */
#pragma once

#include "model/relation/trace.h"

typedef struct Label {
    const Stmt *stmt;
    Order order; /* the read of an acq_rel action has acq_rel too; only its acquire half counts */
} Label;

/* What a path does that is undefined. */
typedef struct Fault {
    const Stmt *stmt; /* NULL when there is nothing */
    uint32_t thread;
    const char *misuse; /* of a lock; NULL when the statement is an undef */
} Fault;

/* The last path that was traced. All zeroes is a start; the owner calls actions_free. */
typedef struct Actions {
    Label labels[MAX_EVENTS];
    Fault fault;
    bool blocks, passes_bound; /* some thread does */
    VECTOR(Term) registers;
} Actions;

void actions_trace(Actions *actions, Trace *trace);
void actions_free(Actions *actions);
