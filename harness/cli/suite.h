/* Takes the tests that a command's PATH arguments name through some work, spread over the cores. */
#pragma once

#include "harness/cli/command.h"

/* Runs in a worker thread. Appends what the user should see to `out`. */
typedef ExitCode TestWork(const Program *program, const Config *config, void *context, Text *out);

/* Prints each test's text on standard output, in the order of the files, and returns the worst
 * code. A file that does not parse is reported, counts as bad input, and stops nothing. */
ExitCode for_each_test(const Config *config, StringList paths, TestWork *work, void *context);

/* One test, which the caller frees; or NULL, once the cause has been reported. */
Program *load_test(const Config *config, const char *path);

/* Prints on standard error what is legal in the test but probably a slip. */
void warn_about_test(const Program *program);
