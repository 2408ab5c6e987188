/* Spreads numbered pieces of work over threads. */
#pragma once

#include <stddef.h>

#include "harness/config/config.h"

typedef void Piece(size_t index, void *context);

/* The configured number of jobs, or else of usable CPUs. */
size_t parallel_width(const Config *config);

/* Calls `work` for each index below `count`, in up to `width` threads. `finish`, unless NULL, is
 * called for each index in order, one call at a time. No thread is left when this returns. */
void parallel_for(size_t count, size_t width, Piece *work, Piece *finish, void *context);
