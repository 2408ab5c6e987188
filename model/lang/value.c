#include "model/lang/value.h"

#include "model/support/alloc.h"

uint32_t type_size(ValueType type) {
    static const uint8_t sizes[] = {[TYPE_I32] = 4, [TYPE_U32] = 4, [TYPE_I64] = 8, [TYPE_U64] = 8,
                                    [TYPE_I8] = 1,  [TYPE_U8] = 1,  [TYPE_I16] = 2, [TYPE_U16] = 2};
    return sizes[type];
}

bool type_is_signed(ValueType type) {
    return type == TYPE_I32 || type == TYPE_I64 || type == TYPE_I8 || type == TYPE_I16;
}

Value value_convert(Value value, ValueType type) {
    const uint32_t unused_bits = 64 - 8 * type_size(type);
    const uint64_t high = (uint64_t)value << unused_bits;
    return type_is_signed(type) ? (Value)high >> unused_bits : (Value)(high >> unused_bits);
}

static uint64_t divide(Operator op, bool is_signed, Value left, Value right) {
    if (right == 0)
        return 0;
    if (!is_signed)
        return op == OP_DIV ? (uint64_t)left / (uint64_t)right : (uint64_t)left % (uint64_t)right;
    if (right == -1)
        return op == OP_DIV ? -(uint64_t)left : 0;
    return (uint64_t)(op == OP_DIV ? left / right : left % right);
}

static uint64_t compute(Operator op, ValueType type, Value left, Value right) {
    const uint64_t a = (uint64_t)left, b = (uint64_t)right;
    const uint64_t shift = b % (8 * type_size(type));
    const bool is_signed = type_is_signed(type);
    const bool less = is_signed ? left < right : a < b;
    switch (op) {
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return a * b;
    case OP_DIV:
    case OP_MOD:
        return divide(op, is_signed, left, right);
    case OP_AND:
        return a & b;
    case OP_OR:
        return a | b;
    case OP_XOR:
        return a ^ b;
    case OP_SHL:
        return a << shift;
    case OP_SHR:
        return is_signed ? (uint64_t)(left >> shift) : a >> shift;
    case OP_EQ:
        return a == b;
    case OP_NE:
        return a != b;
    case OP_LT:
        return less;
    case OP_LE:
        return less || a == b;
    case OP_GT:
        return !less && a != b;
    case OP_GE:
        return !less;
    case OP_SECOND:
        return b;
    }
    UNREACHABLE();
}

Value value_apply(Operator op, ValueType type, Value left, Value right) {
    const uint64_t result =
        compute(op, type, value_convert(left, type), value_convert(right, type));
    return value_convert((Value)result, type);
}

bool operator_compares(Operator op) {
    return op >= OP_EQ && op <= OP_GE;
}

const char *operator_symbol(Operator op) {
    static const char *const symbols[] = {"+",  "-",  "*",  "/", "%",  "&", "|",  "^", "<<",
                                          ">>", "==", "!=", "<", "<=", ">", ">=", ","};
    return symbols[op];
}
