/* The search that every axiomatic model shares: for each path through the test, each choice of
 * coherence order and reads-from, and the values that follow from it.
 *
 * Two axioms that all these models have hold by construction, and need no check:
 *   SC per location   acyclic (po & loc) | rf | co | fr
 *   atomicity         empty rmw & (fr ; co)
 */
#pragma once

#include "model/lang/outcome.h"
#include "model/relation/execution.h"
#include "model/support/budget.h"

/* A model, as the search sees it. Each function is given `context`. */
typedef struct Theory {
    void *context;

    /* Runs every thread into the trace. */
    void (*trace)(void *context, Trace *trace);
    /* Derives what the path fixes, before the path's first check. */
    void (*prepare)(void *context, Execution *execution);
    /* The axioms. They also see partial executions, so an edge more must never mend one. */
    bool (*consistent)(void *context, Execution *execution);

    /* Whether the path's executions matter even when they bring no new outcome: for a race, say. */
    bool (*curious)(void *context);
    /* Sees each consistent execution that matters, straight after `consistent`. `is_new` says
     * whether it brought an outcome. */
    void (*inspect)(void *context, Execution *execution, bool is_new);

    /* The values to try for a read whose value depends on itself. With none, the model must forbid
     * every such execution. */
    const Value *guesses;
    size_t guess_count;
} Theory;

typedef struct Enumeration {
    bool exhausted; /* or every target was found */
    bool guessed;   /* some execution had a value that depends on itself */
    uint64_t candidates;
} Enumeration;

/* Adds the outcomes of the consistent executions to `outcomes`: all of them, or those in `targets`
 * if that is not NULL. If the search falls short, `note` is told why. */
Enumeration enumerate_executions(const Program *program, const Theory *theory, Limits limits,
                                 const OutcomeSet *targets, OutcomeSet *outcomes, Text *note);
