/* Random executions on the machine with store buffers, for programs that are too large to search.
 * They need no event structures, and little memory. The same query always tries the same ones. */
#pragma once

#include "model/model.h"

/* Adds their outcomes to the answer. */
void sample_at_random(const Program *program, Limits limits, uint32_t executions, Answer *answer);

/* Likewise, with up to `tries` executions steered towards each target that the answer lacks. */
void sample_targets(const Query *query, Limits limits, uint32_t tries, Answer *answer);
