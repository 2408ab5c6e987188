/* Seeded single-thread programs that exercise a code generator: every type, operator and kind of
 * access, with awkward constants. They are built in memory, so they also divide by zero. */
#pragma once

#include "model/lang/program.h"

typedef struct Shape {
    uint32_t registers, variables, statements;
    uint32_t depth;  /* of expressions */
    bool one_branch; /* around nearly everything, so that it has to reach far */
} Shape;

/* It has exactly one outcome, to which every value computed contributes. The caller frees it. */
Program *straight_program(uint64_t seed, Shape shape);
