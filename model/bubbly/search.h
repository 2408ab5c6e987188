/* The depth-first search over program states, and the nested search that judges a speculation. */
#pragma once

#include "model/bubbly/guess.h"
#include "model/bubbly/steps.h"
#include "model/model.h"

/* The strategies, from the cheapest. All but the generous one find only permitted outcomes; that
 * one and the literal one find them all. */
#define STRATEGY_DIRECT ((Strategy){.grain = GRAIN_STATEMENT})
#define STRATEGY_GENEROUS ((Strategy){.promises = true})
#define STRATEGY_SPECULATIVE ((Strategy){.speculates = true})
#define STRATEGY_LITERAL ((Strategy){.grain = GRAIN_COPY, .speculates = true})

/* Adds what it finds to the answer, and returns whether it ran to its end with no step left out.
 * With `targets` it skips states that lead to none of them, and ends once the answer has them all.
 */
bool search_outcomes(Engine *engine, Strategy strategy, const OutcomeSet *targets, Answer *answer);

/* A short direct search for the guess's target, among the states that the guess allows. */
void search_by_guess(Engine *engine, const Guess *guess, Answer *answer);

/* Finds steps from the start to `outcome`. Unless there is a guess to follow, few of them deorder,
 * merge or speculate. Replay them under a strategy that keeps history. */
bool search_trace(Engine *engine, Strategy strategy, const Guess *guess, const Value *outcome,
                  StepVector *trace);

/* Def. 68. Completes a STEP_SPECULATE of the state, which lies within `level` speculations. False
 * when some dead read could execute, or when the search for one was cut short. */
bool search_speculation(Engine *engine, const ProgramState *state, uint32_t level, Step *step);
