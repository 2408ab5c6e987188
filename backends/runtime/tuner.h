/* Chooses settings while the test runs, to maximise the weighted sum of the logarithms of the
 * outcomes' counts. One more sighting is then worth 1/count, so the rarest outcomes pull hardest,
 * and yet each outcome keeps its share of the time. */
#pragma once

#include "setting.h"

/* A goal is something to see often. Outcomes that turn up after the goals run out, which are the
 * rare ones, share the last. */
enum {
    GOAL_ITERATIONS,
    GOAL_FIRST_OUTCOME,
    MOST_GOALS = 96
};

/* What running one setting for a while gave. Its cost and its iterations are not 0. */
typedef struct Yield {
    double cost; /* in seconds */
    double hits[MOST_GOALS];
} Yield;

typedef struct Tuner Tuner;

/* `first` is where the search starts, or NULL. */
Tuner *tuner_new(uint64_t seed, const Setting *first, bool has_spare_cpus);

uint32_t tuner_goal(uint32_t outcome);
/* Declares an outcome when it is first seen. */
void tuner_add_outcome(Tuner *tuner, uint32_t outcome, double weight);

/* What to run next, and for what cost. */
Setting tuner_choose(Tuner *tuner, double *cost);
void tuner_learn(Tuner *tuner, const Setting *setting, const Yield *yield);

/* The setting that shows the outcome most often, or NULL if it has no goal to itself. */
const Setting *tuner_best_for(const Tuner *tuner, uint32_t outcome);
