/* Tells the runtime about a test: its memory, its result rows and how to print its outcomes. */
#pragma once

#include "model/lang/outcome.h"

/* Appends the contents of `fenceline_description`, which are the same for every target.
 * A binary that runs by itself marks the outcomes in `forbidden`, which may be NULL, and exits 1
 * if it sees one. */
void describe_test(Text *out, const Program *program, const OutcomeSet *forbidden);
