/* Writes a test as C11 atomics, for the `cc` back end. Both functions append to `out`. */
#pragma once

#include "model/lang/program.h"
#include "model/support/text.h"

/* A whole file that defines `fenceline_threads`, as backends/runtime/abi.h says. */
void c_emit_source(const Program *program, Text *out);
/* One run of one thread. */
void c_emit_statements(const Program *program, uint32_t thread, Text *out);
