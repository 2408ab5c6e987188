/* Plans where a test's threads run: for each placement class, as many instances side by side as
 * the allowed CPUs hold. The owner calls plan_free. */
#pragma once

#include "harness/hardware/machine.h"

typedef struct Placement {
    PlacementClass kind;
    uint32_t instances;
    /* Every allowed CPU, as an index for machine_cpu: each instance's in turn, then spare ones. */
    uint32_t *cpus;
} Placement;

typedef struct Plan {
    uint32_t width; /* CPUs in an instance; fewer than the test's threads when they are folded */
    Placement placements[PLACEMENT_CLASS_COUNT]; /* nearest first */
    uint32_t count;                              /* at least 1 */
} Plan;

Plan plan_new(const Machine *machine, uint32_t threads);
void plan_free(Plan *plan);
