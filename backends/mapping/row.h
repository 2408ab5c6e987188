/* One row of a mapping: the instructions for one operation, read from text such as
 * "sync; ld; cmp; bc; isync". Built-in tables and users' rows are written alike. */
#pragma once

#include "backends/code.h"

typedef enum Operation {
    OPERATION_LOAD,
    OPERATION_STORE,
    OPERATION_FENCE,
    OPERATION_RMW,
    OPERATION_CAS,
    OPERATION_LOCK,
    OPERATION_UNLOCK,
} Operation;

enum {
    MAX_ROW_STEPS = 8
};

typedef struct RowStep {
    bool is_branch; /* "cmp; bc": a control dependency on the value read. Otherwise a fence. */
    Fence fence;
} RowStep;

typedef struct RowSteps {
    RowStep items[MAX_ROW_STEPS];
    uint32_t count;
} RowSteps;

typedef struct Row {
    RowSteps before, after; /* the access; a fence's row has only `before` */
    bool acquires;          /* the access reads with ldar or ldaxr */
    bool releases;          /* it writes with stlr or stlxr */
    bool branches;          /* "cmp; bc" on the value read, inside an exclusive pair */
    bool exchanges;         /* a store is an xchg */
} Row;

/* The error gives the cause, and leaves the place to the caller. */
bool row_parse(Row *row, const char *sequence, Operation operation, Architecture architecture,
               Error *error);
