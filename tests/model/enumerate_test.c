/* The enumerator of candidate executions, under the two simplest theories. */
#include <stdlib.h>

#include "model/relation/actions.h"
#include "model/relation/enumerate.h"
#include "tests/random/random_program.h"
#include "tests/support/check.h"

static void trace_program(void *context, Trace *trace) {
    actions_trace(context, trace);
}

static void prepare_nothing(void *context, Execution *execution) {
    (void)context, (void)execution;
}

static void inspect_nothing(void *context, Execution *execution, bool is_new) {
    (void)context, (void)execution, (void)is_new;
}

static bool always(void *context) {
    (void)context;
    return true;
}

static bool never(void *context) {
    (void)context;
    return false;
}

static bool sequentially_consistent(void *context, Execution *x) {
    (void)context;
    return relation_acyclic(UNION(x->po, x->rf, x->co, x->fr));
}

/* Admits everything, and checks what the enumerator promises. */
static bool coherent_already(void *context, Execution *x) {
    (void)context;
    assert_true(relation_acyclic(UNION(INTERSECT(x->po, x->loc), x->rf, x->co, x->fr)));
    assert_true(relation_empty(INTERSECT(x->rmw, SEQUENCE(x->fr, x->co))));
    return true;
}

typedef struct Run {
    Enumeration result;
    OutcomeSet outcomes;
    Text note;
} Run;

static Run run(const Program *program, bool (*consistent)(void *, Execution *), Limits limits) {
    Actions actions = {0};
    const Theory theory = {.context = &actions,
                           .trace = trace_program,
                           .prepare = prepare_nothing,
                           .consistent = consistent,
                           .curious = consistent == coherent_already ? always : never,
                           .inspect = inspect_nothing};
    Run done = {.outcomes = outcome_set_new(program)};
    done.result = enumerate_executions(program, &theory, limits, NULL, &done.outcomes, &done.note);
    actions_free(&actions);
    return done;
}

static void run_free(Run *done) {
    outcome_set_free(&done->outcomes);
    text_free(&done->note);
}

/* `threads` threads that each repeat the statement, with no condition. */
static Program *repeated(uint32_t threads, uint32_t times, const char *statement) {
    Text text = {0};
    text_append(&text, "C repeated\n{ x = 1; }\n");
    for (uint32_t t = 0; t < threads; t++) {
        text_printf(&text, "P%u(atomic_int *x) {\n  int r = 0;\n", t);
        for (uint32_t i = 0; i < times; i++)
            text_printf(&text, "  %s\n", statement);
        text_append(&text, "}\n");
    }
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

TEST(the_sc_axiom_gives_the_interleavings) {
    for (uint64_t seed = 0; seed < 1500; seed++) {
        char *text = random_program(seed, (Profile){USE_EVERYTHING, 3, 9, false});
        Program *program = must_parse(text);
        Answer interleaved = must_answer_exactly("sc", program);
        Run done = run(program, sequentially_consistent, GENEROUS);
        assert_true(done.result.exhausted);
        if (!outcome_set_includes(&done.outcomes, &interleaved.permitted) ||
            !outcome_set_includes(&interleaved.permitted, &done.outcomes))
            fail_msg("the sets differ on\n%s", text);
        run_free(&done);
        answer_free(&interleaved);
        program_free(program);
        free(text);
    }
}

TEST(each_candidate_is_coherent_and_made_once) {
    const struct {
        uint32_t threads, times;
        const char *statement;
        uint64_t candidates;
    } cases[] = {
        {3, 2, "atomic_store(x, 2);", 90},         /* 6! / 2!^3 orders */
        {3, 2, "r = atomic_fetch_add(x, 1);", 90}, /* and each read is determined */
        {4, 3, "r = atomic_load(x);", 1},
        /* Either write may be last, and the other thread reads either. */
        {2, 1, "atomic_store(x, 2); r = atomic_load(x);", 4},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Program *program = repeated(cases[i].threads, cases[i].times, cases[i].statement);
        Run done = run(program, coherent_already, GENEROUS);
        assert_int_equal(done.result.candidates, cases[i].candidates);
        run_free(&done);
        program_free(program);
    }
}

TEST(values_survive_long_chains_of_arithmetic) {
    Program *program = repeated(1, 100, "r = atomic_load(x); atomic_fetch_add(x, 2 * r + 1);");
    Run done = run(program, sequentially_consistent, GENEROUS);
    uint32_t expected = 1;
    for (int i = 0; i < 100; i++)
        expected = 3 * expected + 1;
    assert_true(done.result.exhausted);
    assert_int_equal(outcome_set_count(&done.outcomes), 1);
    assert_int_equal(outcome_set_row(&done.outcomes, 0)[1], (int32_t)expected);
    run_free(&done);
    program_free(program);
}

TEST(branches_on_a_private_location_are_no_choice) {
    Program *program = repeated(1, 100, "if (atomic_fetch_add(x, 1) % 2) r = r + 1;");
    Run done = run(program, sequentially_consistent, GENEROUS);
    assert_true(done.result.exhausted);
    assert_int_equal(outcome_set_row(&done.outcomes, 0)[0], 50);
    run_free(&done);
    program_free(program);
}

static void assert_falls_short(Program *program, Limits limits, const char *reason) {
    Run done = run(program, coherent_already, limits);
    assert_false(done.result.exhausted);
    assert_contains(text_string(&done.note), reason);
    run_free(&done);
    program_free(program);
}

TEST(a_search_that_falls_short_says_why) {
    const char *const add = "r = 7 * r + atomic_fetch_add(x, 1);";
    assert_falls_short(repeated(8, 4, add), (Limits){0.01, SIZE_MAX}, "out of time");
    assert_falls_short(repeated(8, 4, add), (Limits){600, 1 << 18}, "out of memory");
    assert_falls_short(repeated(1, 300, add), GENEROUS, "more than 496 events");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sc_axiom_gives_the_interleavings),
        cmocka_unit_test(each_candidate_is_coherent_and_made_once),
        cmocka_unit_test(values_survive_long_chains_of_arithmetic),
        cmocka_unit_test(branches_on_a_private_location_are_no_choice),
        cmocka_unit_test(a_search_that_falls_short_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
