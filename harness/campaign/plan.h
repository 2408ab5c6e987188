/* Which tests a run is to do: the suite, named uniquely and cut down to one shard. */
#pragma once

#include "harness/cli/command.h"
#include "model/support/alloc.h"
#include "model/support/hash.h"

typedef struct PlannedTest {
    const char *path, *name;
    const char *id; /* the name, made unique in the suite */
} PlannedTest;

/* The owner calls plan_free. */
typedef struct Plan {
    Arena arena;
    VECTOR(PlannedTest) tests; /* of this shard */
    size_t suite_size;
    Digest suite_digest; /* of the tests' names and contents, wherever the files lie */
} Plan;

/* Reports the paths that it cannot read, and plans the rest. A file that does not parse is planned
 * all the same, so that its error is stored. */
ExitCode plan_make(Plan *plan, const Config *config);
void plan_free(Plan *plan);

Digest test_hash(const Program *program);
