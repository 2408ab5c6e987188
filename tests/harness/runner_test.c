/* The runner, with shell scripts in the place of test binaries. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "backends/host/files.h"
#include "harness/hardware/runner.h"
#include "tests/support/check.h"

typedef struct Bench {
    char *folder, *script;
    Machine *machine;
    Program program;
    Trial trial;
    Histogram histogram;
    Error error;
} Bench;

/* Gives scripts their flags as variables. */
static const char prologue[] = "#!/bin/sh\n"
                               "for flag; do case $flag in *=*) eval \"${flag#--}\";; esac; done\n";

static const char one_outcome[] = "echo; echo outcome $iterations copies=64 0 1\n"
                                  "echo discarded 0 0 0 0; echo attempted $iterations";

static void use_cpus(Bench *bench, const char *cpus) {
    machine_close(bench->machine);
    bench->machine = machine_imagine("package:2 l3:1 core:2 pu:2", cpus, &bench->error);
    bench->trial.machine = bench->machine;
}

static int set_up(void **state) {
    Bench *bench = *state = xcalloc(1, sizeof *bench);
    bench->folder = folder_make_temporary(&bench->error);
    bench->script = xformat("%s/test", bench->folder);
    bench->program = (Program){.thread_count = 2, .outcome_width = 2};
    bench->histogram = histogram_new(&bench->program);
    bench->trial = (Trial){.program = &bench->program,
                           .executable = bench->script,
                           .iterations = 100,
                           .seed = 7,
                           .watchdog = 600};
    use_cpus(bench, "0,2");
    return 0;
}

static int tear_down(void **state) {
    Bench *bench = *state;
    histogram_free(&bench->histogram);
    machine_close(bench->machine);
    folder_remove(bench->folder);
    free(bench->folder);
    free(bench->script);
    free(bench);
    return 0;
}

static bool run_script(Bench *bench, const char *body) {
    char *text = xformat("%s%s\n", prologue, body);
    assert_true(file_write(bench->script, text, strlen(text), &bench->error));
    free(text);
    assert_int_equal(chmod(bench->script, S_IRWXU), 0);
    return runner_run(&bench->trial, &bench->histogram, &bench->error);
}

static void check_refused(Bench *bench, const char *body, const char *cause) {
    assert_false(run_script(bench, body));
    assert_contains(bench->error.message, cause);
    assert_int_equal(bench->histogram.iterations, 0);
    assert_int_equal(outcome_set_count(&bench->histogram.outcomes), 0);
}

static const Sighting *sighting_of(const Bench *bench, Value first, Value second) {
    const uint32_t number = outcome_set_find(&bench->histogram.outcomes, (Value[]){first, second});
    assert_int_not_equal(number, KEY_ABSENT);
    return &bench->histogram.sightings.items[number];
}

static void outcomes_and_discards_are_read(void **state) {
    Bench *bench = *state;
    assert_true(run_script(bench, "echo ...; echo outcome 60 copies=64,group=2 0 1\n"
                                  "echo outcome 30 copies=128 18446744073709551615 5\n"
                                  "echo discarded 1 2 3 4; echo attempted 100"));
    const Histogram *histogram = &bench->histogram;
    assert_int_equal(histogram->iterations, 90);
    assert_int_equal(histogram->past_loop_bound, 1);
    assert_int_equal(histogram->lock_gave_up, 2);
    assert_int_equal(histogram->reached_undef, 3);
    assert_int_equal(histogram->filtered, 4);
    assert_int_equal(histogram->evidence, EVIDENCE_NATIVE);
    assert_int_equal(sighting_of(bench, -1, 5)->count, 30);
    const Sighting *common = sighting_of(bench, 0, 1);
    assert_int_equal(common->by_placement[PLACEMENT_SHARED_CACHE], 60);
    assert_string_equal(common->setting, "copies=64,group=2");
    assert_int_equal(common->seed, 7);
}

static void counts_pass_32_bits_and_add_up_over_runs(void **state) {
    Bench *bench = *state;
    bench->trial.iterations = 5000000000;
    assert_true(run_script(bench, one_outcome));
    assert_true(run_script(bench, one_outcome));
    assert_int_equal(bench->histogram.iterations, 10000000000);
    assert_int_equal(sighting_of(bench, 0, 1)->count, 10000000000);
}

