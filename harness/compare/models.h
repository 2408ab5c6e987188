/* Several models side by side, as tables that are also Markdown. */
#pragma once

#include "harness/cli/paths.h"

/* One test: a row for each outcome, and a column for each of the configured models. */
ExitCode compare_outcomes(const Config *config, const char *path);

/* A suite: a row for each test, with each model's verdict on its condition. */
ExitCode compare_verdicts(const Config *config, const TestFiles *files);
