/* Exploring a program by hand, as the thesis's own tool did (6.1). */
#pragma once

#include "model/bubbly/rules.h"
#include "model/model.h"

/* Shows a state and its enabled steps, and reads which to take, until `q` or the end of `in`. */
void stepper_run(const Query *query, BubblyRules disabled, FILE *in, FILE *out);
