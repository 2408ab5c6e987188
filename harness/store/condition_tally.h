/* The parts that herd7's and litmus7's logs share: how a test's condition fared. */
#pragma once

#include "model/lang/program.h"

typedef struct ConditionTally {
    Quantifier quantifier;
    uint64_t holds, fails; /* of the proposition under the quantifier */
} ConditionTally;

/* "Allowed", "Forbidden" or "Required". */
const char *tally_kind(const ConditionTally *tally);
/* Whether the quantified condition is true. */
bool tally_validates(const ConditionTally *tally);
/* The witnesses for and against the quantified condition. */
uint64_t tally_positive(const ConditionTally *tally);
uint64_t tally_negative(const ConditionTally *tally);
/* "Never", "Sometimes" or "Always". */
const char *tally_observation(const ConditionTally *tally);
