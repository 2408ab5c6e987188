/* Describes a consistent execution to people. Each function appends to `out`. */
#pragma once

#include "model/c11/axioms.h"
#include "model/model.h"

/* Straight after orders_consistent. */
void c11_print_execution(Text *out, const Actions *actions, const Orders *orders,
                         Execution *execution, WitnessFormat format);

/* "the plain write of x in P0 (line 4)" */
void c11_print_access(Text *out, const Actions *actions, const Trace *trace, uint32_t event);
