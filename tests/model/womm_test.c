/* The figures of the paper are in litmus/womm, with their verdicts. */
#include <stdlib.h>

#include "tests/model/properties.h"
#include "tests/model/womm_literal.h"

enum {
    LANGUAGE = USE_BRANCHES | USE_ARITHMETIC | USE_LOCKS | USE_LOOPS | USE_ARRAYS
};

TEST(the_search_agrees_with_the_literal_machine) {
    uint32_t compared = 0, with_locks = 0, with_orders = 0, beyond_lc = 0;
    for (uint64_t seed = 0; seed < 400; seed++) {
        const uint32_t constructs = seed < 200 ? LANGUAGE : USE_ACQUIRE_RELEASE | USE_BRANCHES;
        char *text = random_program(seed, (Profile){constructs, .threads = 2, .accesses = 5});
        Program *program = must_parse(text);
        OutcomeSet literal = outcome_set_new(program), lc = outcome_set_new(program);
        Answer answer = model_ask(must_find_model("womm"), &(Query){program, GENEROUS, NULL});
        if (answer.exact && !(program_features(program) & FEATURE_UNDEF) &&
            womm_literal_outcomes(program, false, &literal)) {
            if (!outcome_set_includes(&literal, &answer.permitted) ||
                !outcome_set_includes(&answer.permitted, &literal))
                fail_msg("they differ on\n%s", text);
            /* Theorem 2. */
            assert_true(womm_literal_outcomes(program, true, &lc));
            assert_true(outcome_set_includes(&answer.permitted, &lc));
            compared++;
            with_locks += (program_features(program) & FEATURE_LOCK) != 0;
            with_orders += (program_features(program) & FEATURE_ACQUIRE_RELEASE) != 0;
            beyond_lc += !outcome_set_includes(&lc, &answer.permitted);
        }
        answer_free(&answer);
        outcome_set_free(&literal);
        outcome_set_free(&lc);
        program_free(program);
        free(text);
    }
    print_message("%u compared, %u with locks, %u with orders, %u beyond LC\n", compared,
                  with_locks, with_orders, beyond_lc);
    assert_true(compared >= 100 && with_locks >= 5 && with_orders >= 30 && beyond_lc >= 10);
}

TEST(theorem_3_race_free_programs_are_sequentially_consistent) {
    check_drf_guarantee("womm", LANGUAGE | USE_SEQ_CST, 4000);
}

TEST(sc_outcomes_are_permitted) {
    uint32_t compared = 0, weaker = 0;
    for (uint64_t seed = 0; seed < 600; seed++) {
        Program *program = random_with_volatiles(seed, LANGUAGE | USE_SEQ_CST | USE_RMW | USE_CAS);
        compared += check_inclusion("sc", "womm", program, &weaker);
        program_free(program);
    }
    assert_true(compared >= 300 && weaker >= 50);
}

TEST(dependencies_are_syntactic) {
    const char *both = "0:r0=1 /\\ 1:r0=1";
    assert_true(
        sketch_allowed("womm", "r0 = *x; r1 = r0; r1 = 1; *y = r1; | r0 = *y; *x = r0;", both));
    assert_false(sketch_allowed("womm", "r0 = *x; *y = r0 - r0 + 1; | r0 = *y; *x = r0;", both));
    assert_false(
        sketch_allowed("womm", "r0 = *x; if (r0) r1 = 1; *y = 1; | r0 = *y; *x = r0;", both));
}

TEST(acquire_and_release_are_one_way_barriers) {
    const char *both = "0:r0=1 /\\ 1:r0=1";
    assert_true(
        sketch_allowed("womm", "r0 = *x; lock(m); *y = 1; unlock(m); | r0 = *y; *x = r0;", both));
    assert_true(
        sketch_allowed("womm", "lock(m); r0 = *x; unlock(m); *y = 1; | r0 = *y; *x = r0;", both));
    assert_false(sketch_allowed(
        "womm", "lock(m); r0 = *x; unlock(m); lock(m); *y = 1; unlock(m); | r0 = *y; *x = r0;",
        both));
}

#define RELEASE_V "atomic_store_explicit(v, 1, memory_order_release);"
#define ACQUIRE_V "r0 = atomic_load_explicit(v, memory_order_acquire);"

