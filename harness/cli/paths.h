/* Finds the test files that PATH arguments name: files, folders and @lists. */
#pragma once

#include "harness/cli/command.h"
#include "model/support/keyset.h"

/* The owner calls test_files_free. */
typedef struct TestFiles {
    VECTOR(char *) paths; /* as named, a folder's in byte order, and each file once */
    KeySet visited;
} TestFiles;

/* Reports each path that cannot be read, as bad input, and goes on with the rest. Finding no test
 * at all is reported as incomplete. */
ExitCode test_files_find(TestFiles *files, StringList paths);
void test_files_free(TestFiles *files);

/* The command's arguments or, when it has none, the configured suites. */
StringList invocation_paths(const Invocation *invocation);
