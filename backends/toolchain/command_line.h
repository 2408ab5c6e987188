/* A compiler's command line. It borrows its words; all zeroes is empty, and free(items) ends it. */
#pragma once

#include "model/support/alloc.h"
#include "model/support/error.h"
#include "model/support/text.h"

typedef VECTOR(const char *) CommandLine;

/* `words` ends in NULL, and so do the items afterwards. */
void command_add_all(CommandLine *command, const char *const *words);
#define COMMAND_ADD(command, ...)                                                                  \
    command_add_all((command), (const char *const[]){__VA_ARGS__, NULL})

/* `input` and `output` may be NULL. */
bool command_run(const CommandLine *command, const Text *input, Text *output, Error *error);
