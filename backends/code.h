/* The instruction list of a compiled test. The emitters write it out and the architecture models
 * read it, so the two cannot disagree: the machine code has each access, fence, branch and register
 * dependency of the list, in the list's order, and adds only accesses to memory that no other
 * thread sees. A Code owns its lists; backend_compile makes one and code_free releases it. */
#pragma once

#include "backends/backend.h"
#include "backends/runtime/abi.h"
#include "model/support/alloc.h"

typedef enum Fence {
    FENCE_MFENCE,
    FENCE_SYNC,
    FENCE_LWSYNC,
    FENCE_EIEIO,
    FENCE_ISYNC,
    FENCE_DMB_ISH,
    FENCE_DMB_ISHLD,
    FENCE_DMB_ISHST,
    FENCE_ISB,
} Fence;

/* A register, or `constant` when `reg` is NO_REGISTER. One that is not used is the constant 0. */
typedef struct Operand {
    int32_t reg;
    Value constant;
} Operand;

/* Operands are converted to the instruction's `type`, and a result to the type of `dest`.
 * `dest` depends on the registers among the operands or, after a read, on that read. */
typedef enum InstructionKind {
    INSN_MOVE,   /* dest = left */
    INSN_BINARY, /* dest = value_apply(op, type, left, right) */
    INSN_LOAD,   /* dest = *cell */
    INSN_STORE,  /* *cell = left */
    INSN_FENCE,

    /* Load-reserve. The next INSN_STORE_EXCLUSIVE pairs with it, if the thread gets there. */
    INSN_LOAD_EXCLUSIVE,
    /* Store-conditional of `left`, and the conditional branch on its status: a failure, which is
     * always possible, goes to `target`. */
    INSN_STORE_EXCLUSIVE,

    INSN_LOCKED_RMW, /* x86: dest = *cell; *cell = dest op left. xadd, add or xchg. */
    INSN_LOCKED_CAS, /* x86: dest = *cell; if that is `right`, *cell = left */

    INSN_BRANCH, /* go to `target` if value_apply(op, type, left, right), where `op` compares */
    INSN_SPIN,   /* as INSN_BRANCH, to retry a lock; ends in THREAD_LOCK_GAVE_UP when tired */
    INSN_JUMP,   /* go forward to `target` */
    INSN_EXIT,   /* end with `status`; running off the end of the list is THREAD_FINISHED */
} InstructionKind;

/* The memory that an instruction accesses. */
typedef struct Cell {
    uint32_t location; /* the cell, or the one that `index` counts from */
    int32_t index;     /* a register, on which the address depends, or NO_REGISTER */
    uint32_t offset;   /* of a mixed-size access: bytes from the cell's least significant one */
} Cell;

typedef struct Instruction {
    InstructionKind kind;
    ValueType type;
    Operator op;
    int32_t dest; /* NO_REGISTER for the kinds that have no result */
    Operand left, right;
    Cell cell;
    bool ordered; /* ARMv8: a load is an acquire (ldar, ldaxr), a store a release (stlr, stlxr) */
    Fence fence;
    /* An index into the list, up to its length. A jump backwards retries an attempt that changed
     * nothing, so a model may drop every execution that takes one. */
    uint32_t target;
    ThreadStatus status;
    const Stmt *source; /* the statement that it was compiled from, which has the line */
} Instruction;

/* Registers start at 0. The first ones are those of the program's thread, with the same numbers,
 * so an Observed's `index` names its register here too. */
typedef struct CodeThread {
    VECTOR(Instruction) instructions;
    VECTOR(ValueType) registers;
} CodeThread;

struct Code {
    const Backend *backend;
    const Program *program;
    CodeThread *threads; /* one for each of the program's; NULL for `cc` */
};

static inline bool instruction_accesses_memory(const Instruction *instruction) {
    return instruction->kind >= INSN_LOAD && instruction->kind <= INSN_LOCKED_CAS &&
           instruction->kind != INSN_FENCE;
}

static inline bool instruction_has_target(const Instruction *instruction) {
    return instruction->kind == INSN_STORE_EXCLUSIVE ||
           (instruction->kind >= INSN_BRANCH && instruction->kind <= INSN_JUMP);
}

/* As the assembler spells it: "lwsync", "dmb ishld". */
const char *fence_name(Fence fence);

/* Appends one instruction as the target's assembly, on one line. */
void code_print_instruction(Text *out, const Code *code, uint32_t thread, uint32_t at);
