/* The Power storage subsystem of Sarkar et al. with coherence points (thesis, 2.5.1 and 4.4.2):
 * one function for each transition. Those that return bool change the state only when enabled. */
#pragma once

#include <stddef.h>

#include "model/lang/value.h"
#include "tests/reference/bits.h"

enum {
    REFERENCE_THREADS = 4,
    BARRIER_LOCATION = BITS, /* in a Name */
    INITIAL_WRITE = BITS,    /* in place of an item */
};

/* An item is a write or a barrier. It is named by its place among those of its thread and location,
 * so that states do not differ by the order in which items arrived. */
typedef struct Name {
    uint32_t thread, location, position;
    Value value;
} Name;

typedef Bits Items;

/* Shared by all the states of one search, and grows as it meets new items. */
typedef struct Names {
    uint32_t count;
    bool overflowed; /* the search is void */
    Name of[BITS];
    Items by_thread[REFERENCE_THREADS], by_location[BITS + 1];
} Names;

/* Definition 25. All zeroes is the initial state; initial writes are in every list and past the
 * coherence point, and are left out.
 *
 * A thread's list is held as a set, with what the rules ask of its order held apart: the items of
 * the other kind that precede an item in its own thread's list. The last write to a location in a
 * list is the coherence-latest one there. */
typedef struct Storage {
    Items seen, past_coherence_point;
    Items propagated_to[REFERENCE_THREADS];
    struct {
        Items coherence_before; /* of a write, transitively */
        Items preceding;        /* a barrier's group A; the barriers before a write */
    } at[BITS];
} Storage;

/* How many of its first bytes can differ from zero. */
size_t storage_size(const Storage *storage);

/* The write that a read would be given, or INITIAL_WRITE. */
uint32_t last_write(const Names *names, const Storage *storage, uint32_t thread, uint32_t location);
/* The last of a location's writes; coherence must be total. */
uint32_t final_write(const Names *names, const Storage *storage, uint32_t location);
uint32_t last_barrier(const Names *names, const Storage *storage, uint32_t thread);

uint32_t accept_write(Names *names, Storage *storage, uint32_t thread, uint32_t location,
                      Value value);
void accept_barrier(Names *names, Storage *storage, uint32_t thread);
bool commit_coherence(const Names *names, Storage *storage, uint32_t first, uint32_t second);
bool reach_coherence_point(const Names *names, Storage *storage, uint32_t write);
/* Propagate write, or propagate barrier. */
bool propagate(const Names *names, Storage *storage, uint32_t item, uint32_t thread);

/* The two conditions of acknowledging a sync. */
bool is_propagated(const Storage *storage, uint32_t barrier, uint32_t thread);
bool group_a_is_past_coherence_point(const Storage *storage, uint32_t barrier);

/* For a store-conditional straight after its load-reserve. */
bool store_conditional_may_succeed(const Names *names, const Storage *storage, uint32_t thread,
                                   uint32_t location);
void accept_store_conditional(Names *names, Storage *storage, uint32_t thread, uint32_t location,
                              Value value);
