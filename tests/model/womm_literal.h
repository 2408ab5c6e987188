/* WOMM one operation at a time, as figures 3 to 7 of its paper give it: an instruction queue,
 * renamed registers and a pomset for each location. It shares no code with model/womm. */
#pragma once

#include "model/lang/outcome.h"

/* Adds the outcomes of a small program of loads, stores and locks, none seq_cst. With `in_order`,
 * each instruction commits as soon as it is issued, which is Location Consistency. False, with some
 * outcomes missing, when the program is too large. */
bool womm_literal_outcomes(const Program *program, bool in_order, OutcomeSet *outcomes);
