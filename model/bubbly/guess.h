/* A guess at the coherence order behind one outcome: the values that a thread reads or writes at a
 * location come in that order. It is wrong where values repeat or statements are skipped, so it
 * serves only searches for a lower bound. */
#pragma once

#include "model/bubbly/steer.h"
#include "model/bubbly/storage.h"
#include "model/relation/relation.h"

/* The owner calls guess_free, and must not move it. */
typedef struct Guess {
    const Value *target;
    KeySet values; /* pairs of a location and a value */
    RelationPool pool;
    const Relation *before; /* on those; NULL when there are too many */
} Guess;

void guess_start(Guess *guess, const Steering *steering, const Value *target);
void guess_free(Guess *guess);

bool guess_allows(const Guess *guess, const ProgramState *state);
