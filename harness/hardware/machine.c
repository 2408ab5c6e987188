#include "harness/hardware/machine.h"

#include <errno.h>
#include <hwloc.h>
#include <stdlib.h>
#include <string.h>

#include "model/support/alloc.h"

/* What a CPU can share with others. */
typedef enum Level {
    LEVEL_CORE,
    LEVEL_CACHE, /* its outermost */
    LEVEL_NODE,
    LEVEL_PACKAGE,
    LEVEL_COUNT
} Level;

typedef struct Cpu {
    uint32_t number;
    uint64_t within[LEVEL_COUNT]; /* hwloc's identifiers */
} Cpu;

struct Machine {
    VECTOR(Cpu) cpus;
};

const char *placement_class_name(PlacementClass placement) {
    static const char *const names[PLACEMENT_CLASS_COUNT] = {
        "same-cpu", "smt", "shared-cache", "same-package", "cross-numa", "cross-package"};
    return names[placement];
}

/* Where hwloc knows of no core or cache, a CPU has its own; of no package, all are in one. */
static Cpu locate_cpu(const struct hwloc_obj *unit) {
    Cpu cpu = {.number = unit->os_index,
               .within = {[LEVEL_CORE] = unit->gp_index, [LEVEL_CACHE] = unit->gp_index}};
    bool has_node = false;
    for (const struct hwloc_obj *above = unit; above; above = above->parent) {
        if (above->type == HWLOC_OBJ_CORE)
            cpu.within[LEVEL_CORE] = above->gp_index;
        else if (hwloc_obj_type_is_dcache(above->type))
            cpu.within[LEVEL_CACHE] = above->gp_index;
        else if (above->type == HWLOC_OBJ_PACKAGE)
            cpu.within[LEVEL_PACKAGE] = above->gp_index;
        if (!has_node && above->memory_arity > 0) {
            cpu.within[LEVEL_NODE] = above->gp_index;
            has_node = true;
        }
    }
    return cpu;
}

static int compare_cpus(const void *left, const void *right) {
    const uint32_t a = ((const Cpu *)left)->number, b = ((const Cpu *)right)->number;
    return (a > b) - (a < b);
}

/* hwloc has already left out the CPUs that are offline or outside our cgroup. */
static Machine *collect_cpus(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                             Error *error) {
    Machine *machine = xcalloc(1, sizeof *machine);
    for (hwloc_obj_t unit = NULL;
         (unit = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, unit));) {
        if (hwloc_bitmap_isset(allowed, unit->os_index))
            VECTOR_PUSH(machine->cpus, locate_cpu(unit));
    }
    if (machine->cpus.count == 0) {
        error_set(error, "hwloc finds no CPU that this process may use");
        machine_close(machine);
        return NULL;
    }
    qsort(machine->cpus.items, machine->cpus.count, sizeof(Cpu), compare_cpus);
    return machine;
}

static bool load_real(hwloc_topology_t topology, hwloc_cpuset_t allowed) {
    /* Linux tells us all that we need, and this component would visit every CPU in turn. */
    hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    return hwloc_topology_load(topology) == 0 &&
           hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD) == 0;
}

static bool load_imagined(hwloc_topology_t topology, hwloc_cpuset_t allowed, const char *synthetic,
                          const char *cpus) {
    return hwloc_topology_set_synthetic(topology, synthetic) == 0 &&
           hwloc_topology_load(topology) == 0 && hwloc_bitmap_list_sscanf(allowed, cpus) == 0;
}

static Machine *open_topology(const char *synthetic, const char *cpus, Error *error) {
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0) {
        error_set(error, "cannot start hwloc: %s", strerror(errno));
        return NULL;
    }
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    REQUIRE(allowed);
    Machine *machine = NULL;
    if (synthetic ? load_imagined(topology, allowed, synthetic, cpus)
                  : load_real(topology, allowed))
        machine = collect_cpus(topology, allowed, error);
    else
        error_set(error, "hwloc cannot read the machine's topology: %s", strerror(errno));
    hwloc_bitmap_free(allowed);
    hwloc_topology_destroy(topology);
    return machine;
}

Machine *machine_open(Error *error) {
    return open_topology(NULL, NULL, error);
}

Machine *machine_imagine(const char *topology, const char *cpus, Error *error) {
    return open_topology(topology, cpus, error);
}

void machine_close(Machine *machine) {
    if (machine)
        free(machine->cpus.items);
    free(machine);
}

uint32_t machine_cpu_count(const Machine *machine) {
    return (uint32_t)machine->cpus.count;
}

uint32_t machine_cpu(const Machine *machine, uint32_t index) {
    return machine->cpus.items[index].number;
}

static bool share(const Machine *machine, uint32_t first, uint32_t second, Level level) {
    return machine->cpus.items[first].within[level] == machine->cpus.items[second].within[level];
}

PlacementClass machine_distance(const Machine *machine, uint32_t first, uint32_t second) {
    if (first == second)
        return PLACEMENT_SAME_CPU;
    if (share(machine, first, second, LEVEL_CORE))
        return PLACEMENT_SMT;
    if (!share(machine, first, second, LEVEL_PACKAGE))
        return PLACEMENT_CROSS_PACKAGE;
    if (!share(machine, first, second, LEVEL_NODE))
        return PLACEMENT_CROSS_NUMA;
    return share(machine, first, second, LEVEL_CACHE) ? PLACEMENT_SHARED_CACHE
                                                      : PLACEMENT_SAME_PACKAGE;
}

static int count_distinct(const Machine *machine, Level level) {
    int distinct = 0;
    for (uint32_t i = 0; i < machine->cpus.count; i++) {
        uint32_t first = 0;
        while (!share(machine, first, i, level))
            first++;
        distinct += first == i;
    }
    return distinct;
}

json_t *machine_topology(const Machine *machine) {
    json_t *cpus = json_array();
    for (uint32_t i = 0; i < machine->cpus.count; i++)
        json_array_append_new(cpus, json_integer(machine_cpu(machine, i)));
    return json_pack("{so si si si}", "cpus", cpus, "cores", count_distinct(machine, LEVEL_CORE),
                     "packages", count_distinct(machine, LEVEL_PACKAGE), "numa_nodes",
                     count_distinct(machine, LEVEL_NODE));
}
