/* Reads a test in herdtools7's C litmus format. The caller frees the program. On failure these
 * return NULL, and the error gives the file, line and column, the source line, a caret and the
 * cause. */
#pragma once

#include <stddef.h>

#include "model/lang/program.h"
#include "model/support/error.h"

enum {
    DEFAULT_UNROLL = 2,
    MAX_UNROLL = 64,
    MAX_SOURCE_BYTES = 1 << 20,
    MAX_TOKENS = 1 << 18,
    MAX_NAME_LENGTH = 200,
    /* Of statements, parentheses and operators as written. Code that recurses over a parsed Expr or
     * Prop goes at most a few times as deep. */
    MAX_NESTING = 256,
    MAX_BRANCH_DEPTH = 512 /* of STMT_IF, once loops are unrolled */
};

/* A loop's body runs at most `unroll` times, unless a counter is sure to end the loop within
 * MAX_UNROLL turns. `path` names the bytes in messages. */
Program *parse_litmus(const char *path, const void *bytes, size_t length, uint32_t unroll,
                      Error *error);
Program *parse_litmus_file(const char *path, uint32_t unroll, Error *error);

/* Reads a condition on the program's outcome, written as in `exists` or as a histogram's state
 * ("0:r1=0; x=1;"). The result lives in `arena`. */
const Prop *parse_outcome_condition(const Program *program, const char *text, Arena *arena,
                                    Error *error);
