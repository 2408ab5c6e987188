/* A candidate execution as an AO process (section 2.3): a step for each access, with the reads that
 * it must have linked before it is complete. Registers pass values inside a thread, so they appear
 * only as those dependencies. */
#pragma once

#include "model/history/inquiry.h"

typedef struct Process {
    /* The candidate's accesses, then the `skipped` stores, then the `finals`. */
    History steps;
    AccessSet reads;   /* the finals among them */
    AccessSet writes;  /* those that the candidate performs, less the `dropped` */
    AccessSet silent;  /* writes of the value that their thread has just read there */
    AccessSet dropped; /* those that IM is to remove, so that nothing can link to them */
    AccessSet skipped; /* stores whose guard is false. They have no value and hide nothing. */
    AccessSet finals;  /* a read after all the threads, of each observed location that is written */

    AccessSet guards[MAX_ACCESSES]; /* the reads that decide whether and where a store writes */
    AccessSet needs[MAX_ACCESSES];  /* those, and the reads that its value is computed from */
    /* For a read: the reads that decide whether earlier stores of its thread hit its location. */
    AccessSet obstacles[MAX_ACCESSES];
    /* For a store: the reads before the last volatile access, which DX cannot repeat for it. */
    AccessSet sealed[MAX_ACCESSES];
    AccessSet pinned; /* reads whose result is used past a volatile access, and so has one value */
    AccessSet register_needs[MAX_OBSERVED];
    uint8_t final_of[MAX_OBSERVED]; /* the final read, or NO_ACCESS */

    VECTOR(AccessSet) scratch; /* kept between candidates; the owner frees `items` */
} Process;

/* False when the steps do not fit. The finals have no values yet. */
bool process_build(Process *process, const History *candidate, bool with_skipped, Inquiry *inquiry);

/* IM is to remove these of the `silent` writes, and keep the others. */
void process_drop(Process *process, AccessSet dropped);

/* Whether the thread has a store to the location's variable after the statement `pc`. */
bool thread_stores_later(const Program *program, uint32_t thread, uint32_t pc, uint32_t location);

/* The steps of a thread's statements from `from` up to `to`. */
AccessSet process_steps(const Process *process, uint32_t thread, uint32_t from, uint32_t to);
