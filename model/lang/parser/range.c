#include "model/lang/parser/range.h"

static Value lesser(Value a, Value b) {
    return a < b ? a : b;
}

static Value greater(Value a, Value b) {
    return a > b ? a : b;
}

static Range between(Value a, Value b) {
    return (Range){.low = lesser(a, b), .high = greater(a, b)};
}

Range range_static(Value value) {
    return (Range){value, value, true};
}

/* A uint64_t is held in a Value as its bits, so it may be any Value. */
Range range_of_type(ValueType type) {
    if (type_size(type) == 8)
        return between(INT64_MIN, INT64_MAX);
    const Value count = (Value)1 << 8 * type_size(type);
    return type_is_signed(type) ? between(-count / 2, count / 2 - 1) : between(0, count - 1);
}

static bool fits(Range range, ValueType type) {
    const Range whole = range_of_type(type);
    return range.low >= whole.low && range.high <= whole.high;
}

Range range_convert(Range range, ValueType type) {
    if (range.low == range.high)
        range.low = range.high = value_convert(range.low, type);
    return fits(range, type) ? range : range_of_type(type);
}

Range range_union(Range a, Range b) {
    return between(lesser(a.low, b.low), greater(a.high, b.high));
}

bool range_is(Range range, Value value) {
    return range.low == value && range.high == value;
}

/* The operands fit in 32 bits, so nothing here overflows. */
static Range arithmetic(Operator op, Range a, Range b) {
    if (op == OP_ADD)
        return between(a.low + b.low, a.high + b.high);
    if (op == OP_SUB)
        return between(a.low - b.high, a.high - b.low);
    return range_union(between(a.low * b.low, a.low * b.high),
                       between(a.high * b.low, a.high * b.high));
}

static Range bound(Operator op, ValueType type, Range a, Range b) {
    const bool small = fits(a, TYPE_I32) && fits(b, TYPE_I32);
    if (operator_compares(op))
        return between(0, 1);
    if (op == OP_MUL && (range_is(a, 0) || range_is(b, 0)))
        return between(0, 0);
    if ((op == OP_ADD || op == OP_SUB || op == OP_MUL) && small)
        return arithmetic(op, a, b);
    if (op == OP_AND && (a.low >= 0 || b.low >= 0))
        return between(0, lesser(a.low >= 0 ? a.high : INT64_MAX, b.low >= 0 ? b.high : INT64_MAX));
    if ((op == OP_OR || op == OP_XOR) && small && a.low >= 0 && b.low >= 0)
        return between(op == OP_OR ? greater(a.low, b.low) : 0, a.high + b.high);
    if (op == OP_MOD && b.low > 0)
        return between(a.low >= 0 || !type_is_signed(type) ? 0 : 1 - b.high, b.high - 1);
    return range_of_type(type);
}

Range range_apply(Operator op, ValueType type, Range left, Range right, bool same) {
    left = range_convert(left, type);
    right = range_convert(right, type);
    if (left.low == left.high && right.low == right.high) {
        const Value value = value_apply(op, type, left.low, right.low);
        return (Range){value, value, left.is_static && right.is_static};
    }
    if (same && (op == OP_SUB || op == OP_XOR || operator_compares(op))) {
        const Value value = value_apply(op, type, 0, 0);
        return between(value, value);
    }
    return range_convert(bound(op, type, left, right), type);
}
