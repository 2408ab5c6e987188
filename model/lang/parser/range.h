/* Bounds on the values that an expression can take. They spare lowering the guards that could never
 * fire, which would turn an address or data dependency into a control dependency too. */
#pragma once

#include "model/lang/value.h"

typedef struct Range {
    Value low, high;
    /* One value, with no read of memory behind it: `r ^ r` has one value but is not static. */
    bool is_static;
} Range;

Range range_static(Value value);
Range range_of_type(ValueType type);
Range range_convert(Range range, ValueType type);
Range range_union(Range a, Range b);
bool range_is(Range range, Value value);

/* As value_apply. `same` says that the operands are one expression, and so are equal. */
Range range_apply(Operator op, ValueType type, Range left, Range right, bool same);
