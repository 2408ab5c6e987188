/* What changed between two stored runs. */
#pragma once

#include "harness/cli/command.h"

/* Takes run folders, and prints the changes. EXIT_VIOLATION if `after` has a forbidden outcome that
 * `before` did not, and that is not known. */
ExitCode compare_runs(const char *before, const char *after);
