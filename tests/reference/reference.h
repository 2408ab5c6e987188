/* The reference explorer: the bubbly model by the definitions of Pichon-Pharabod's thesis, one step
 * at a time. It shares no search code with model/bubbly, and is there to check it. */
#pragma once

#include "model/lang/outcome.h"

typedef struct ReferenceOptions {
    uint32_t max_states;
    bool no_merging, no_speculation; /* to find out what a program needs */
    bool no_economies;               /* to check them; for tiny programs only */
    bool conditional_deordering;     /* 5.2.2 to the letter, to show why the model does without */
} ReferenceOptions;

/* The owner calls outcome_set_free on `permitted`. */
typedef struct ReferenceAnswer {
    bool finished;             /* otherwise the program is too large, and the rest means nothing */
    bool races, reaches_undef; /* the search stops at the first; a locking error is an undef */
    bool merged, speculated;   /* such a step was taken */
    uint32_t states;
    OutcomeSet permitted;
} ReferenceAnswer;

ReferenceAnswer reference_explore(const Program *program, ReferenceOptions options);

static inline bool reference_undefined(const ReferenceAnswer *answer) {
    return answer->races || answer->reaches_undef;
}

/* Whether another answer is the same. The outcomes of an undefined program do not count. */
bool reference_matches(const ReferenceAnswer *answer, bool undefined, const OutcomeSet *permitted);
