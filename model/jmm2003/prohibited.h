/* Prohibited executions (section 6). There are far too many sets of alternative executions to try,
 * so the model is closed in from both sides. From above: whatever is prohibited, the unprohibitable
 * traces remain judges, so a trace that they alone refuse is invalid. From below: for a trace that
 * they accept, this module builds one legal set of alternative executions that makes it valid. */
#pragma once

#include "model/jmm2003/causal.h"

/* The arena of the Traces owns its memory. */
typedef struct Prohibition {
    Traces *traces;
    const Validity *bound; /* the finished levels, with the unprohibitable traces as judges */
    TraceSet prohibited;
    CausalOrder order;
    Orderer orderer;
    TraceSet kept, judges, scratch;
} Prohibition;

Prohibition prohibition_new(const Validity *bound);

/* Looks for traces whose prohibition makes `trace`, which `bound` holds, valid. On success it sets
 * `prohibited` and the trace's causal `order`. */
bool prohibit_for(Prohibition *prohibition, uint32_t trace);

/* A sequential trace that is not prohibited, and that differs from a part of `trace` only in the
 * value of one read, which `trace` allows. It sets `*read` to the access in `trace`. NO_TRACE when
 * there is none. */
uint32_t alternative_execution(Prohibition *prohibition, uint32_t trace, uint32_t *read);
