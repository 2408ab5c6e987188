/* The sets valid_k of Figure 9. */
#pragma once

#include "model/jmm2003/order.h"

/* The traces found valid so far. The arena of the Traces owns its memory. */
typedef struct Validity {
    Traces *traces;
    Orderer orderer;
    TraceSet valid;     /* at this level */
    TraceSet earlier;   /* at the level before */
    TraceSet added;     /* the difference */
    uint32_t *supports; /* for each trace that is valid and not sequential */
    TraceSet recent, untried, best;
} Validity;

/* valid_0. `judges` are the traces that must not rule an action out; NULL stands for all that are
 * valid so far, as in Figure 9. */
Validity validity_start(Traces *traces, const uint64_t *judges);

/* Goes from valid_k to valid_k+1. False when that adds nothing. */
bool validity_advance(Validity *validity);
