/* One self-contained HTML page over any number of runs (docs/report.md). */
#pragma once

#include <stdbool.h>

#include "model/support/error.h"

/* Covers every run at or below `results`. A damaged run is named on the page, and is no error. */
bool report_write(const char *results, const char *page, Error *error);
