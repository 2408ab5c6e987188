/* The vocabulary of test names, for writing them (name.c) and reading them (unname.c). */
#pragma once

#include "harness/generate/cycle.h"

/* A shape gives the first and last access of each thread: message passing is "WW+RR". */
typedef struct Family {
    const char *name, *shape;
    bool one_location;
} Family;

/* NULL past the last. */
const Family *family_at(size_t index);

/* "rlx", "acq", "rel", "ar" or "sc". */
const char *order_word(Order order);

/* Appends the word for an edge within a thread: "po", "rfi", "addr", "fence.rel"... */
void print_edge_word(Text *out, const Edge *edge);

/* Whether that word tells the direction of the edge's first access, or of its last. */
bool word_tells_from(const Edge *edge);
bool word_tells_to(const Edge *edge);
