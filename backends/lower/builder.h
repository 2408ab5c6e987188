/* Appends to one thread's instruction list, in the forms that every emitter can write directly:
 *  - arithmetic is at 32 or 64 bits, and only INSN_MOVE widens a register or narrows it below 32;
 *  - a shift count is below the width;
 *  - the only division is unsigned, and never by zero;
 *  - except on x86, comparisons appear only in branches.
 * Nothing is simplified unless all of its operands are constants, so `r ^ r` still depends on r. */
#pragma once

#include "backends/code.h"

typedef struct Builder {
    CodeThread *thread;
    Architecture architecture;
    const Stmt *source;
    uint32_t first_temporary;
    bool for_herd;  /* see herd.h */
    bool too_large; /* once set, the list is unfinished and has to be thrown away */
} Builder;

static inline Operand operand_constant(Value value) {
    return (Operand){NO_REGISTER, value};
}

static inline Operand operand_register(int32_t reg) {
    return (Operand){reg, 0};
}

/* The 32- or 64-bit type that holds every value of `type`. */
static inline ValueType type_promoted(ValueType type) {
    return type_size(type) < 4 ? TYPE_I32 : type;
}

/* The comparison that holds exactly when `op` does not. */
Operator operator_negated(Operator op);

uint32_t build_position(const Builder *builder);
int32_t build_temporary(Builder *builder, ValueType type);
/* Appends an instruction with no registers. The pointer is good until the next is appended. */
Instruction *build_instruction(Builder *builder, InstructionKind kind, ValueType type);
/* Points the branch at `from` to the next instruction to be appended. */
void build_landing(Builder *builder, uint32_t from);

/* `reg` may be NO_REGISTER, to drop the value. */
void build_move(Builder *builder, int32_t reg, Operand value);
/* The same, for a value that nothing else uses: its instruction may write to `reg` directly. */
void build_assign(Builder *builder, int32_t reg, Operand value);
/* The value in a new register of the type, or as a constant. */
Operand build_copy(Builder *builder, Operand value, ValueType type);
/* The value as an operand for an instruction of the type. */
Operand build_widen(Builder *builder, Operand value, ValueType type);

Operand build_binary(Builder *builder, Operator op, ValueType type, Operand left, Operand right);
/* One instruction, for an operation that is already in a form that the emitter can write. */
Operand build_primitive(Builder *builder, Operator op, ValueType type, Operand left, Operand right);
/* A value whose top bit is set exactly when a < b. */
Operand build_less_in_top_bit(Builder *builder, ValueType type, Operand a, Operand b);
Operand build_expression(Builder *builder, const Expr *expr);

/* These return the branch's position, for build_landing. */
uint32_t build_branch(Builder *builder, Operator op, ValueType type, Operand left, Operand right);
uint32_t build_branch_unless(Builder *builder, const Expr *condition);
