/* The state of WOMM and its operations, issue and commit (section 3 of the paper).
 *
 * Issuing an instruction, and committing anything but a read or an acquire, involves no choice and
 * never disables another operation. machine_run does all of those, and the caller chooses the rest.
 *
 * An acquire load is a read and an acquire in one item, and a release store a write and a release.
 * They take no lock, so the acquire follows just the release whose value it reads.
 *
 * A machine owns no memory, so that a search can copy it. */
#pragma once

#include "model/history/inquiry.h"

typedef struct Operation {
    uint8_t item;
    bool commits; /* or issues */
} Operation;

typedef struct Machine {
    /* The memory state. One order holds the items of every location: an acquire or release item is
     * in all of the paper's pomsets, so each of those is this order, restricted to a location. */
    History pomset;
    AccessSet acquires, releases; /* of locks, and the loads and stores that are such */
    AccessSet committed;
    AccessSet ready; /* reads and acquires that their own instruction queue does not hold back */
    uint32_t operation_count;
    Operation operations[2 * MAX_ACCESSES]; /* the trace, for the instructions that have an item */
} Machine;

/* Space for each processor's registers, which machine_run recomputes. The owner frees `arena`. */
typedef struct RegisterFiles {
    Value *values[MAX_THREADS];
    bool *defined[MAX_THREADS];
    Arena arena;
} RegisterFiles;

RegisterFiles register_files_new(const Program *program);

/* Does every operation that is not a choice, and sets `ready`, the ending and the registers.
 * False when the pomset is full. */
bool machine_run(Machine *machine, RegisterFiles *files, Inquiry *inquiry);

/* Figure 5: the write items that a ready read may return. */
AccessSet consistent_read(const Machine *machine, uint32_t read);
/* The writes that would also be ordered before the read, were it to return one. */
AccessSet machine_publishers(const Machine *machine, uint32_t read);
void commit_read(Machine *machine, uint32_t read, uint32_t write);

/* Whether the location of a ready acquire is free. The paper also lets a processor acquire what it
 * holds, but the tests' locks are not recursive: no back end would compile that. */
bool can_acquire(const Machine *machine, uint32_t acquire);
void commit_acquire(Machine *machine, uint32_t acquire);
/* The committed acquires of the same location. */
AccessSet machine_rivals(const Machine *machine, uint32_t acquire);
