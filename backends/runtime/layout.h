/* Where the copies of a test's memory lie, and how they are made fresh. Variable v of the copy
 * that runs i-th is at bases[v] + offsets[i]. */
#pragma once

#include "setting.h"
#include "test.h"

/* The memory that the workers of one instance share. */
typedef struct Space {
    unsigned char *bytes; /* aligned to a page */
    size_t size;
    size_t page;
    size_t plane;    /* each variable's part, when they lie apart */
    uint32_t copies; /* that the rows have room for */
    unsigned char *rows[MOST_THREADS];
} Space;

/* Each worker computes the same layout for itself, so that running reads no shared line but the
 * test's own. */
typedef struct Layout {
    const Test *test;
    const Space *space;
    uint32_t copies, stride;
    bool is_interleaved; /* other variables lie between the copies of one */
    unsigned char **bases;
    uint32_t *offsets;
} Layout;

/* Copies by their position in memory. */
typedef struct Span {
    uint32_t first, count;
} Span;

Space space_new(const Test *test);

/* `bases` has room for each variable. */
Layout layout_new(const Test *test, const Space *space, unsigned char **bases);
void layout_arrange(Layout *layout, const Setting *setting, uint64_t seed);

void layout_reset(const Layout *layout, uint32_t variable, Span span);
/* Read or flush every line of the variable, in all copies. */
void layout_touch(const Layout *layout, uint32_t variable);
void layout_flush(const Layout *layout, uint32_t variable);
