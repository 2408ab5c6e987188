/* Which tests a run is to do: the suite, named uniquely and cut down to one shard. */
#pragma once

#include "harness/cli/command.h"
#include "model/support/alloc.h"
#include "model/support/hash.h"

typedef struct ListedTest {
    const char *path, *name;
    const char *id;      /* the name, made unique in the suite */
    const char *source;  /* of a pipe, which cannot be read again; else NULL */
    const char *problem; /* why the file does not parse; or NULL */
} ListedTest;

/* The owner calls roster_free. */
typedef struct Roster {
    Arena arena;
    VECTOR(ListedTest) tests; /* of this shard */
    size_t suite_size;
    Digest suite_digest; /* of the tests' names and contents, wherever the files lie */
} Roster;

/* Reports the paths that it cannot read, and plans the rest. A file that does not parse is planned
 * all the same, so that its error is stored. */
ExitCode roster_make(Roster *roster, const Config *config);
void roster_free(Roster *roster);

/* Reads the test again, so that a large suite need not stay in memory. The caller frees it. */
Program *listed_test_load(const ListedTest *test, const Config *config, Error *error);

Digest test_hash(const Program *program);
