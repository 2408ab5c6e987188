/* Compiled code computes what the language says, on every target. Foreign ones run under QEMU. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backends/describe.h"
#include "backends/host/files.h"
#include "backends/toolchain/toolchain.h"
#include "harness/hardware/runner.h"
#include "tests/backends/straight_program.h"
#include "tests/support/check.h"

enum {
    ITERATIONS = 20
};

typedef struct Bench {
    const char *name, *target;
    Backend *backend;
    Toolchain *toolchain; /* NULL when it is not installed */
    Machine *machine;
    char *folder;
    Error error;
} Bench;

static int open_bench(void **state) {
    Bench *bench = *state;
    bench->backend =
        backend_open(bench->name, &(BackendOptions){.target = bench->target}, &bench->error);
    bench->machine = machine_open(&bench->error);
    bench->folder = folder_make_temporary(&bench->error);
    if (!bench->backend || !bench->machine || !bench->folder)
        return -1;
    const ToolchainRequest request = {bench->backend, bench->folder, BUILD_DIR "/test-cache", true};
    bench->toolchain = NULL;
    return toolchain_open(&request, &bench->toolchain, &bench->error) == TOOLCHAIN_BROKEN ? -1 : 0;
}

static int close_bench(void **state) {
    Bench *bench = *state;
    toolchain_close(bench->toolchain);
    backend_close(bench->backend);
    machine_close(bench->machine);
    folder_remove(bench->folder);
    free(bench->folder);
    return 0;
}

static Bench *ready(void **state) {
    Bench *bench = *state;
    if (!bench->toolchain) {
        print_message("skipped: %s\n", bench->error.message);
        skip();
    }
    return bench;
}

static Histogram run(Bench *bench, const Program *program) {
    Text source = {0}, description = {0};
    Code *code = backend_compile(bench->backend, program, &bench->error);
    assert_non_null(code);
    code_emit_source(code, &source);
    describe_test(&description, program, NULL);
    char *path = xformat("%s/test", bench->folder);
    const Trial trial = {bench->machine, program,        path, toolchain_emulator(bench->toolchain),
                         ITERATIONS,     .watchdog = 600};
    Histogram histogram = histogram_new(program);
    if (!toolchain_build(bench->toolchain, &source, &description, path, &bench->error) ||
        !runner_run(&trial, &histogram, &bench->error))
        fail_msg("%s: %s", program->name, bench->error.message);
    free(path);
    text_free(&source);
    text_free(&description);
    code_free(code);
    return histogram;
}

/* Frees the program. */
static void check_against_sc(Bench *bench, Program *program) {
    Answer answer = must_answer_exactly("sc", program);
    Histogram histogram = run(bench, program);
    assert_int_equal(histogram.iterations, ITERATIONS);
    if (!outcome_set_includes(&answer.permitted, &histogram.outcomes))
        fail_msg("%s computed\n%sbut should have computed\n%s", program->name,
                 rows_text(program, &histogram.outcomes), rows_text(program, &answer.permitted));
    histogram_free(&histogram);
    answer_free(&answer);
    program_free(program);
}

/* FENCELINE_SEEDS asks for a longer run. */
static void random_programs_agree_with_sc(void **state) {
    static const Shape shapes[] = {
        {2, 1, 300, 1, false}, {4, 2, 400, 2, false}, {40, 30, 500, 3, false}};
    Bench *bench = ready(state);
    const char *wanted = getenv("FENCELINE_SEEDS");
    const uint64_t seeds = wanted ? strtoull(wanted, NULL, 10) : COUNT_OF(shapes);
    for (uint64_t seed = 0; seed < seeds; seed++)
        check_against_sc(bench, straight_program(seed, shapes[seed % COUNT_OF(shapes)]));
}

/* Past the reach of a conditional branch on Power and AArch64, and of a displacement on ARM. */
static void the_largest_program_agrees_with_sc(void **state) {
    Bench *bench = ready(state);
    const Shape largest = {MAX_REGISTERS, 220, 7000,
                           bench->backend->target->architecture == ARCH_ARM64 ? 7 : 2, true};
    const Shape for_a_compiler = {100, 100, 300, 2, true};
    check_against_sc(bench,
                     straight_program(1000, bench->backend->mapping ? largest : for_a_compiler));
}

static void locks_and_weak_compare_exchange_work(void **state) {
    check_against_sc(ready(state),
                     must_parse("C locked\n{}\n"
                                "P0(int *x, mtx_t *m) { mtx_lock(m); *x = *x + 1; mtx_unlock(m); "
                                "mtx_lock(m); *x = *x * 3; mtx_unlock(m); }\n"
                                "P1(atomic_int *y) { int a = 0, b = 7;\n"
                                "  int r = atomic_compare_exchange_weak(y, &a, 5);\n"
                                "  int s = atomic_compare_exchange_weak(y, &b, 6); }\n"));
}

static Histogram run_thread(Bench *bench, const char *body) {
    char *text = xformat("C early\n{}\nP0(atomic_int *x, mtx_t *m) { int r = *x; %s }\n", body);
    Program *program = must_parse(text);
    Histogram histogram = run(bench, program);
    const Histogram counts = {.past_loop_bound = histogram.past_loop_bound,
                              .lock_gave_up = histogram.lock_gave_up,
                              .reached_undef = histogram.reached_undef};
    assert_int_equal(histogram.iterations, 0);
    histogram_free(&histogram);
    program_free(program);
    free(text);
    return counts;
}

static void a_thread_that_ends_early_says_why(void **state) {
    Bench *bench = ready(state);
    assert_int_equal(run_thread(bench, "while (r == 0) r = *x;").past_loop_bound, ITERATIONS);
    assert_int_equal(run_thread(bench, "mtx_lock(m); mtx_lock(m);").lock_gave_up, ITERATIONS);
    assert_int_equal(run_thread(bench, "r = 1 / r;").reached_undef, ITERATIONS);
}

static int run_on(const char *name, const char *target) {
    Bench bench = {.name = name, .target = target};
#define ON_BENCH(test)                                                                             \
    cmocka_unit_test_prestate_setup_teardown(test, open_bench, close_bench, &bench)
    const struct CMUnitTest tests[] = {
        ON_BENCH(random_programs_agree_with_sc),
        ON_BENCH(the_largest_program_agrees_with_sc),
        ON_BENCH(locks_and_weak_compare_exchange_work),
        ON_BENCH(a_thread_that_ends_early_says_why),
    };
    printf("back end %s\n", name);
    return cmocka_run_group_tests_name(name, tests, NULL, NULL);
}

int main(void) {
    return run_on("x86-tso", NULL) + run_on("power", "ppc64le") +
           run_on("power-trailing-sync", "ppc64") + run_on("arm64-c11", NULL) +
           run_on("arm32", NULL) + run_on("cc", NULL);
}
