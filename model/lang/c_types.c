#include "model/lang/c_types.h"

static ValueType promoted(ValueType type) {
    return type_size(type) < 4 ? TYPE_I32 : type;
}

ValueType operation_type(Operator op, ValueType left, ValueType right) {
    left = promoted(left);
    right = promoted(right);
    if (op == OP_SHL || op == OP_SHR)
        return left;
    if (type_size(left) != type_size(right))
        return type_size(left) > type_size(right) ? left : right;
    return type_is_signed(left) ? right : left;
}

int operator_precedence(Operator op) {
    static const uint8_t precedences[OP_SECOND + 1] = {
        [OP_OR] = 1,  [OP_XOR] = 2, [OP_AND] = 3, [OP_EQ] = 4,  [OP_NE] = 4,  [OP_LT] = 5,
        [OP_LE] = 5,  [OP_GT] = 5,  [OP_GE] = 5,  [OP_SHL] = 6, [OP_SHR] = 6, [OP_ADD] = 7,
        [OP_SUB] = 7, [OP_MUL] = 8, [OP_DIV] = 8, [OP_MOD] = 8};
    return precedences[op];
}

const char *c_type_name(ValueType type) {
    static const char *const names[] = {
        [TYPE_I32] = "int",      [TYPE_U32] = "uint32_t", [TYPE_I64] = "int64_t",
        [TYPE_U64] = "uint64_t", [TYPE_I8] = "int8_t",    [TYPE_U8] = "uint8_t",
        [TYPE_I16] = "int16_t",  [TYPE_U16] = "uint16_t"};
    return names[type];
}
