#include "tests/support/check.h"

#include <stdlib.h>

static void assert_sc_rows(const char *source, const char *expected) {
    Program *program = must_parse(source);
    Answer answer = must_answer_exactly("sc", program);
    char *rows = rows_text(program, &answer.permitted);
    assert_string_equal(rows, expected);
    assert_string_equal(text_string(&answer.undefined), "");
    free(rows);
    answer_free(&answer);
    program_free(program);
}

TEST(store_buffering_has_three_outcomes) {
    assert_sc_rows("C t {} P0(int *x, int *y) { *x = 1; int a = *y; }\n"
                   "P1(int *x, int *y) { *y = 1; int b = *x; } exists (0:a=0 /\\ 1:b=0)",
                   "0:a=0; 1:b=1;\n0:a=1; 1:b=0;\n0:a=1; 1:b=1;\n");
}

TEST(only_a_read_modify_write_is_atomic) {
    assert_sc_rows("C t {} P0(int *x) { *x = *x + 1; } P1(int *x) { *x = *x + 1; } exists (x=1)",
                   "x=1;\nx=2;\n");
    assert_sc_rows("C t {} P0(atomic_int *x) { atomic_fetch_add(x, 1); }\n"
                   "P1(atomic_int *x) { atomic_fetch_add(x, 1); } exists (x=1)",
                   "x=2;\n");
}

TEST(only_a_weak_compare_exchange_fails_spuriously) {
    assert_sc_rows("C t {} P0(atomic_int *x) { int e = 0; atomic_compare_exchange_weak(x, &e, 1); "
                   "} exists (x=0)",
                   "x=0;\nx=1;\n");
    assert_sc_rows("C t {} P0(atomic_int *x) { int e = 0; atomic_compare_exchange_strong(x, &e, "
                   "1); } exists (x=0)",
                   "x=1;\n");
}

TEST(a_filter_drops_outcomes_and_adds_no_column) {
    assert_sc_rows("C t {} P0(int *x, int *y) { *x = 1; *y = 1; }\n"
                   "P1(int *x, int *y) { int a = *y; int b = *x; } filter (1:a=1) exists (1:b=0)",
                   "1:b=1;\n");
}

TEST(narrow_accesses_are_little_endian) {
    assert_sc_rows("C t { x = 0x01020304; } P0(int *x) { *((uint8_t *)x + 3) = 255; int a = "
                   "*((uint16_t *)x); }\n"
                   "locations [0:a; x]",
                   "0:a=772; x=-16645372;\n");
}

TEST(opposite_lock_orders_can_deadlock) {
    Program *program = must_parse("C t {} P0(mtx_t *a, mtx_t *b, int *x) { lock(a); lock(b); *x = "
                                  "1; unlock(b); unlock(a); }\n"
                                  "P1(mtx_t *a, mtx_t *b, int *x) { lock(b); lock(a); *x = 2; "
                                  "unlock(a); unlock(b); } exists (x=1)");
    Answer answer = must_answer_exactly("sc", program);
    assert_true(answer.deadlocks);
    assert_int_equal(outcome_set_count(&answer.permitted), 2);
    answer_free(&answer);
    program_free(program);
}

TEST(undefined_behaviour_names_its_line) {
    Program *program =
        must_parse("C t {} P0(int *x) { *x = 1; }\nP1(int *x) {\nif (*x)\nundef(); } exists (x=1)");
    Answer answer = must_answer_exactly("sc", program);
    assert_string_equal(text_string(&answer.undefined), "P1 reaches undef() at line 4");
    answer_free(&answer);
    program_free(program);
}

TEST(no_memory_gives_a_lower_bound) {
    Program *program = must_parse_file("litmus/thesis/CoRR2.litmus");
    Answer answer =
        model_ask(must_find_model("sc"), &(Query){program, {.seconds = 600, .bytes = 1}, NULL});
    assert_false(answer.exact);
    assert_contains(text_string(&answer.note), "out of memory");
    answer_free(&answer);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(store_buffering_has_three_outcomes),
        cmocka_unit_test(only_a_read_modify_write_is_atomic),
        cmocka_unit_test(only_a_weak_compare_exchange_fails_spuriously),
        cmocka_unit_test(a_filter_drops_outcomes_and_adds_no_column),
        cmocka_unit_test(narrow_accesses_are_little_endian),
        cmocka_unit_test(opposite_lock_orders_can_deadlock),
        cmocka_unit_test(undefined_behaviour_names_its_line),
        cmocka_unit_test(no_memory_gives_a_lower_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
