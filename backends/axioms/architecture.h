/* What the architecture allows a compiled test to do, by its axiomatic model. */
#pragma once

#include "backends/backend.h"
#include "model/lang/outcome.h"
#include "model/support/budget.h"

/* The owner calls allowed_free. */
typedef struct Allowed {
    OutcomeSet outcomes;
    bool exact;         /* otherwise `outcomes` is a lower bound, and `note` says why */
    bool reaches_undef; /* some allowed execution ends in THREAD_UNDEF */
    Text note;
} Allowed;

/* For `cc`, which has no instruction list, the answer is an empty lower bound. */
Allowed architecture_explore(const Code *code, Limits limits);
void allowed_free(Allowed *allowed);

/* "x86-TSO", "Power", "ARMv8" or "ARMv7". */
const char *architecture_model_name(Architecture architecture);
