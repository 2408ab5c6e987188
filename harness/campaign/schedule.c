#include "harness/campaign/schedule.h"

#include <math.h>

static const double EXTRA_SHARES = 2;
static const double SHORTEST_SLICE = 0.002;
static const double GRACE_FRACTION = 0.1, GRACE_SECONDS = 2;

static double budget_left(const Schedule *schedule, double now) {
    return schedule->config->budget - (now - schedule->started);
}

static double units_left(const Schedule *schedule) {
    return (double)(schedule->total - schedule->done);
}

/* What is left once the later tests' searches and builds, at the cost so far, are taken out. */
static double hardware_left(const Schedule *schedule, double now) {
    const double overhead = now - schedule->started - schedule->hardware_seconds;
    const double each = schedule->prepared ? overhead / (double)schedule->prepared : 0;
    return budget_left(schedule, now) - each * (double)(schedule->total - schedule->prepared);
}

Slice schedule_first(const Schedule *schedule, double now) {
    const Config *config = schedule->config;
    Slice slice = {config->iterations, config->time};
    if (config->budget > 0) {
        /* Laplace's estimate of the chance that a test will need its extra shares. */
        const double needy = (double)(schedule->extended + 1) / (double)(schedule->ran + 2);
        const double shares = 1 + (units_left(schedule) - 1) * (1 + EXTRA_SHARES * needy);
        const double share = fmax(hardware_left(schedule, now) / shares, SHORTEST_SLICE);
        slice.seconds = config->time > 0 ? fmin(share, config->time) : share;
    }
    return slice;
}

bool schedule_more(const Schedule *schedule, double now, Slice first, Slice spent, Slice *more) {
    const Config *config = schedule->config;
    if (config->budget <= 0 || (config->iterations > 0 && spent.iterations >= config->iterations))
        return false;
    const double kept_for_others = (units_left(schedule) - 1) * first.seconds;
    more->seconds =
        fmin(EXTRA_SHARES * first.seconds, hardware_left(schedule, now) - kept_for_others);
    if (config->time > 0)
        more->seconds = fmin(more->seconds, config->time - spent.seconds);
    more->iterations = config->iterations > 0 ? config->iterations - spent.iterations : 0;
    return more->seconds >= SHORTEST_SLICE;
}

bool schedule_overrun(const Schedule *schedule, double now) {
    const double budget = schedule->config->budget;
    return budget > 0 && -budget_left(schedule, now) > GRACE_FRACTION * budget + GRACE_SECONDS;
}

double schedule_seconds_left(const Schedule *schedule, double now) {
    const Config *config = schedule->config;
    if (config->budget > 0 && config->iterations == 0 && config->time <= 0)
        return fmax(budget_left(schedule, now), 0);
    if (schedule->done == 0)
        return config->iterations == 0 ? config->time * units_left(schedule) : -1;
    const double overhead =
        (now - schedule->started - schedule->hardware_seconds) / (double)schedule->prepared;
    return schedule->hardware_seconds / (double)schedule->done * units_left(schedule) +
           overhead * (double)(schedule->total - schedule->prepared);
}
