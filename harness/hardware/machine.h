/* This machine's topology and the CPUs that we may use, through hwloc. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "model/support/error.h"

typedef struct Machine Machine;

/* How far apart two CPUs are, from the nearest. A test's class is that of its farthest two. */
typedef enum PlacementClass {
    PLACEMENT_SAME_CPU,
    PLACEMENT_SMT,
    PLACEMENT_SHARED_CACHE,
    PLACEMENT_SAME_PACKAGE,
    PLACEMENT_CROSS_NUMA, /* within one package */
    PLACEMENT_CROSS_PACKAGE,
} PlacementClass;
enum {
    PLACEMENT_CLASS_COUNT = PLACEMENT_CROSS_PACKAGE + 1
};

/* "same-cpu", "smt", "shared-cache", "same-package", "cross-numa" or "cross-package". */
const char *placement_class_name(PlacementClass placement);

/* NULL on failure. machine_close takes NULL. */
Machine *machine_open(Error *error);
/* A machine that need not exist, for tests: `topology` in hwloc's synthetic syntax, and the allowed
 * CPUs as a list such as "0-3,8". */
Machine *machine_imagine(const char *topology, const char *cpus, Error *error);
void machine_close(Machine *machine);

/* The allowed CPUs, by their operating-system numbers in ascending order. They may be sparse. */
uint32_t machine_cpu_count(const Machine *machine);
uint32_t machine_cpu(const Machine *machine, uint32_t index);
/* Takes two indices. */
PlacementClass machine_distance(const Machine *machine, uint32_t first, uint32_t second);

/* A new reference to the "topology" object of run.json. */
json_t *machine_topology(const Machine *machine);
