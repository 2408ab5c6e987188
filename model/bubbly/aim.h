/* Heading for given outcomes: tells when a state can no longer lead to one that is still missing.
 */
#pragma once

#include "model/bubbly/engine.h"
#include "model/lang/outcome.h"

/* Sets of targets take one word, so targets may share a bit. The owner calls aim_free. */
typedef struct Aim {
    Engine *engine;
    const OutcomeSet *targets;
    uint32_t left[64]; /* how many missing targets have each bit */
    uint64_t missing;
    VECTOR(uint64_t) excluded[MAX_THREADS]; /* by each position's registers */
    VECTOR(bool) known[MAX_THREADS];
} Aim;

/* The targets that are in `found` are not missing. */
void aim_start(Aim *aim, Engine *engine, const OutcomeSet *targets, const OutcomeSet *found);
void aim_free(Aim *aim);
size_t aim_bytes(const Aim *aim);

/* Takes an outcome that has just been found for the first time. */
void aim_note(Aim *aim, const Value *outcome);
bool aim_is_viable(Aim *aim, const ProgramState *state);
