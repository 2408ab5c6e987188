#include "backends/lower/herd.h"

enum {
    WORD_BITS = 32
};

static bool is_restricted(const Builder *builder, ValueType type) {
    return builder->for_herd && type_size(type) == 4 &&
           (builder->architecture == ARCH_X86 || builder->architecture == ARCH_ARM32);
}

static Operand apply(Builder *builder, Operator op, Operand left, Operand right) {
    return build_binary(builder, op, TYPE_I32, left, right);
}

static Operand bit_of(Builder *builder, Operand value, uint32_t bit) {
    return apply(builder, OP_AND, value, operand_constant(INT64_C(1) << bit));
}

/* The ARM dialect has no flag but Z, and herd7 compares x86's 32-bit registers as unsigned
 * whatever the jump says. PPC lacks only cmplw. */
void herd_restate_comparison(Builder *builder, Operator *op, ValueType type, Operand *left,
                             Operand *right) {
    const bool needs_cmplw = builder->for_herd && builder->architecture == ARCH_POWER &&
                             type == TYPE_U32 && right->reg != NO_REGISTER;
    if (!(is_restricted(builder, type) || needs_cmplw) || *op == OP_EQ || *op == OP_NE)
        return;
    const bool swaps = *op == OP_GT || *op == OP_LE;
    const Operand a = swaps ? *right : *left, b = swaps ? *left : *right;
    const bool tests_sign = type_is_signed(type) && b.reg == NO_REGISTER && b.constant == 0;
    *left =
        bit_of(builder, tests_sign ? a : build_less_in_top_bit(builder, type, a, b), WORD_BITS - 1);
    *right = operand_constant(0);
    *op = *op == OP_LT || *op == OP_GT ? OP_NE : OP_EQ;
}

static Operand build_multiple(Builder *builder, Operand value, uint32_t factor) {
    if (factor <= 1)
        return factor ? build_copy(builder, value, TYPE_I32) : apply(builder, OP_XOR, value, value);
    const Operand half = build_multiple(builder, value, factor / 2);
    const Operand even = apply(builder, OP_ADD, half, half);
    return factor % 2 ? apply(builder, OP_ADD, even, value) : even;
}

/* The ones from `bit` upwards if that bit of `inverted` is 0, and none of them otherwise. */
static Operand build_mask(Builder *builder, Operand inverted, uint32_t bit) {
    return apply(builder, OP_SUB, bit_of(builder, inverted, bit), operand_constant(1));
}

/* 2 * (a & b). ARM's only `and` of two registers is conditional, and each one doubles the paths
 * that herd7 follows, so this is the carries of a + b. */
static Operand build_twice_common(Builder *builder, Operand a, Operand b) {
    const Operand sum = apply(builder, OP_ADD, a, b);
    return apply(builder, OP_SUB, sum, apply(builder, OP_XOR, a, b));
}

/* Long multiplication with no branch. With a's lowest bit dealt with first, `shifted` has no one
 * below the bit of b that masks it. */
static Operand build_product(Builder *builder, Operand a, Operand b) {
    const Operand odd = bit_of(builder, a, 0);
    Operand shifted = apply(builder, OP_XOR, a, odd);
    Operand sum = apply(builder, OP_AND, b, apply(builder, OP_SUB, operand_constant(0), odd));
    const Operand inverted = apply(builder, OP_XOR, b, operand_constant(-1));
    sum = apply(builder, OP_ADD, sum,
                apply(builder, OP_AND, shifted, build_mask(builder, inverted, 0)));
    for (uint32_t bit = 1; bit < WORD_BITS - 1; bit++) {
        sum = apply(builder, OP_ADD, sum,
                    build_twice_common(builder, shifted, build_mask(builder, inverted, bit)));
        shifted = apply(builder, OP_ADD, shifted, shifted);
    }
    return sum;
}

bool herd_build_binary(Builder *builder, Operator op, ValueType type, Operand left, Operand right,
                       Operand *result) {
    if (!is_restricted(builder, type))
        return false;
    const bool is_arm = builder->architecture == ARCH_ARM32;
    if (operator_compares(op)) {
        herd_restate_comparison(builder, &op, type, &left, &right);
        *result = build_primitive(builder, op, type, left, right);
    } else if (op == OP_MUL && right.reg == NO_REGISTER) {
        *result = build_multiple(builder, left, (uint32_t)right.constant);
    } else if (op == OP_MUL && left.reg == NO_REGISTER) {
        *result = build_multiple(builder, right, (uint32_t)left.constant);
    } else if (is_arm && op == OP_MUL) {
        *result = build_product(builder, left, right);
    } else if (is_arm && op == OP_SHL && right.reg == NO_REGISTER) {
        *result = build_multiple(builder, left, UINT32_C(1) << (right.constant & (WORD_BITS - 1)));
    } else if (is_arm && op == OP_OR) {
        const Operand common = apply(builder, OP_AND, left, right);
        *result = apply(builder, OP_XOR, apply(builder, OP_XOR, left, right), common);
    } else {
        return false;
    }
    /* Signedness matters when the result is widened. */
    if (type != TYPE_I32)
        *result = build_copy(builder, *result, type);
    return true;
}
