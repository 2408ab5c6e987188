/* The test that looks for a cycle, in the C that herd7 reads too. */
#pragma once

#include "harness/generate/cycle.h"

/* Appends the test of a closed cycle. */
void cycle_write_test(Text *out, const Cycle *cycle, const char *name);
