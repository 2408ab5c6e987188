/* The construction of a thread's event structure (Def. 43). */
#pragma once

#include "model/bubbly/local.h"
#include "model/bubbly/tree.h"

typedef enum Extent {
    EXTENT_WHOLE,
    EXTENT_WINDOW /* only the next few events, ending in cuts: a search then gives a lower bound */
} Extent;

/* The event structure of what follows `local`. NULL when the whole of it is too large; a window
 * never is. Without domains, a read whose value steers the thread ends in a cut. */
const Node *unfold_thread(Forest *forest, Locals *locals, const Local *local, Extent extent);
