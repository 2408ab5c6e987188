/* All the cycles that a list of edges makes, each once whatever its rotation. */
#pragma once

#include "harness/generate/edge.h"

enum {
    MAX_GENERATED = 250000
};

typedef struct Bounds {
    uint32_t smallest, size; /* in edges */
    uint32_t threads;
} Bounds;

/* False stops the enumeration, and has set the error. */
typedef bool CycleVisitor(void *context, const Cycle *cycle, Error *error);

/* Visits canonical cycles in a fixed order, smallest first. As in diy7, they are the critical ones:
 *   - a thread has at most one edge that changes the location, and one that does not;
 *   - a thread with a single access is a write, which another thread reads.
 * False when the visitor fails or there are more than MAX_GENERATED. */
bool enumerate_cycles(const EdgeList *edges, Bounds bounds, CycleVisitor *visit, void *context,
                      Error *error);
