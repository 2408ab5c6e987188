/* Sequential consistency (Lamport 1979): one memory, and the threads' actions in some interleaving.
 * Orders and fences mean nothing here, and nothing races. */
#pragma once

#include "model/lang/step.h"

/* Where things are in a state, which is an array of `words` values: memory, then each thread's
 * program counter and registers. A lock holds its owner's number plus one. */
typedef struct ScMachine {
    const Program *program;
    uint32_t words;
    uint32_t thread_at[MAX_THREADS];
} ScMachine;

/* A thread's next step. A weak compare-exchange has a second one, in which it fails spuriously. */
typedef struct ScMove {
    uint8_t thread;
    bool spurious;
} ScMove;

typedef enum ScResult {
    SC_MOVED,
    SC_FINISHED,
    SC_BLOCKED,
    SC_NO_SUCH_MOVE,
    SC_LOOP_BOUND,
    SC_UNDEFINED
} ScResult;

/* What a move did, or tried to. */
typedef struct ScEffect {
    ScResult result;
    Action action;
    Value read, written;
    bool reads, writes;
    const char *fault; /* for SC_UNDEFINED */
} ScEffect;

ScMachine sc_machine(const Program *program);
void sc_start(const ScMachine *machine, Value *state);
/* Changes the state only when the result is SC_MOVED. */
ScEffect sc_move(const ScMachine *machine, Value *state, ScMove move);
/* The program's `observed_count` values. */
void sc_observe(const ScMachine *machine, const Value *state, Value *final);
