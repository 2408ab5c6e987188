/* A valid execution in words or for Graphviz. Each function appends to `out`. */
#pragma once

#include "model/ecmascript/axioms.h"
#include "model/model.h"

/* "P0's write of x (line 5) and P1's read of byte 1 of x (line 9)". */
void es_print_race(Text *out, const Candidate *candidate, uint32_t e, uint32_t d);

/* `order` is what valid_execution gave for the candidate, whose values are all known. */
void es_print_execution(Text *out, const Candidate *candidate, const Relation *hb,
                        const Relation *order, WitnessFormat format);
