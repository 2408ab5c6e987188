/* c11 and rc11: each axiom, the two dialects' differences, undefined behaviour and witnesses. */
#include <stdlib.h>

#include "tests/random/random_program.h"
#include "tests/support/check.h"

#define LOAD(x, order) "atomic_load_explicit(" #x ", memory_order_" #order ")"
#define STORE(x, value, order) "atomic_store_explicit(" #x ", " #value ", memory_order_" #order ");"
#define ADD(x, order) "atomic_fetch_add_explicit(" #x ", 1, memory_order_" #order ")"
#define FENCE(order) "atomic_thread_fence(memory_order_" #order ");"
#define CAS(strength, x, success, failure)                                                         \
    "atomic_compare_exchange_" #strength "_explicit(" #x ", &r, 7, memory_order_" #success         \
    ", memory_order_" #failure ")"

typedef struct Case {
    const char *threads[4]; /* each has the registers r and s */
    const char *condition;
} Case;

static Program *parse_case(Case test) {
    Text text = {0};
    text_append(&text, "C case\n{}\n");
    for (size_t t = 0; t < COUNT_OF(test.threads) && test.threads[t]; t++)
        text_printf(&text,
                    "P%zu(atomic_int *x, atomic_int *y, int *d, mtx_t *m, mtx_t *n) {\n"
                    "int r = 0; int s = 0; %s\n}\n",
                    t, test.threads[t]);
    text_printf(&text, "exists (%s)\n", test.condition);
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

static const char *verdict(const char *model, Case test) {
    Program *program = parse_case(test);
    Answer answer = must_answer_exactly(model, program);
    const char *word = answer.undefined.length > 0                     ? "undefined"
                       : condition_reached(program, &answer.permitted) ? "allowed"
                                                                       : "forbidden";
    answer_free(&answer);
    program_free(program);
    return word;
}

#define EXPECT(c11, rc11, ...)                                                                     \
    do {                                                                                           \
        assert_string_equal(verdict("c11", (Case){__VA_ARGS__}), c11);                             \
        assert_string_equal(verdict("rc11", (Case){__VA_ARGS__}), rc11);                           \
    } while (0)
#define EXPECT_BOTH(word, ...) EXPECT(word, word, __VA_ARGS__)

static Answer answer_of(const char *model, Case test) {
    Program *program = parse_case(test);
    Answer answer = must_answer_exactly(model, program);
    program_free(program);
    return answer;
}

TEST(accesses_and_fences_synchronise) {
    const char *const stale = "1:r=1 /\\ 1:s=0";
    EXPECT_BOTH("forbidden",
                {"*d = 1;" STORE(x, 1, release), "r = " LOAD(x, acquire) "; if (r) s = *d;"},
                stale);
    EXPECT_BOTH("undefined",
                {"*d = 1;" STORE(x, 1, release), "r = " LOAD(x, relaxed) "; if (r) s = *d;"},
                stale);
    EXPECT_BOTH("forbidden",
                {"*d = 1;" FENCE(release) STORE(x, 1, relaxed),
                 "r = " LOAD(x, relaxed) ";" FENCE(acquire) "if (r) s = *d;"},
                stale);
}

TEST(release_sequences_differ_in_the_releasing_thread_alone) {
    const char *const reader = "r = " LOAD(x, acquire) "; if (r == 2) s = *d;";
    EXPECT("undefined", "forbidden", {"*d = 1;" STORE(x, 1, release) STORE(x, 2, relaxed), reader},
           "1:r=2 /\\ 1:s=0");
    EXPECT_BOTH("forbidden", {"*d = 1;" STORE(x, 1, release), reader, ADD(x, relaxed) ";"},
                "1:r=2 /\\ 1:s=0");
}

TEST(a_failed_compare_exchange_has_its_failure_order) {
    const char *const writer = "*d = 1;" STORE(x, 1, release);
    EXPECT_BOTH("forbidden", {writer, "if (!" CAS(strong, x, acquire, acquire) ") s = *d;"},
                "1:r=1 /\\ 1:s=0");
    EXPECT_BOTH("undefined", {writer, "if (!" CAS(strong, x, acquire, relaxed) ") s = *d;"},
                "1:r=1 /\\ 1:s=0");
    EXPECT_BOTH("forbidden", {"s = " CAS(strong, x, relaxed, relaxed) ";"}, "0:s=0");
    EXPECT_BOTH("allowed", {"s = " CAS(weak, x, relaxed, relaxed) ";"}, "0:s=0");
}

TEST(sc_is_the_repaired_axiom) {
    const char *const both_zero = "0:r=0 /\\ 1:r=0";
    EXPECT_BOTH("forbidden",
                {STORE(x, 1, seq_cst) "r = " LOAD(y, seq_cst) ";",
                 STORE(y, 1, relaxed) FENCE(seq_cst) "r = " LOAD(x, relaxed) ";"},
                both_zero);
    EXPECT_BOTH("allowed",
                {STORE(x, 1, seq_cst) "r = " LOAD(y, seq_cst) ";",
                 STORE(y, 1, relaxed) "r = " LOAD(x, seq_cst) ";"},
                both_zero);
    /* The first C11 forbade this IRIW and allowed the fenced one; Power does the reverse. */
    const char *const disagree = "2:r=1 /\\ 2:s=0 /\\ 3:r=1 /\\ 3:s=0";
    EXPECT_BOTH("allowed",
                {STORE(x, 1, seq_cst), STORE(y, 1, seq_cst),
                 "r = " LOAD(x, acquire) "; s = " LOAD(y, seq_cst) ";",
                 "r = " LOAD(y, acquire) "; s = " LOAD(x, seq_cst) ";"},
                disagree);
    EXPECT_BOTH("forbidden",
                {STORE(x, 1, relaxed), STORE(y, 1, relaxed),
                 "r = " LOAD(x, relaxed) ";" FENCE(seq_cst) "s = " LOAD(y, relaxed) ";",
                 "r = " LOAD(y, relaxed) ";" FENCE(seq_cst) "s = " LOAD(x, relaxed) ";"},
                disagree);
}

TEST(only_c11_has_thin_air_and_says_so) {
    const Case copies = {{"r = " LOAD(x, relaxed) ";" STORE(y, r, relaxed),
                          "r = " LOAD(y, relaxed) ";" STORE(x, r, relaxed)},
                         "0:r=42"};
    assert_string_equal(verdict("c11", copies), "allowed");
    assert_string_equal(verdict("rc11", copies), "forbidden");
    Answer answer = answer_of("c11", copies);
    assert_int_equal(outcome_set_count(&answer.permitted), 2);
    assert_contains(text_string(&answer.note), "thin-air values range over the test's constants");
    answer_free(&answer);

    /* A guess at either read serves, and has to justify itself. */
    const char *const up = "r = " LOAD(x, relaxed) ";" STORE(y, r + 5, relaxed);
    EXPECT("allowed", "forbidden", {up, "r = " LOAD(y, relaxed) ";" STORE(x, r - 5, relaxed)},
           "1:r=42");
    EXPECT_BOTH("forbidden", {up, "r = " LOAD(y, relaxed) ";" STORE(x, r - 4, relaxed)}, "1:r=42");
}

TEST(locks_exclude_and_may_deadlock) {
    const char *const increment = "mtx_lock(m); *d = *d + 1; mtx_unlock(m);";
    EXPECT_BOTH("forbidden", {increment, increment, increment}, "~d=3");
    EXPECT_BOTH("undefined", {increment, "mtx_lock(n); *d = 5; mtx_unlock(n);"}, "d=5");
    EXPECT_BOTH("undefined", {"mtx_unlock(m);"}, "d=0");
    EXPECT_BOTH("undefined", {"mtx_lock(m); mtx_lock(m);"}, "d=0");

    const char *const nested = "mtx_lock(m); mtx_lock(n); mtx_unlock(n); mtx_unlock(m);";
    const char *const reversed = "mtx_lock(n); mtx_lock(m); mtx_unlock(m); mtx_unlock(n);";
    Answer same = answer_of("rc11", (Case){{nested, nested}, "d=0"});
    Answer opposite = answer_of("rc11", (Case){{nested, reversed}, "d=0"});
    assert_false(same.deadlocks);
    assert_true(opposite.deadlocks);
    answer_free(&same);
    answer_free(&opposite);
}

TEST(undefined_behaviour_is_explained) {
    Answer race = answer_of("c11", (Case){{"*d = 1;", "r = *d;"}, "d=1"});
    assert_string_equal(text_string(&race.undefined),
                        "data race between the plain write of d in P0 (line 4) and the plain read "
                        "of d in P1 (line 7)");
    Answer division = answer_of("c11", (Case){{"r = 1 / " LOAD(x, relaxed) ";"}, "0:r=0"});
    assert_contains(text_string(&division.undefined), "division by zero");
    answer_free(&race);
    answer_free(&division);
}

TEST(a_witness_shows_the_execution) {
    Program *program = parse_case((Case){
        {"*d = 1;" STORE(x, 1, release), "r = " LOAD(x, acquire) "; if (r) s = *d;"}, "1:s=1"});
    const Model *model = must_find_model("rc11");
    const Query query = {.program = program, .limits = GENEROUS};
    Text text = {0}, dot = {0}, none = {0};
    assert_true(model->witness(model, &query, (Value[]){1}, WITNESS_TEXT, &text));
    assert_contains(text_string(&text), "e3 line 7: plain read d = 1, from e0\n");
    assert_contains(text_string(&text), "Synchronises-with: e1 -> e2\n");
    assert_true(model->witness(model, &query, (Value[]){1}, WITNESS_DOT, &dot));
    assert_contains(text_string(&dot), "e1 -> e2 [label=sw");
    assert_false(model->witness(model, &query, (Value[]){2}, WITNESS_TEXT, &none));
    assert_int_equal(none.length, 0);
    text_free(&text);
    text_free(&dot);
    program_free(program);
}

/* And with a seq_cst fence after every access, RC11 is SC. */
TEST(sc_within_rc11_within_c11) {
    for (uint64_t seed = 0; seed < 1000; seed++) {
        const bool fenced = seed % 2;
        char *text = random_program(seed, (Profile){USE_EVERYTHING, 3, 7, fenced});
        Program *program = must_parse(text);
        Answer sc = must_answer_exactly("sc", program);
        Answer rc11 = must_answer_exactly("rc11", program);
        Answer c11 = must_answer_exactly("c11", program);
        const bool nested = outcome_set_includes(&rc11.permitted, &sc.permitted) &&
                            outcome_set_includes(&c11.permitted, &rc11.permitted) &&
                            rc11.deadlocks >= sc.deadlocks && rc11.loop_bound >= sc.loop_bound &&
                            (rc11.undefined.length > 0 || sc.undefined.length == 0);
        const bool restored = !fenced || rc11.undefined.length > 0 ||
                              outcome_set_includes(&sc.permitted, &rc11.permitted);
        if (!nested || !restored)
            fail_msg("%s on\n%s", nested ? "fences do not restore SC" : "no inclusion", text);
        answer_free(&sc);
        answer_free(&rc11);
        answer_free(&c11);
        program_free(program);
        free(text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accesses_and_fences_synchronise),
        cmocka_unit_test(release_sequences_differ_in_the_releasing_thread_alone),
        cmocka_unit_test(a_failed_compare_exchange_has_its_failure_order),
        cmocka_unit_test(sc_is_the_repaired_axiom),
        cmocka_unit_test(only_c11_has_thin_air_and_says_so),
        cmocka_unit_test(locks_exclude_and_may_deadlock),
        cmocka_unit_test(undefined_behaviour_is_explained),
        cmocka_unit_test(a_witness_shows_the_execution),
        cmocka_unit_test(sc_within_rc11_within_c11),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
