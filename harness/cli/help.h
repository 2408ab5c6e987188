/* The text of --help. */
#pragma once

#include <stdio.h>

#include "harness/cli/command.h"

/* `commands` ends in NULL. */
void help_overview(FILE *out, const Command *const *commands);
void help_command(FILE *out, const Command *command);