static void evidence_says_how_the_test_ran(void **state) {
    Bench *bench = *state;
    use_cpus(bench, "3");
    assert_true(run_script(bench, one_outcome));
    assert_int_equal(bench->histogram.evidence, EVIDENCE_FOLDED);
    bench->trial.emulator = "sh";
    assert_true(run_script(bench, one_outcome));
    assert_int_equal(bench->histogram.evidence, EVIDENCE_EMULATED);
}

static void the_class_that_shows_rare_outcomes_gets_the_rest(void **state) {
    Bench *bench = *state;
    use_cpus(bench, "0-7");
    bench->trial.iterations = 601;
    /* Only an instance that spans the packages gives outcomes. */
    assert_true(run_script(bench, "echo; case $cpus in\n"
                                  "0,4,*) echo outcome $iterations copies=64 0 0\n"
                                  "       echo discarded 0 0 0 0;;\n"
                                  "*) echo discarded 0 0 0 $iterations;;\n"
                                  "esac; echo attempted $iterations"));
    assert_int_equal(bench->histogram.instances, 4);
    assert_int_equal(bench->histogram.filtered, 200);
    assert_int_equal(sighting_of(bench, 0, 0)->by_placement[PLACEMENT_CROSS_PACKAGE], 401);
}

static void a_later_run_starts_at_the_setting_of_the_rarest_outcome(void **state) {
    Bench *bench = *state;
    const char *script = "echo; echo outcome 99 copies=64 0 1\n"
                         "case $setting in copies=256) first=9;; *) first=1;; esac\n"
                         "echo outcome 1 copies=256 $first 1\n"
                         "echo discarded 0 0 0 0; echo attempted 100";
    assert_true(run_script(bench, script));
    assert_true(run_script(bench, script));
    assert_int_equal(sighting_of(bench, 9, 1)->count, 1);
}

static void a_crash_or_failure_is_an_error(void **state) {
    check_refused(*state, "kill -SEGV $$", "crashed");
    check_refused(*state, "echo cannot pin >&2; exit 3", "cannot pin");
}

static void a_hang_is_an_error(void **state) {
    Bench *bench = *state;
    bench->trial.watchdog = 0.1;
    check_refused(bench, "printf ..; exec sleep 600", "hung");
}

static void malformed_output_is_an_error(void **state) {
    static const char *const outputs[] = {
        "",
        "garbage",
        "outcome 100 copies=64 0 1\\n",
        "outcome 100 copies=64 0\\ndiscarded 0 0 0 0\\nattempted 100\\n",
        "outcome 100 copies=64 0 1 2\\ndiscarded 0 0 0 0\\nattempted 100\\n",
        "outcome -100 copies=64 0 1\\ndiscarded 0 0 0 0\\nattempted 100\\n",
        "outcome 100 <b> 0 1\\ndiscarded 0 0 0 0\\nattempted 100\\n",
        "outcome 100 copies=64 0 99999999999999999999\\ndiscarded 0 0 0 0\\nattempted 100\\n",
        "outcome 100 copies=64 0 1\\ndiscarded 0 0 0 0\\nattempted 100",
        "outcome 100 copies=64 0 1\\ndiscarded 0 0 0 0\\nattempted 100\\n\\000",
    };
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        char *body = xformat("printf '\\n%s'", outputs[i]);
        check_refused(*state, body, "malformed");
        free(body);
    }
}

static void counts_that_do_not_add_up_are_an_error(void **state) {
    check_refused(*state, "echo outcome 99 c 0 1; echo discarded 0 0 0 0; echo attempted 100",
                  "do not add up");
    check_refused(*state,
                  "echo outcome 18446744073709551615 c 0 1\n"
                  "echo discarded 101 0 0 0; echo attempted 100",
                  "do not add up");
    check_refused(*state, "echo outcome 99 c 0 1; echo discarded 0 0 0 0; echo attempted 99",
                  "too few");
    check_refused(*state, "echo outcome 101 c 0 1; echo discarded 0 0 0 0; echo attempted 101",
                  "too many");
}

#define RUNNER_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        RUNNER_TEST(outcomes_and_discards_are_read),
        RUNNER_TEST(counts_pass_32_bits_and_add_up_over_runs),
        RUNNER_TEST(evidence_says_how_the_test_ran),
        RUNNER_TEST(the_class_that_shows_rare_outcomes_gets_the_rest),
        RUNNER_TEST(a_later_run_starts_at_the_setting_of_the_rarest_outcome),
        RUNNER_TEST(a_crash_or_failure_is_an_error),
        RUNNER_TEST(a_hang_is_an_error),
        RUNNER_TEST(malformed_output_is_an_error),
        RUNNER_TEST(counts_that_do_not_add_up_are_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
