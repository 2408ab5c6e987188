/* Whether one program adds behaviour to another under one model (thesis, Definition 73). Adding
 * behaviour counts as a violation. */
#pragma once

#include "harness/cli/command.h"

ExitCode compare_programs(const Config *config, const char *first_path, const char *second_path);

/* Validates each optimisation that applies to each test, one application at a time (thesis, 8.10).
 */
ExitCode compare_optimisations(const Config *config, StringList paths);
