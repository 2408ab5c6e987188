#include "harness/hardware/placement.h"

#include <stdlib.h>

#include "model/support/alloc.h"

#define NO_CPU UINT32_MAX

typedef struct Candidate {
    bool is_taken;
    bool is_hopeless;      /* no instance can be built around it */
    uint32_t neighbours;   /* free CPUs that are nearer to it than the class */
    uint32_t spread;       /* the sum of its distances to the instance being built */
    PlacementClass widest; /* and the greatest of them */
} Candidate;

typedef struct Planner {
    const Machine *machine;
    PlacementClass kind;
    Candidate *candidates;
    uint32_t count;
} Planner;

static void set_taken(Planner *planner, uint32_t cpu, bool is_taken) {
    planner->candidates[cpu].is_taken = is_taken;
    for (uint32_t other = 0; other < planner->count; other++) {
        if (machine_distance(planner->machine, cpu, other) < planner->kind)
            planner->candidates[other].neighbours += is_taken ? UINT32_MAX : 1;
    }
}

/* The farthest CPU that stays within the class. Among equals, the one from the fullest
 * neighbourhood, so that no neighbourhood is left at the end with only itself to pair with. */
static uint32_t next_member(const Planner *planner) {
    const Candidate *best = NULL;
    for (const Candidate *at = planner->candidates; at < planner->candidates + planner->count;
         at++) {
        if (at->is_taken || at->is_hopeless || at->widest > planner->kind)
            continue;
        if (!best || at->spread > best->spread ||
            (at->spread == best->spread && at->neighbours > best->neighbours))
            best = at;
    }
    return best ? (uint32_t)(best - planner->candidates) : NO_CPU;
}

static void join_instance(Planner *planner, uint32_t cpu) {
    set_taken(planner, cpu, true);
    for (uint32_t other = 0; other < planner->count; other++) {
        Candidate *candidate = &planner->candidates[other];
        const PlacementClass distance = machine_distance(planner->machine, cpu, other);
        candidate->spread += distance;
        candidate->widest = distance > candidate->widest ? distance : candidate->widest;
    }
}

typedef enum Attempt {
    ATTEMPT_BUILT,
    ATTEMPT_FAILED,
    ATTEMPT_OUT_OF_CPUS
} Attempt;

static Attempt build_instance(Planner *planner, uint32_t *members, uint32_t width) {
    for (uint32_t cpu = 0; cpu < planner->count; cpu++) {
        planner->candidates[cpu].spread = 0;
        planner->candidates[cpu].widest = PLACEMENT_SAME_CPU;
    }
    uint32_t size = 0;
    bool reaches_class = false;
    for (uint32_t cpu; size < width && (cpu = next_member(planner)) != NO_CPU;) {
        reaches_class |= planner->candidates[cpu].widest == planner->kind;
        join_instance(planner, cpu);
        members[size++] = cpu;
    }
    if (size == 0)
        return ATTEMPT_OUT_OF_CPUS;
    if (size == width && reaches_class)
        return ATTEMPT_BUILT;
    planner->candidates[members[0]].is_hopeless = true;
    while (size > 0)
        set_taken(planner, members[--size], false);
    return ATTEMPT_FAILED;
}

static Placement place(const Machine *machine, PlacementClass kind, uint32_t width) {
    const uint32_t count = machine_cpu_count(machine);
    Planner planner = {machine, kind, xcalloc(count, sizeof(Candidate)), count};
    for (uint32_t cpu = 0; cpu < count; cpu++)
        set_taken(&planner, cpu, false);

    Placement placement = {.kind = kind, .cpus = xcalloc(count, sizeof(uint32_t))};
    uint32_t used = 0;
    for (Attempt attempt;
         (attempt = build_instance(&planner, placement.cpus + used, width)) != ATTEMPT_OUT_OF_CPUS;)
        used += attempt == ATTEMPT_BUILT ? width : 0;
    placement.instances = used / width;
    for (uint32_t cpu = 0; cpu < count; cpu++) {
        if (!planner.candidates[cpu].is_taken)
            placement.cpus[used++] = cpu;
    }
    free(planner.candidates);
    return placement;
}

Plan plan_new(const Machine *machine, uint32_t threads) {
    REQUIRE(threads > 0);
    const uint32_t cpus = machine_cpu_count(machine);
    Plan plan = {.width = threads < cpus ? threads : cpus};
    for (uint32_t kind = 0; kind < PLACEMENT_CLASS_COUNT; kind++) {
        const Placement placement = place(machine, (PlacementClass)kind, plan.width);
        if (placement.instances > 0)
            plan.placements[plan.count++] = placement;
        else
            free(placement.cpus);
    }
    REQUIRE(plan.count > 0);
    return plan;
}

void plan_free(Plan *plan) {
    for (uint32_t i = 0; i < plan->count; i++)
        free(plan->placements[i].cpus);
    plan->count = 0;
}
