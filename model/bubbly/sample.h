/* Random executions on a machine with store buffers, for programs that are too large to search.
 * Theorem 1 makes each of their outcomes a permitted one. They need no event structures, and only
 * as much memory as the program's text. */
#pragma once

#include "model/model.h"

typedef enum SampleEffort {
    SAMPLE_BRIEFLY,
    SAMPLE_AT_LENGTH
} SampleEffort;

/* Adds to the answer. With targets, the executions steer towards those that it lacks. */
void sample_outcomes(const Query *query, Limits limits, SampleEffort effort, Answer *answer);
