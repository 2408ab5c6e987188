/* The integer types of the test language and their arithmetic. Every operation is total, so that
 * models and hardware agree on it: overflow wraps, a shift count is taken modulo the width, and
 * x / 0 and x % 0 are 0 (the parser puts an `undef` before any division that could be by zero). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Always held sign- or zero-extended from its type. */
typedef int64_t Value;

typedef enum ValueType {
    TYPE_I32,
    TYPE_U32,
    TYPE_I64,
    TYPE_U64,
    TYPE_I8,
    TYPE_U8,
    TYPE_I16,
    TYPE_U16
} ValueType;

typedef enum Operator {
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_MOD,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_SHL,
    OP_SHR,
    OP_EQ,
    OP_NE,
    OP_LT,
    OP_LE,
    OP_GT,
    OP_GE,     /* these give 0 or 1 */
    OP_SECOND, /* the right operand: what an exchange writes. Never in an expression. */
} Operator;

uint32_t type_size(ValueType type);
bool type_is_signed(ValueType type);
Value value_convert(Value value, ValueType type);

/* Converts both operands to `type` and computes in it. */
Value value_apply(Operator op, ValueType type, Value left, Value right);
bool operator_compares(Operator op);
/* As C spells it. */
const char *operator_symbol(Operator op);
