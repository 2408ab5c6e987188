#include "backends/lower/builder.h"

#include "backends/lower/herd.h"

/* These keep a thread within reach of an unconditional branch, and its spilled registers within
 * reach of the stack pointer, on every target. */
enum {
    MOST_INSTRUCTIONS = 1 << 20,
    MOST_PENDING_OPERANDS = 512,
};

Operator operator_negated(Operator op) {
    static const Operator negations[] = {[OP_EQ] = OP_NE, [OP_NE] = OP_EQ, [OP_LT] = OP_GE,
                                         [OP_LE] = OP_GT, [OP_GT] = OP_LE, [OP_GE] = OP_LT};
    REQUIRE(operator_compares(op));
    return negations[op];
}

uint32_t build_position(const Builder *builder) {
    return (uint32_t)builder->thread->instructions.count;
}

int32_t build_temporary(Builder *builder, ValueType type) {
    VECTOR_PUSH(builder->thread->registers, type);
    return (int32_t)builder->thread->registers.count - 1;
}

Instruction *build_instruction(Builder *builder, InstructionKind kind, ValueType type) {
    builder->too_large |= build_position(builder) >= MOST_INSTRUCTIONS;
    VECTOR_PUSH(builder->thread->instructions, (Instruction){.kind = kind,
                                                             .type = type,
                                                             .dest = NO_REGISTER,
                                                             .left = operand_constant(0),
                                                             .right = operand_constant(0),
                                                             .cell.index = NO_REGISTER,
                                                             .source = builder->source});
    return &builder->thread->instructions.items[build_position(builder) - 1];
}

void build_landing(Builder *builder, uint32_t from) {
    builder->thread->instructions.items[from].target = build_position(builder);
}

static ValueType type_of(const Builder *builder, Operand operand) {
    if (operand.reg != NO_REGISTER)
        return builder->thread->registers.items[operand.reg];
    return operand.constant == value_convert(operand.constant, TYPE_I32) ? TYPE_I32 : TYPE_I64;
}

void build_move(Builder *builder, int32_t reg, Operand value) {
    if (reg == NO_REGISTER)
        return;
    Instruction *move =
        build_instruction(builder, INSN_MOVE, builder->thread->registers.items[reg]);
    move->dest = reg;
    move->left = value;
}

/* Whether converting between the types leaves a machine register as it is. */
static bool converts_freely(ValueType from, ValueType to) {
    return from == to || type_size(type_promoted(from)) == type_size(to);
}

void build_assign(Builder *builder, int32_t reg, Operand value) {
    CodeThread *thread = builder->thread;
    if (reg != NO_REGISTER && value.reg >= (int32_t)builder->first_temporary) {
        Instruction *last = &thread->instructions.items[thread->instructions.count - 1];
        if (last->dest == value.reg && last->kind != INSN_MOVE &&
            converts_freely(type_of(builder, value), thread->registers.items[reg])) {
            last->dest = reg;
            return;
        }
    }
    build_move(builder, reg, value);
}

Operand build_copy(Builder *builder, Operand value, ValueType type) {
    if (value.reg == NO_REGISTER)
        return operand_constant(value_convert(value.constant, type));
    const int32_t copy = build_temporary(builder, type);
    build_move(builder, copy, value);
    return operand_register(copy);
}

Operand build_widen(Builder *builder, Operand value, ValueType type) {
    const bool too_narrow = type_size(type) == 8 && type_size(type_of(builder, value)) < 8;
    return too_narrow || value.reg == NO_REGISTER ? build_copy(builder, value, type) : value;
}

Operand build_primitive(Builder *builder, Operator op, ValueType type, Operand left,
                        Operand right) {
    const int32_t result = build_temporary(builder, type);
    Instruction *binary = build_instruction(builder, INSN_BINARY, type);
    binary->op = op;
    binary->dest = result;
    binary->left = left;
    binary->right = right;
    return operand_register(result);
}

static ValueType type_unsigned(ValueType type) {
    return type_size(type) == 8 ? TYPE_U64 : TYPE_U32;
}

/* The top bit: as 0 or 1 for an unsigned type, and as 0 or -1 for a signed one. */
static Operand build_top_bit(Builder *builder, ValueType type, Operand value) {
    return build_binary(builder, OP_SHR, type, value, operand_constant(8 * type_size(type) - 1));
}

static Operand build_differs(Builder *builder, ValueType type, Operand a, Operand b) {
    const Operand bits = build_binary(builder, OP_XOR, type, a, b);
    const Operand negated = build_binary(builder, OP_SUB, type, operand_constant(0), bits);
    return build_top_bit(builder, type_unsigned(type),
                         build_binary(builder, OP_OR, type, bits, negated));
}

/* When the top bits agree, that of a - b answers. Otherwise a's does if signed, and b's if not. */
Operand build_less_in_top_bit(Builder *builder, ValueType type, Operand a, Operand b) {
    const Operand difference = build_binary(builder, OP_SUB, type, a, b);
    const Operand disagree = build_binary(builder, OP_XOR, type, a, b);
    Operand flip = build_binary(builder, OP_XOR, type, difference, type_is_signed(type) ? a : b);
    flip = build_binary(builder, OP_AND, type, flip, disagree);
    return build_binary(builder, OP_XOR, type, difference, flip);
}

static Operand build_less(Builder *builder, ValueType type, Operand a, Operand b) {
    return build_top_bit(builder, type_unsigned(type), build_less_in_top_bit(builder, type, a, b));
}

