/* What a state with no enabled step says about the program, and the wording of undefined behaviour.
 */
#pragma once

#include "model/bubbly/engine.h"
#include "model/model.h"

/* Fills `final` with every observed value, and returns true, if all threads have finished. If not,
 * notes in the answer what stops them. */
bool conclude_state(Engine *engine, const ProgramState *state, Value *final, Answer *answer);

/* Adds the outcomes of `final` and of each way to swap twin threads in it. `finals` holds the rows
 * that this has been done for. */
void conclude_for_twins(Engine *engine, KeySet *finals, const Value *final, Answer *answer);

/* These leave an answer that is already undefined as it is. `stmt` is an `undef`, or a lock or an
 * unlock in error. */
void conclude_race(const Engine *engine, uint32_t race, Answer *answer);
void conclude_fault(uint32_t thread, const Stmt *stmt, Answer *answer);

/* The value of a location as an outcome shows it. */
Value outcome_value_of(const Program *program, uint32_t location, Value stored);
