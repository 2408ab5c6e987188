/* The values that a test mentions. Models that admit thin-air values range over these. */
#pragma once

#include "model/lang/program.h"
#include "model/support/alloc.h"

typedef VECTOR(Value) Constants;

/* 0 and each constant of the initial state, the code, the filter and the condition, once each.
 * The caller frees `items`. */
Constants program_constants(const Program *program);
