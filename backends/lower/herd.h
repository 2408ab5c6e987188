/* Arithmetic for litmus files. herd7's X86_64 and ARM dialects lack several operations, and these
 * are built from the ones that they have. A result depends on the same registers as before. */
#pragma once

#include "backends/lower/builder.h"

/* As backend_compile, with these forms in the list. */
Code *herd_compile(const Backend *backend, const Program *program, Error *error);

/* Restates an ordering as an equality, where the dialect cannot branch on it. */
void herd_restate_comparison(Builder *builder, Operator *op, ValueType type, Operand *left,
                             Operand *right);
/* Whether the operation needed another form. If so, its result is in `result`. */
bool herd_build_binary(Builder *builder, Operator op, ValueType type, Operand left, Operand right,
                       Operand *result);
