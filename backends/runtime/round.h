/* One worker's part in a round: make many copies of the test's memory fresh, run the test over
 * them, and count the results. A worker is a pinned thread that runs one test thread or, when
 * they are folded, several in turn. All workers of an instance make the same calls. */
#pragma once

#include "barrier.h"
#include "search.h"

typedef struct Worker {
    const Test *test;
    double ticks_per_nanosecond;
    Barrier barrier;
    Batch *batch;
    Layout layout;
    Tally tally;
    Setting setting;
    Dice common; /* rolls the same in every worker */
    Dice own;

    /* The round's pattern. */
    Dice pattern;
    uint32_t threads[MOST_THREADS], thread_count; /* this worker's, in order */
    uint8_t worker_of[MOST_THREADS];
    uint32_t lag;
} Worker;

Worker *worker_new(const Search *search, const Space *space, Barrier barrier);
void worker_begin_turn(Worker *worker, const Turn *turn);

/* Both take the same count, of at most the layout's copies. */
void round_run(Worker *worker, uint32_t copies);
void round_count(Worker *worker, uint32_t copies);
