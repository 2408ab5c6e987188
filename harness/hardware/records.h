/* Reads what a test binary prints under --records. */
#pragma once

#include "harness/hardware/placement.h"
#include "harness/hardware/runner.h"

/* One run of the binary. */
typedef struct Launch {
    const Placement *placement;
    uint64_t iterations; /* 0: no limit */
    double seconds;      /* 0: no limit */
    uint64_t seed;
    const char *setting; /* or NULL */
} Launch;

/* Adds the output of a launch that took `seconds` to the histogram: all of it or, if it is
 * malformed or its counts do not add up, none. */
bool records_add(Histogram *histogram, const Launch *launch, const Text *output, double seconds,
                 Error *error);