TEST(an_acquire_load_follows_the_release_store_that_it_reads) {
    const char *stale = "1:r0=1 /\\ 1:r1=0";
    assert_false(sketch_allowed("womm", "*x = 1;" RELEASE_V "|" ACQUIRE_V "r1 = *x;", stale));
    assert_true(sketch_allowed("womm", "*x = 1; *v = 1; |" ACQUIRE_V "r1 = *x;", stale));
    assert_true(sketch_allowed("womm", "*x = 1;" RELEASE_V "| r0 = *v; r1 = *x;", stale));
    assert_true(sketch_allowed("womm", RELEASE_V "*x = 1; |" ACQUIRE_V "r1 = *x;", stale));
    assert_true(
        sketch_allowed("womm", "*x = 1;" RELEASE_V "|" ACQUIRE_V "r1 = *x; |" RELEASE_V, stale));
}

TEST(acquire_loads_and_release_stores_are_one_way_barriers) {
    const char *both = "0:r0=1 /\\ 1:r0=1";
    assert_false(sketch_allowed("womm", ACQUIRE_V "*y = 1; | r0 = *y; *v = r0;", both));
    assert_false(sketch_allowed("womm", "r0 = *x;" RELEASE_V "| r0 = *v; *x = r0;", both));
    assert_true(sketch_allowed("womm", "r0 = *x;" RELEASE_V "*y = 1; | r0 = *y; *x = r0;", both));
    assert_true(
        sketch_allowed("womm", "r1 = *x;" ACQUIRE_V "*y = 1; | r0 = *y; *x = r0;", "0:r1=1"));
}

TEST(atomic_operations_are_indivisible) {
    const char *add = "r0 = atomic_fetch_add(v, 1); | r0 = atomic_fetch_add(v, 2);";
    assert_true(sketch_allowed("womm", add, "0:r0=2 /\\ 1:r0=0 /\\ v=3"));
    assert_false(sketch_allowed("womm", add, "~v=3"));
    const char *swap = "r1 = atomic_compare_exchange_strong(v, &r0, 1); |"
                       "r1 = atomic_compare_exchange_strong(v, &r0, 2);";
    assert_true(sketch_allowed("womm", swap, "0:r1=1 /\\ 1:r1=0 /\\ 1:r0=1 /\\ v=1"));
    assert_false(sketch_allowed("womm", swap, "0:r1=1 /\\ 1:r1=1"));
}

TEST(a_deadlock_is_reported) {
    Program *program = sketch("lock(m); | lock(m);", NULL);
    Answer answer = must_answer_exactly("womm", program);
    assert_true(answer.deadlocks);
    assert_int_equal(outcome_set_count(&answer.permitted), 0);
    answer_free(&answer);
    program_free(program);
}

TEST(what_the_paper_lacks_is_skipped) {
    assert_skipped("womm", "atomic_thread_fence(memory_order_release);", "weaker than seq_cst");
    assert_skipped("womm", "r1 = atomic_compare_exchange_weak(v, &r0, 1);", "weak compare");
    assert_skipped("womm", "atomic_fetch_add(v, 1); | r0 = *v;", "atomic operations and other");
    assert_skipped("womm", "lock(m); lock(m);", "non-recursive lock twice");
    assert_skipped("womm", "unlock(m);", "does not hold");
}

TEST(the_witness_is_the_papers_trace) {
    char *text = witness_of("womm", "litmus/womm/womm-fig8.litmus", WITNESS_TEXT);
    assert_contains(text, "1. issue   P0 line 7: read x\n");
    assert_contains(text, "3. commit  P0 line 8: write y = 1\n");
    assert_contains(text, "commit  P0 line 7: read x = 1, seeing P1 line 14\n");
    free(text);
    check_witnesses("womm", LANGUAGE | USE_SEQ_CST | USE_RMW, 100);
}

TEST(budgets_are_honoured) {
    check_budgets("womm");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_search_agrees_with_the_literal_machine),
        cmocka_unit_test(theorem_3_race_free_programs_are_sequentially_consistent),
        cmocka_unit_test(sc_outcomes_are_permitted),
        cmocka_unit_test(dependencies_are_syntactic),
        cmocka_unit_test(acquire_and_release_are_one_way_barriers),
        cmocka_unit_test(an_acquire_load_follows_the_release_store_that_it_reads),
        cmocka_unit_test(acquire_loads_and_release_stores_are_one_way_barriers),
        cmocka_unit_test(atomic_operations_are_indivisible),
        cmocka_unit_test(a_deadlock_is_reported),
        cmocka_unit_test(what_the_paper_lacks_is_skipped),
        cmocka_unit_test(the_witness_is_the_papers_trace),
        cmocka_unit_test(budgets_are_honoured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
