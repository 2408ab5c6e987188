/* The planner, on machines that hwloc imagines. */
#include <stdlib.h>

#include "harness/hardware/placement.h"
#include "tests/support/check.h"

/* Two cores share each cache, and Linux numbers a core's threads consecutively. */
static const char power_smt8[] = "package:2 [numa] l3:6 core:2 pu:8";
/* Linux numbers all first threads before any second one. */
static const char two_socket_x86[] = "package:2 [numa] l3:1 core:4 pu:2(indexes=2*8:1*2)";
static const char numa_in_package[] = "package:2 group:2 [numa] l3:3 core:2 pu:1";

static Machine *imagine(const char *topology, const char *cpus) {
    Error error;
    Machine *machine = machine_imagine(topology, cpus, &error);
    if (!machine)
        fail_msg("%s", error.message);
    return machine;
}

static PlacementClass widest_distance(const Machine *machine, const uint32_t *cpus,
                                      uint32_t count) {
    PlacementClass widest = PLACEMENT_SAME_CPU;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < i; k++) {
            const PlacementClass distance = machine_distance(machine, cpus[i], cpus[k]);
            widest = distance > widest ? distance : widest;
        }
    }
    return widest;
}

static void check_placement(const Machine *machine, const Placement *placement, uint32_t width) {
    const uint32_t count = machine_cpu_count(machine);
    bool *used = xcalloc(count, sizeof *used);
    for (uint32_t i = 0; i < count; i++) {
        assert_in_range(placement->cpus[i], 0, count - 1);
        assert_false(used[placement->cpus[i]]);
        used[placement->cpus[i]] = true;
    }
    free(used);
    assert_in_range(placement->instances * width, width, count);
    for (uint32_t i = 0; i < placement->instances; i++)
        assert_int_equal(widest_distance(machine, placement->cpus + i * width, width),
                         placement->kind);
}

/* `expected` gives each class's instances. */
static void check_plan(const char *topology, const char *cpus, uint32_t threads,
                       const char *expected) {
    Machine *machine = imagine(topology, cpus);
    Plan plan = plan_new(machine, threads);
    Text summary = {0};
    text_printf(&summary, "%u wide:", plan.width);
    for (const Placement *at = plan.placements; at < plan.placements + plan.count; at++) {
        check_placement(machine, at, plan.width);
        text_printf(&summary, " %u %s", at->instances, placement_class_name(at->kind));
    }
    assert_string_equal(text_string(&summary), expected);
    text_free(&summary);
    plan_free(&plan);
    machine_close(machine);
}

TEST(power_is_filled_in_every_class) {
    check_plan(power_smt8, "0-191", 2,
               "2 wide: 96 smt 96 shared-cache 96 same-package 96 cross-package");
    check_plan(power_smt8, "0-191", 4,
               "4 wide: 48 smt 48 shared-cache 48 same-package 48 cross-package");
}

TEST(cpus_that_fit_no_instance_are_spare) {
    check_plan(power_smt8, "0-191", 3,
               "3 wide: 48 smt 60 shared-cache 64 same-package 64 cross-package");
}

TEST(a_class_too_small_for_the_test_is_left_out) {
    check_plan(two_socket_x86, "0-15", 2, "2 wide: 8 smt 8 shared-cache 8 cross-package");
    check_plan(two_socket_x86, "0-15", 4, "4 wide: 4 shared-cache 4 cross-package");
    check_plan(two_socket_x86, "0-15", 9, "9 wide: 1 cross-package");
}

TEST(an_odd_number_of_caches_leaves_no_cpu_idle) {
    check_plan(numa_in_package, "0-23", 2,
               "2 wide: 12 shared-cache 12 same-package 12 cross-numa 12 cross-package");
}

TEST(a_sparse_cpuset_offers_only_its_own_classes) {
    check_plan(two_socket_x86, "1,2,9,13", 2, "2 wide: 1 smt 1 shared-cache 1 cross-package");
    check_plan(two_socket_x86, "0,3", 2, "2 wide: 1 shared-cache");
    check_plan(power_smt8, "5,100,190", 2, "2 wide: 1 same-package 1 cross-package");
}

TEST(threads_that_outnumber_cpus_are_folded) {
    check_plan(two_socket_x86, "3,11", 4, "2 wide: 1 smt");
    check_plan(two_socket_x86, "6", 4, "1 wide: 1 same-cpu");
}

TEST(a_lone_thread_runs_on_every_cpu) {
    check_plan(two_socket_x86, "0-15", 1, "1 wide: 16 same-cpu");
}

TEST(the_topology_counts_what_the_allowed_cpus_span) {
    Machine *machine = imagine(two_socket_x86, "13,1,2,9");
    json_t *topology = machine_topology(machine);
    char *text = json_dumps(topology, JSON_COMPACT);
    assert_string_equal(text, "{\"cpus\":[1,2,9,13],\"cores\":3,\"packages\":2,\"numa_nodes\":2}");
    free(text);
    json_decref(topology);
    machine_close(machine);
}

TEST(a_machine_needs_a_cpu) {
    Error error;
    assert_null(machine_imagine(two_socket_x86, "40-50", &error));
    assert_contains(error.message, "no CPU");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(power_is_filled_in_every_class),
        cmocka_unit_test(cpus_that_fit_no_instance_are_spare),
        cmocka_unit_test(a_class_too_small_for_the_test_is_left_out),
        cmocka_unit_test(an_odd_number_of_caches_leaves_no_cpu_idle),
        cmocka_unit_test(a_sparse_cpuset_offers_only_its_own_classes),
        cmocka_unit_test(threads_that_outnumber_cpus_are_folded),
        cmocka_unit_test(a_lone_thread_runs_on_every_cpu),
        cmocka_unit_test(the_topology_counts_what_the_allowed_cpus_span),
        cmocka_unit_test(a_machine_needs_a_cpu),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
