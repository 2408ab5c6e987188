/* What the runtime and a compiled test expect of each other. A compiled test defines
 * `fenceline_threads`; the toolchain adds `fenceline_description`. */
#pragma once

#include <stdint.h>

/* Every field is pointer-sized, so field k is at k * sizeof(void *) on every target. */
typedef struct Batch {
    uintptr_t count;         /* of copies to run, in order; at least 1 */
    const uint32_t *offsets; /* for each copy: the bytes to add to every base */
    unsigned char *rows;    /* for each copy in turn: one result row, laid out by backends/rows.h */
    uintptr_t lock_spins;   /* failed attempts at a lock before the copy is given up; at least 1 */
    unsigned char *bases[]; /* for each variable. An array's cells are packed; all are aligned. */
} Batch;

/* How a thread left one copy. A lock is a 32-bit word: 0 when free, 1 when held. */
typedef enum ThreadStatus {
    THREAD_FINISHED,
    THREAD_LOOP_BOUND,
    THREAD_LOCK_GAVE_UP,
    THREAD_UNDEF
} ThreadStatus;

/* Runs one test thread over the batch, with the target's C calling convention. */
typedef void ThreadCode(const Batch *batch);

extern ThreadCode *const fenceline_threads[];
/* Written by backends/describe.h; aligned to 8 bytes and followed by a NUL. */
extern const char fenceline_description[];
