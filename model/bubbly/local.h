/* Interned thread-local states: a thread resting at an action, with just the registers that it
 * still needs. Two of them are the same state exactly when they are the same pointer. */
#pragma once

#include "model/bubbly/analysis.h"
#include "model/lang/step.h"
#include "model/support/keyset.h"

typedef struct Local {
    uint16_t thread; /* twins share their states, under the first one's number */
    uint16_t need;
    uint32_t pc;
    Value kept[];
} Local;

/* Owns the states. Set `analysis`, leave the rest zero, and call locals_free at the end. */
typedef struct Locals {
    const Analysis *analysis;
    KeySet states;
    Value registers[MAX_REGISTERS]; /* of the state that local_action last opened */
} Locals;

const Local *local_start(Locals *locals, uint32_t thread, Need need);
Action local_action(Locals *locals, const Local *local);
const Local *local_after(Locals *locals, const Local *local, Value read, bool succeeded);
/* The same state without the registers that only the outcome needs. */
const Local *local_for_actions(Locals *locals, const Local *local);
void locals_free(Locals *locals);
