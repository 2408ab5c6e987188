/* The thread-local semantics that every model shares: run a thread up to its next memory action,
 * let the model decide what that action reads, and go on. The caller owns `pc` and `registers`. */
#pragma once

#include "model/lang/program.h"

/* A memory action with its operands evaluated and converted to the access's type. */
typedef struct Action {
    const Stmt *stmt; /* NULL when the thread has finished; never an assignment or a branch */
    uint32_t location;
    Value value, expected;
} Action;

/* Runs assignments and branches from `*pc`, and leaves `*pc` at the action that it returns. */
Action step_to_action(const Thread *thread, uint32_t *pc, Value *registers);

/* Moves past the action at `*pc`. `read` matters to those that read, `succeeded` to STMT_CAS. */
void step_past_action(const Thread *thread, uint32_t *pc, Value *registers, Value read,
                      bool succeeded);

/* What a store, a read-modify-write that read `read`, or a successful compare-exchange writes. */
Value action_written(const Action *action, Value read);
