/* Starts programs directly, with no shell, and never leaves one behind: a child and its own
 * children are killed at the deadline or by budget_cancel_all, and the child dies with us. */
#pragma once

#include <stdbool.h>

#include "model/support/error.h"
#include "model/support/text.h"

typedef struct Process {
    const char *const *arguments; /* end in NULL; the first is looked up in PATH */
    const Text *input;            /* or NULL */
    double timeout;               /* seconds */
    bool output_resets_timeout;   /* a watchdog: the limit is on silence, not on the whole run */
} Process;

/* Appends the standard output to `output`, which may be NULL. True when the program exits with 0;
 * otherwise the error says how it ended and quotes the start of its standard error. */
bool process_run(const Process *process, Text *output, Error *error);

/* Whether PATH has the program or, if the name has a slash, whether it can be executed. */
bool process_exists(const char *program);
