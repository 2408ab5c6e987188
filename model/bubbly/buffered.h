/* A machine with a store buffer for each thread, running a program under the mapping of thesis 7.1.
 * Theorem 1 makes each of its outcomes a permitted one. */
#pragma once

#include "model/lang/step.h"

enum {
    BUFFER_CAPACITY = 64
};

typedef struct BufferedWrite {
    uint32_t location;
    Value value;
} BufferedWrite;

typedef struct BufferedThread {
    uint32_t pc;
    Action next;
    uint32_t buffered;
    BufferedWrite buffer[BUFFER_CAPACITY]; /* oldest first */
    Value registers[MAX_REGISTERS];
} BufferedThread;

typedef struct BufferedMachine {
    const Program *program;
    Value memory[MAX_LOCATIONS];
    BufferedThread threads[MAX_THREADS];
} BufferedMachine;

typedef enum Readiness {
    READY,
    READY_ONCE_DRAINED,
    WAITING_FOR_LOCK,
    STOPPED_AT_END,
    STOPPED_AT_BOUND,
    STOPPED_AT_FAULT /* an `undef`, or a locking error */
} Readiness;

void buffered_start(BufferedMachine *machine, const Program *program);
Readiness buffered_readiness(const BufferedMachine *machine, uint32_t thread);
/* What the thread's next action would read. */
Value buffered_read(const BufferedMachine *machine, uint32_t thread);
/* The thread must be READY. */
void buffered_execute(BufferedMachine *machine, uint32_t thread);
/* Its buffer must not be empty. */
void buffered_flush(BufferedMachine *machine, uint32_t thread);
/* Fills `final` with every observed value. */
void buffered_observe(const BufferedMachine *machine, Value *final);
