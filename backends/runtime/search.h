/* What all instances share: the iterations and time that are left, the tuner and the histogram.
 * An instance takes a turn, runs it, and hands in its tallies. */
#pragma once

#include <pthread.h>

#include "options.h"
#include "tally.h"
#include "tuner.h"

/* The distinct outcomes that a run may have. */
enum {
    MOST_OUTCOMES = 1 << 20
};

typedef struct Turn {
    Setting setting;
    uint64_t seed;
    uint64_t iterations; /* at most; 0 when the run is over */
    double cost;         /* the turn ends with the round that passes it */
    uint32_t lock_spins;
} Turn;

typedef struct Search {
    const Test *test;
    const Options *options;
    double started;
    double iteration_price; /* in seconds */
    double ticks_per_nanosecond;

    pthread_mutex_t lock; /* guards the rest */
    Tuner *tuner;
    uint64_t turns, unclaimed, attempted;
    Table outcomes;
    Setting *first_settings; /* by the outcome's number */
    uint64_t ended_early[THREAD_UNDEF + 1], filtered;
    int64_t *values;
} Search;

Search *search_new(const Test *test, const Options *options);

/* What so many iterations in so much time take from the run's limits, in seconds. */
double search_cost(const Search *search, uint64_t iterations, double seconds);

Turn search_take_turn(Search *search);
/* Each tally holds one worker's share of the turn, whose iterations took `seconds`. */
void search_hand_in(Search *search, const Turn *turn, Tally *const *tallies, double seconds);

/* The setting that showed the outcome best. The caller holds the lock. */
const Setting *search_best_setting(const Search *search, uint32_t outcome);
