/* Causal orders (section 4.1). An action is caused in one of two ways.
 *
 * - By a prefix that a valid trace, the *support*, contains: the support allows the action, and no
 *   valid trace that contains the prefix rules it out.
 * - By all the actions before it, taken as a partial trace of their own (section 5): no consistent
 *   trace that contains them rules it out. */
#pragma once

#include "model/jmm2003/traces.h"

typedef struct CausalOrder {
    uint32_t support; /* it contains the first `prefix` actions */
    uint32_t prefix, count;
    AccessSet supported; /* the actions that are caused in the first way only */
    uint8_t accesses[MAX_ACCESSES];
} CausalOrder;

/* The arena of the Traces owns its memory. */
typedef struct Orderer {
    const Traces *traces;
    const uint64_t *judges; /* the valid traces, less those that are prohibited */
    /* Optional. The order is then chosen so that few `bystanders` rule an action out, and those
     * that do are added to `objectors`. */
    const uint64_t *bystanders;
    TraceSet objectors;
    TraceSet judges_left, bystanders_left, consistent_left;
} Orderer;

Orderer orderer_new(Traces *traces);

bool find_causal_order(const Orderer *orderer, uint32_t trace, uint32_t support,
                       CausalOrder *order);

/* When no read depends on itself through program order and the writes seen, that order causes every
 * action in the second way. If the history is such, finds the order and sets each read's source. */
bool find_acyclic_order(History *history, CausalOrder *order);
