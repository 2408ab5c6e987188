/* A candidate execution as an AO process (section 2.3): a step for each access, with the reads that
 * it must have linked before it is complete. Registers pass values inside a thread, so they appear
 * only as those dependencies. */
#pragma once

#include "model/history/inquiry.h"

typedef struct Process {
    /* The candidate's accesses, then the `skipped` stores, then the `finals`. */
    History steps;
    AccessSet reads;   /* the finals among them */
    AccessSet writes;  /* those that the candidate performs */
    AccessSet skipped; /* stores whose guard is false. They have no value and hide nothing. */
    AccessSet finals;  /* a read after all the threads, of each observed location that is written */

    AccessSet guards[MAX_ACCESSES]; /* the reads that decide whether and where a store writes */
    AccessSet needs[MAX_ACCESSES];  /* those, and the reads that its value is computed from */
    /* For a read: the reads that decide whether earlier stores of its thread hit its location. */
    AccessSet obstacles[MAX_ACCESSES];
    AccessSet register_needs[MAX_OBSERVED];
    uint8_t final_of[MAX_OBSERVED]; /* the final read, or NO_ACCESS */

    VECTOR(AccessSet) scratch; /* kept between candidates; the owner frees `items` */
} Process;

/* False when the steps do not fit. The finals have no values yet. */
bool process_build(Process *process, const History *candidate, bool with_skipped, Inquiry *inquiry);

/* The steps of a thread's statements from `from` up to `to`. */
AccessSet process_steps(const Process *process, uint32_t thread, uint32_t from, uint32_t to);
