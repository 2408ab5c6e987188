/* Makes a failing random test smaller. */
#pragma once

#include "model/lang/program.h"

typedef bool Failure(const Program *program, void *context);

/* NULL when the text is no valid test. The caller frees the program. */
Program *try_parse(const char *text);

/* Drops lines and relaxes orders for as long as the test parses and `fails`. The caller frees the
 * result. */
char *shrink_program(const char *text, Failure *fails, void *context);
