/* C's rules for the types and the grouping of operations, which the parser and the printer share.
 */
#pragma once

#include "model/lang/value.h"

/* The type that `left op right` computes in, after C's promotions and usual conversions. */
ValueType operation_type(Operator op, ValueType left, ValueType right);

/* From 1 for `|` upwards; a higher one binds tighter. */
int operator_precedence(Operator op);

/* "int", or a name from <stdint.h>. */
const char *c_type_name(ValueType type);
