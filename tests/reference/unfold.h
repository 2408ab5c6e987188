/* The initial event structures of a program's threads (4.2.2). */
#pragma once

#include "tests/reference/events.h"

/* Fills one structure for each thread; what they point to lives in `arena`. False when a thread
 * has more than BITS events or paths. */
bool initial_structures(const Program *program, Arena *arena, Structure *structures);
