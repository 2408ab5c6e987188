/* How the workers of one instance wait for each other. Each has a flag in which it counts the
 * meetings that it has come to. There is no read-modify-write, so waiting never disturbs
 * a test's reservations. */
#pragma once

#include <stdatomic.h>

#include "base.h"
#include "cpu.h"

typedef struct Flag {
    _Alignas(SEPARATION) _Atomic uint32_t meetings;
    _Atomic uint32_t ticks; /* when it last came to barrier_agree_on_time */
    /* Apart, so that looking at it never waits for the contended line. */
    _Alignas(SEPARATION) _Atomic bool has_sleepers;
} Flag;

/* One worker's view. */
typedef struct Barrier {
    Flag *flags; /* shared, one for each worker */
    uint32_t workers, self;
    uint32_t meetings;
    uint32_t last_sleep;   /* the meeting at which it last slept */
    uint32_t quick_sleeps; /* in a row, with no work done between them */
} Barrier;

/* Brings the workers together in time, and orders no memory access. */
void barrier_align(Barrier *barrier);

/* Every access of any worker before it is ordered before every access of any worker after it. */
void barrier_meet(Barrier *barrier);

/* Meets, and gives every worker the same answer: cpu_ticks when the last one came. At least one
 * barrier_meet must separate two calls. */
uint32_t barrier_agree_on_time(Barrier *barrier);
