/* Conventional names of cycles: a family such as MP, then a word for each thread.
 * Different cycles have different names, so a name can stand for its cycle. */
#pragma once

#include "harness/generate/cycle.h"

/* The one rotation of a closed cycle that stands for them all: that of its family, if it has one.
 */
Cycle cycle_canonical(const Cycle *cycle);

/* Appends the name of a canonical cycle. */
void cycle_name(Text *out, const Cycle *cycle);

/* The closed cycle that a name describes. */
bool cycle_from_name(const char *name, Cycle *cycle, Error *error);
