/* From a histogram and a model's answer to a verdict, and whose fault a violation is. */
#pragma once

#include "harness/campaign/unit.h"

/* From the least serious to the most: a violation takes the worst of its outcomes' blames. */
typedef enum Blame {
    BLAME_UNKNOWN,
    BLAME_OPTIMISER,
    BLAME_COMPILER,
    BLAME_MAPPING,
    BLAME_EMULATOR,
    BLAME_HARDWARE
} Blame;

/* The owner calls judgement_free. */
typedef struct Judgement {
    Verdict verdict;
    Text reason;
    OutcomeSet forbidden; /* observed, and proved so */
    Blame blame;
    const char *known; /* the configured reason, for a known violation; or NULL */
} Judgement;

/* May search further, which adds to the check's answer and the unit's architectural set. */
Judgement judge(Unit *unit, Check *check, const Config *config);
void judgement_free(Judgement *judgement);

const char *blame_name(Blame blame);
/* A sentence without its full stop. */
const char *blame_explanation(Blame blame);
