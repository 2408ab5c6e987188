/* Compares the fast engine of the bubbly model with the reference explorer. */
#pragma once

#include <stdio.h>

#include "tests/reference/reference.h"

enum {
    DEFAULT_MAX_STATES = 100000
};

typedef struct Tally {
    uint32_t agreed, differed, unfinished;
    /* Among those that agreed. A program needs a kind of step when its answer
     * changes without it. */
    uint32_t needed_merging, needed_speculation, raced, reached_undef;
} Tally;

/* Whether the engine's answer is exact and the reference's. The outcomes of an undefined program
 * do not count. `report`, which may be NULL, gets the differences. */
bool engine_agrees(const Program *program, const ReferenceAnswer *reference, FILE *report);

/* Goes through the seeds from `seed` until the reference has finished `count` programs. Writes each
 * one that differs, shrunk, to `report`. */
Tally compare_random_programs(uint64_t seed, uint32_t count, uint32_t max_states, FILE *report);

void print_tally(FILE *out, Tally tally);
