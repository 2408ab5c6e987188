/* The test that is linked into this binary, as read from `fenceline_description`. */
#pragma once

#include "table.h"

enum {
    MOST_THREADS = 32,
    ABSENT = -1
};

typedef struct TestThread {
    uint32_t row_size;
    int32_t status; /* its offset in the row, or ABSENT */
} TestThread;

typedef struct TestVariable {
    uint32_t cell_size, size;
    uint32_t readers, writers; /* a bit for each thread */
    unsigned char *initial;
    bool is_zero;
} TestVariable;

/* A register in a thread's row, or a cell of a variable. */
typedef struct TestValue {
    const char *name;
    int32_t thread; /* ABSENT for a cell */
    uint32_t variable;
    uint32_t offset; /* in the row or the variable */
    uint32_t size;
    bool is_signed;
} TestValue;

typedef struct Formula Formula;

typedef struct Test {
    const char *name;
    TestThread threads[MOST_THREADS];
    uint32_t thread_count;
    TestVariable *variables;
    uint32_t variable_count;
    TestValue *values; /* the first `outcome_width` make up an outcome; the rest, the filter */
    uint32_t value_count, outcome_width;
    const Formula *filter, *condition;
    const char *quantifier; /* "exists", "~exists" or "forall" */
    const char *condition_text;
    Table forbidden; /* of outcomes */
} Test;

const Test *test_read(const char *description);

bool formula_holds(const Formula *formula, const int64_t *values);
bool test_forbids(const Test *test, const int64_t *outcome);
/* Whether it is what the condition looks for: a witness, or a counterexample to `forall`. */
bool test_asks_about(const Test *test, const int64_t *outcome);
