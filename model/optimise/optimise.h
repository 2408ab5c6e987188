/* The optimisations of the thesis's chapter 8, as passes over a program. */
#pragma once

#include "model/lang/program.h"
#include "model/support/text.h"

/* Told of each application, for instance to validate it (8.10). Both programs die when it returns.
 */
typedef void OptimiseWatcher(const char *description, const Program *before, const Program *after,
                             void *context);

/* Applies the passes, the same way every time. The result has the original's outcome columns and
 * borrows from it; the caller frees it. `watcher` may be NULL. */
Program *optimise_program(const Program *original, OptimiseWatcher *watcher, void *context);
