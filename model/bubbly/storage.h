/* A program state, packed into bytes: where each thread is, and the Power storage subsystem.
 *
 * The storage subsystem is kept as views. A write takes its place in coherence order when it is
 * issued, and reaches a thread only when that thread needs it to. A view holds a place in coherence
 * order for each location. Each thread has `seen`, the newest writes that have reached it, and
 * `fenced`, those that its next write must follow everywhere. Each write carries the `fenced` of
 * its thread. `point` marks the writes that are past their coherence point. The closure of a view
 * adds the view of every write at or before it. */
#pragma once

#include "model/bubbly/tree.h"

enum {
    STORAGE_MOST_WRITES = UINT8_MAX /* to one location, of those that a state still needs */
};

/* Equal states have equal `bytes`. The owner calls program_state_free. */
typedef struct ProgramState {
    uint32_t threads, locations, value_size;
    VECTOR(uint8_t) bytes;
} ProgramState;

/* The initial writes, with every thread at position 0. */
ProgramState program_state_start(const Program *program);
ProgramState program_state_copy(const ProgramState *state);
void program_state_load(ProgramState *state, const void *bytes, size_t length);
void program_state_free(ProgramState *state);

uint32_t program_state_position(const ProgramState *state, uint32_t thread);
void program_state_move(ProgramState *state, uint32_t thread, uint32_t position);
/* The write just executed if it could race with the next step, or else 0. */
uint32_t program_state_last_write(const ProgramState *state);
void program_state_set_last_write(ProgramState *state, uint32_t access);
/* Orders each set of twin threads, so that states that differ by a swap of twins are equal. */
void program_state_sort_twins(ProgramState *state, const Analysis *analysis);

/* A location's writes are numbered from 0 in coherence order. */
uint32_t storage_writes(const ProgramState *state, uint32_t location);
Value storage_value(const ProgramState *state, uint32_t location, uint32_t write);
Value storage_last_value(const ProgramState *state, uint32_t location);
/* The oldest write that the thread may read. */
uint32_t storage_seen(const ProgramState *state, uint32_t thread, uint32_t location);
/* The oldest write that the thread's next one may directly follow, perhaps after a barrier. */
uint32_t storage_first_slot(const ProgramState *state, uint32_t thread, uint32_t location,
                            bool after_barrier);

/* Propagates the write to the thread, along with all that is fenced before it. */
void storage_propagate(ProgramState *state, uint32_t thread, uint32_t location, uint32_t write);
void storage_accept_write(ProgramState *state, uint32_t thread, uint32_t location, uint32_t after,
                          Value value);
void storage_reach_coherence_point(ProgramState *state, uint32_t location, uint32_t write);
void storage_lwsync(ProgramState *state, uint32_t thread);
void storage_sync(ProgramState *state, uint32_t thread);

/* Each takes what every thread has yet to do, and forgets what cannot affect that. */
void storage_forget_views(ProgramState *state, const Summary *const *futures);
void storage_forget_writes(ProgramState *state, const Summary *const *futures);