/* A value chosen by the condition flags would not carry a data dependency on ARM, so the result
 * of a comparison is computed by arithmetic alone. */
static Operand build_comparison(Builder *builder, Operator op, ValueType type, Operand a,
                                Operand b) {
    if (builder->architecture == ARCH_X86)
        return build_primitive(builder, op, type, a, b);
    if (op == OP_NE)
        return build_differs(builder, type, a, b);
    if (op == OP_LT || op == OP_GT)
        return op == OP_LT ? build_less(builder, type, a, b) : build_less(builder, type, b, a);
    const Operand opposite = build_comparison(builder, operator_negated(op), type, a, b);
    return build_binary(builder, OP_XOR, type, opposite, operand_constant(1));
}

/* `sign` is 0 or -1. */
static Operand build_with_sign(Builder *builder, ValueType type, Operand value, Operand sign) {
    return build_binary(builder, OP_SUB, type, build_binary(builder, OP_XOR, type, value, sign),
                        sign);
}

/* Machines trap or give rubbish on x / 0 and on MIN / -1. Dividing magnitudes, by a divisor that is
 * made 1 if it is 0, avoids both with no branch. */
static Operand build_quotient(Builder *builder, ValueType type, Operand a, Operand b) {
    if (type_is_signed(type)) {
        const Operand a_sign = build_top_bit(builder, type, a);
        const Operand b_sign = build_top_bit(builder, type, b);
        a = build_with_sign(builder, type, a, a_sign);
        b = build_with_sign(builder, type, b, b_sign);
        const Operand magnitude = build_binary(builder, OP_DIV, type_unsigned(type), a, b);
        return build_with_sign(builder, type, magnitude,
                               build_binary(builder, OP_XOR, type, a_sign, b_sign));
    }
    if (b.reg == NO_REGISTER && b.constant != 0)
        return build_primitive(builder, OP_DIV, type, a, b);
    const Operand is_zero = build_binary(builder, OP_EQ, type, b, operand_constant(0));
    const Operand divisor = build_binary(builder, OP_OR, type, b, is_zero);
    const Operand mask = build_binary(builder, OP_SUB, type, is_zero, operand_constant(1));
    return build_binary(builder, OP_AND, type, build_primitive(builder, OP_DIV, type, a, divisor),
                        mask);
}

static Operand build_remainder(Builder *builder, ValueType type, Operand a, Operand b) {
    if (b.reg != NO_REGISTER || b.constant == 0)
        b = build_binary(builder, OP_OR, type, b,
                         build_binary(builder, OP_EQ, type, b, operand_constant(0)));
    const Operand whole =
        build_binary(builder, OP_MUL, type, build_quotient(builder, type, a, b), b);
    return build_binary(builder, OP_SUB, type, a, whole);
}

Operand build_binary(Builder *builder, Operator op, ValueType type, Operand left, Operand right) {
    if (left.reg == NO_REGISTER && right.reg == NO_REGISTER)
        return operand_constant(value_apply(op, type, left.constant, right.constant));
    left = build_widen(builder, left, type);
    right = build_widen(builder, right, type);
    Operand result;
    if (herd_build_binary(builder, op, type, left, right, &result))
        return result;
    if (operator_compares(op))
        return build_comparison(builder, op, type, left, right);
    if (op == OP_DIV)
        return build_quotient(builder, type, left, right);
    if (op == OP_MOD)
        return build_remainder(builder, type, left, right);
    if (op == OP_SHL || op == OP_SHR)
        right =
            build_binary(builder, OP_AND, type, right, operand_constant(8 * type_size(type) - 1));
    return build_primitive(builder, op, type, left, right);
}

/* `pending` counts the left operands that wait in registers meanwhile. */
static Operand build_nested(Builder *builder, const Expr *expr, uint32_t pending) {
    builder->too_large |= pending > MOST_PENDING_OPERANDS;
    if (expr->kind == EXPR_CONSTANT || builder->too_large)
        return operand_constant(expr->constant);
    if (expr->kind == EXPR_REGISTER)
        return operand_register(expr->reg);
    const Operand left = build_nested(builder, expr->left, pending);
    if (expr->kind == EXPR_CAST)
        return type_of(builder, left) == expr->type ? left : build_copy(builder, left, expr->type);
    const Operand right = build_nested(builder, expr->right, pending + 1);
    return build_binary(builder, expr->op, expr->type, left, right);
}

Operand build_expression(Builder *builder, const Expr *expr) {
    return build_nested(builder, expr, 0);
}

uint32_t build_branch(Builder *builder, Operator op, ValueType type, Operand left, Operand right) {
    type = type_promoted(type);
    left = build_widen(builder, left, type);
    right = build_widen(builder, right, type);
    herd_restate_comparison(builder, &op, type, &left, &right);
    Instruction *branch = build_instruction(builder, INSN_BRANCH, type);
    branch->op = op;
    branch->left = left;
    branch->right = right;
    return build_position(builder) - 1;
}

uint32_t build_branch_unless(Builder *builder, const Expr *condition) {
    if (condition->kind == EXPR_BINARY && operator_compares(condition->op)) {
        const Operand left = build_expression(builder, condition->left);
        const Operand right = build_expression(builder, condition->right);
        return build_branch(builder, operator_negated(condition->op), condition->type, left, right);
    }
    const Operand value = build_expression(builder, condition);
    return build_branch(builder, OP_EQ, type_of(builder, value), value, operand_constant(0));
}
