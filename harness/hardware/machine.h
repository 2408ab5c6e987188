/* This machine's topology and the CPUs that we may use, through hwloc. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "model/support/error.h"

typedef struct Machine Machine;

/* NULL on failure. machine_close takes NULL. */
Machine *machine_open(Error *error);
void machine_close(Machine *machine);

/* The allowed CPUs, by their operating-system numbers in ascending order. They may be sparse. */
uint32_t machine_cpu_count(const Machine *machine);
uint32_t machine_cpu(const Machine *machine, uint32_t index);

/* A new reference to the "topology" object of run.json. */
json_t *machine_topology(const Machine *machine);
