/* How long each test runs. With a budget, the time that is left is shared among the tests that are
 * left, and one that still lacks outcomes that its architecture allows gets three shares. */
#pragma once

#include "harness/config/config.h"

typedef struct Schedule {
    const Config *config;
    double started;
    size_t total, prepared, done; /* units */
    size_t ran, extended;
    double hardware_seconds;
} Schedule;

/* Limits for one trial; 0 is no limit. */
typedef struct Slice {
    uint64_t iterations;
    double seconds;
} Slice;

Slice schedule_first(const Schedule *schedule, double now);
/* For a test that lacks outcomes after `first`, in which it did `spent`. False when it gets no
 * more. */
bool schedule_more(const Schedule *schedule, double now, Slice first, Slice spent, Slice *more);

/* Whether the budget is so far overrun, by building alone, that the run must stop unfinished. */
bool schedule_overrun(const Schedule *schedule, double now);
/* An estimate, or a negative number while there is none. */
double schedule_seconds_left(const Schedule *schedule, double now);
