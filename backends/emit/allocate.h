/* Gives each of a thread's values one home for its whole life: a machine register or a slot in the
 * stack frame. The test's own registers choose first, by linear scan; the batch loop's state and
 * the variables' addresses get the machine registers that are left. A spilled value keeps its
 * dependencies, since every architecture here carries them through a store and a load back. */
#pragma once

#include "backends/emit/isa.h"

typedef enum HomeKind {
    HOME_NONE, /* never used */
    HOME_REGISTER,
    HOME_FRAME
} HomeKind;

typedef struct Home {
    HomeKind kind;
    ValueType type;
    int32_t reg;
    uint32_t slot;   /* bytes from the stack pointer */
    bool needs_zero; /* it may be read before it is written */
} Home;

typedef enum LoopValue {
    LOOP_CURSOR, /* into the batch's offsets */
    LOOP_END,
    LOOP_ROW,
    LOOP_SPINS,
    LOOP_SPINS_LEFT,
    LOOP_VALUES
} LoopValue;

/* The owner calls allocation_free. */
typedef struct Allocation {
    Home *registers; /* for each of the list's */
    Home loop[LOOP_VALUES];
    Home bases[MAX_LOCATIONS]; /* for each variable */
    uint32_t saved;            /* the callee-saved registers in use, kept just above the header */
    uint32_t frame_size;
    bool spills;
} Allocation;

/* For herd7 there is no loop, and x86 has no use for the address of a whole scalar. */
void allocate(Allocation *allocation, const Code *code, uint32_t thread, bool for_herd);
void allocation_free(Allocation *allocation);
