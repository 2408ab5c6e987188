/* Runs the instruction list into a trace, and notes what the architecture models need to know of
 * each event: the instruction that made it and the reads that it depends on. */
#pragma once

#include "backends/axioms/pieces.h"
#include "backends/code.h"
#include "model/relation/execution.h"

/* The set of reads that a value was computed from. */
typedef struct Origins {
    uint64_t words[MAX_EVENTS / 64];
} Origins;

typedef enum Dependency {
    DEPENDENCY_ADDRESS,
    DEPENDENCY_DATA,
    DEPENDENCY_CONTROL,
    DEPENDENCY_COUNT
} Dependency;

typedef struct MachineEvent {
    const Instruction *instruction;
    Origins depends[DEPENDENCY_COUNT];
} MachineEvent;

/* Start from all zeroes and set `code` and `pieces`; machine_free releases the rest. */
typedef struct Machine {
    const Code *code;
    Pieces pieces;
    bool seeks_undef;   /* paths that give no outcome are worth following */
    bool reaches_undef; /* the last path does */
    VECTOR(MachineEvent) events;
    VECTOR(Term) registers;
    VECTOR(Origins) origins;
} Machine;

void machine_trace(Machine *machine, Trace *trace);
void machine_free(Machine *machine);

/* These describe the last path, in the execution's pool. */
Relation *machine_dependency(const Machine *machine, Execution *execution, Dependency dependency);
/* si: between the pieces of one read, or of one write. */
Relation *machine_same_access(const Machine *machine, Execution *execution);
Relation *machine_fences(const Machine *machine, Execution *execution, Fence fence);
/* The accesses of exclusive and locked instructions. */
Relation *machine_atomics(const Machine *machine, Execution *execution);
/* ARMv8's load-acquires and store-releases. */
Relation *machine_ordered(const Machine *machine, Execution *execution);
