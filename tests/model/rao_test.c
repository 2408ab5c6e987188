/* Examples 9 to 32 of the paper are in litmus/rao, with their verdicts. */
#include <stdlib.h>

#include "tests/model/properties.h"

enum {
    LANGUAGE = USE_BRANCHES | USE_ARITHMETIC | USE_SEQ_CST | USE_LOOPS | USE_ARRAYS
};

TEST(the_fundamental_property_holds_but_for_jls_2_volatiles) {
    static const char *const models[] = {"rao",          "rao:dl",  "rao:dr",     "rao:dw",
                                         "rao:jls3-all", "rao:tov", "rao:tov-all"};
    for (size_t i = 0; i < COUNT_OF(models); i++)
        check_drf_guarantee(models[i], LANGUAGE, i < 2 ? 4000 : 1500);
}

static void check_chain(const char *const *models, size_t count, uint32_t constructs,
                        uint32_t programs) {
    for (size_t i = 0; i + 1 < count; i++) {
        uint32_t compared = 0, strict = 0;
        for (uint64_t seed = 0; seed < programs; seed++) {
            Program *program = random_with_volatiles(seed, constructs);
            compared += check_inclusion(models[i], models[i + 1], program, &strict);
            program_free(program);
        }
        print_message("%s adds to %s on %u of %u\n", models[i + 1], models[i], strict, compared);
        assert_true(compared >= programs * 9 / 10 && strict > 0);
    }
}

TEST(looser_decompositions_permit_more) {
    check_chain((const char *[]){"sc", "rao:do", "rao:dr", "rao:dl"}, 4, LANGUAGE, 300);
    check_chain((const char *[]){"rao:do", "rao:dw", "rao:dl"}, 3, LANGUAGE, 300);
}

TEST(weaker_volatiles_permit_more) {
    check_chain((const char *[]){"rao:tov-all", "rao:tov", "rao:jls3", "rao:dx", "rao:jls2"}, 5,
                LANGUAGE, 1500);
    check_chain((const char *[]){"rao:tov-all", "rao:jls3-all", "rao:jls3"}, 3, LANGUAGE, 1500);
}

/* Both let any complete write reach an unordered read, and RAO can also remove dependencies. */
TEST(links_alone_give_what_womm_does) {
    check_chain((const char *[]){"womm", "rao"}, 2, LANGUAGE & ~USE_SEQ_CST, 600);
}

TEST(rao_is_do_with_jls_3_volatiles) {
    for (uint64_t seed = 0; seed < 100; seed++) {
        Program *program = random_with_volatiles(seed, LANGUAGE);
        assert_true(check_same_outcomes("rao", "rao:do", program));
        assert_true(check_same_outcomes("rao", "rao:jls3", program));
        program_free(program);
    }
}

TEST(im_drops_a_write_of_the_value_just_read) {
    assert_true(sketch_allowed("rao", "r0 = *x; *x = r0; r1 = *x; | *x = 1;", "0:r0=1 /\\ 0:r1=0"));
    assert_false(sketch_allowed("rao", "r0 = *x; *x = 2; r1 = *x; | *x = 1;", "0:r1=0"));
}

TEST(im_waits_for_the_read_so_that_it_cannot_cause_a_race) {
    assert_false(sketch_allowed(
        "rao:dl", "r0 = *x; *x = 1; r1 = *x; if (r0 == r1) *y = 1; | r0 = *y; if (r0 < 0) *x = 1;",
        "y=1"));
}

TEST(im_keeps_a_write_that_is_the_source_of_a_link) {
    const char *outcome = "0:r0=1 /\\ 0:r1=0";
    assert_true(sketch_allowed("rao", "r0 = *x; *x = 1; r1 = *x; | *x = 1;", outcome));
    assert_false(sketch_allowed("rao", "r0 = *x; *x = 1; r1 = *x; | r0 = *x; *x = r0;", outcome));
}

TEST(im_across_threads_leaves_a_lower_bound) {
    Program *program = sketch("*x = 1; r0 = *x; | r0 = *x; | *x = 1;", NULL);
    Answer answer = model_ask(must_find_model("rao"), &(Query){program, GENEROUS, NULL});
    assert_false(answer.exact);
    assert_contains(text_string(&answer.note), "what another thread has read");
    answer_free(&answer);
    program_free(program);
    assert_false(sketch_allowed("rao", "*x = 1; r0 = *x; | *x = 1; r0 = *x;", "0:r0=0"));
}

TEST(pr_does_not_move_a_write_above_a_read_of_its_variable) {
#define LATE_WRITE "*y = 1; if (r1 == 1) *x = 1; | r0 = *x; *z = r0;"
    assert_false(
        sketch_allowed("rao", "r0 = *z; if (r0 == 1) *y = 1; r1 = *y;" LATE_WRITE, "0:r0=1"));
    assert_true(sketch_allowed("rao", "r0 = *z; *y = 1; r1 = *y;" LATE_WRITE, "0:r0=1"));
}

TEST(an_inlined_thread_can_make_the_write_in_the_other_case) {
#define ECHOES "r0 = *x; *y = r0; | r0 = *y; if (r0) *x = 1; |"
    const char *all = "0:r0=1 /\\ 1:r0=1 /\\ 2:r0=1";
    assert_true(sketch_allowed("rao", ECHOES "r0 = *y; if (!r0) *x = 1;", all));
    assert_false(sketch_allowed("rao", ECHOES "r0 = *y; if (!r0) *x = 2;", all));
    assert_false(sketch_allowed(
        "rao", "*y = 1; *y = 2; r0 = *y; if (r0 == 1) *x = 1; | r0 = *x; if (r0) *y = 1;",
        "0:r0=1"));
    assert_false(sketch_allowed("rao:dw", "r0 = *x; if (r0) *y = 1; | *y = 2;", "y=1"));
}

TEST(au_orders_only_the_statements_that_it_names) {
    assert_false(sketch_allowed("rao",
                                "r0 = *y; if (r0 != 1) *y = 2; if (r0 == 1) *y = 1; |"
                                "r0 = *z; if (r0) *y = 1; r1 = *y; if (r1 < 2) *y = 1;",
                                "0:r0=1 /\\ 1:r1=1"));
}

TEST(li_waits_for_the_guard_of_a_store_in_between) {
    const char *outcome = "0:r0=1 /\\ 0:r1=0";
#define ECHO "r1 = *z; *y = r1 + 1; | r0 = *y; *x = r0;"
    assert_true(sketch_allowed("rao", "r0 = *x;" ECHO, outcome));
    assert_false(sketch_allowed("rao", "r0 = *x; if (r0 != 1) *z = 1;" ECHO, outcome));
}

TEST(co_joins_the_branches_of_a_conditional) {
    const char *both = "0:r0=1 /\\ 1:r0=1";
    assert_true(
        sketch_allowed("rao", "r0 = *x; if (r0) *y = 1; else *y = 1; | r0 = *y; *x = r0;", both));
    assert_false(
        sketch_allowed("rao", "r0 = *x; if (r0) *y = 1; else *y = 2; | r0 = *y; *x = r0;", both));
}

TEST(pr_counts_what_the_source_of_a_link_writes_in_sc_executions) {
    assert_true(
        sketch_allowed("rao", "r0 = *x; if (r0 != 5) *y = 1; | r0 = *y; *x = r0 + 1;", "0:r0=2"));
    assert_false(
        sketch_allowed("rao", "r0 = *x; if (r0 != 1) *y = 1; | r0 = *y; *x = r0 + 1;", "0:r0=2"));
}

TEST(co_hides_an_overwritten_write_from_pr) {
#define OVERWRITER "r0 = *x; if (r0 < 2) *y = 1; | r0 = *y; *x = 2; *x = r0; | r0 = *x;"
    assert_true(sketch_allowed("rao", OVERWRITER, "0:r0=1"));
    assert_false(sketch_allowed("rao", OVERWRITER, "0:r0=1 /\\ 2:r0=2"));
}

TEST(au_can_put_a_thread_between_two_reads) {
    assert_true(sketch_allowed(
        "rao", "r0 = *x; r1 = *x; if (r1) *y = 2; | r0 = *y; if (r0 == 2) *x = 1; | *x = 2;",
        "0:r0=0 /\\ 0:r1=1"));
}

TEST(au_respects_the_links_that_remain) {
#define GUARDED "r0 = *x; r1 = *z; if (r0 + r1) *y = 1; | r0 = *y; *x = r0; | *z = 1; r0 = *y;"
    assert_true(sketch_allowed("rao", GUARDED, "0:r0=1 /\\ 0:r1=1"));
    assert_false(sketch_allowed("rao", GUARDED, "0:r0=1 /\\ 0:r1=0"));
}

TEST(dw_writes_a_phantom_only_where_the_program_writes) {
    assert_true(sketch_allowed("rao:dw", "*x = 1; | r0 = *x;", "1:r0=42"));
    assert_false(sketch_allowed("rao:dw", "*x = 1; | r0 = *x;", "x=42"));
    assert_false(sketch_allowed("rao:dw", "if (r1) *x = 1; | r0 = *x;", "1:r0=42"));
    assert_false(sketch_allowed("rao:dw", "if (!r1) *x = 1; else *x = 2;", "x=42"));
}

TEST(dr_lets_two_uses_of_one_read_disagree) {
    const char *threads = "r0 = *x; if (r0) *y = 1; else *z = 1; | *x = 1;";
    assert_true(sketch_allowed("rao:dr", threads, "y=1 /\\ z=1"));
    assert_false(sketch_allowed("rao", threads, "y=1 /\\ z=1"));
}

TEST(dr_cannot_repeat_a_read_across_a_volatile_access) {
#define COPY "*y = r0; | *x = 1;"
    assert_true(sketch_allowed("rao:dr", "r0 = *x;" COPY, "0:r0=0 /\\ y=1"));
    assert_false(sketch_allowed("rao:dr", "r0 = *x; atomic_store(v, 1);" COPY, "0:r0=0 /\\ y=1"));
}

TEST(thin_air_is_noted_where_there_is_some) {
    Program *program = must_parse_file("litmus/rao/rao-ex24.litmus");
    Answer loose = must_answer_exactly("rao:dl", program);
    Answer strict = must_answer_exactly("rao", program);
    assert_contains(text_string(&loose.note), "constants: 0, 1, 3, 4");
    assert_string_equal(text_string(&strict.note), "");
    answer_free(&loose);
    answer_free(&strict);
    program_free(program);
}

TEST(a_refusal_that_rests_on_the_form_of_derivations_is_noted) {
#define DIFFER "if (r0 != r1) *y = 1; | *y = 2; | r0 = *y; if (r0 == 1) *y = 1;"
    const char *outcome = "0:r0=1 /\\ 0:r1=0";
    assert_true(sketch_allowed("rao", "r1 = *y; r0 = *y;" DIFFER, outcome));
    Program *program = sketch("r0 = *y; r1 = *y;" DIFFER, outcome);
    Answer answer = must_answer_exactly("rao", program);
    assert_contains(text_string(&answer.note), "no derivation of the form");
    answer_free(&answer);
    program_free(program);
}

TEST(what_the_paper_lacks_is_skipped) {
    assert_skipped("rao", "lock(m); unlock(m);", "locks");
    assert_skipped("rao", "atomic_store_explicit(v, 1, memory_order_release);",
                   "acquire and release");
    assert_skipped("rao", "atomic_store(v, 1); | r0 = *v;", "ordinary and seq_cst");
}

static void assert_derivation(const char *model, const char *path, const char *part) {
    char *text = witness_of(model, path, WITNESS_TEXT);
    assert_contains(text, part);
    free(text);
}

TEST(witnesses_use_the_papers_transformations) {
    assert_derivation("rao", "litmus/rao/rao-ex13.litmus", "1. CO, PR, DX P0 line 9: write y = 1");
    assert_derivation("rao", "litmus/rao/rao-ex15.litmus", "P0, up to line 9, happens before P1");
    assert_derivation("rao", "litmus/rao/rao-ex16.litmus", "LI         P0 line 7: read x = 2");
    assert_derivation("rao:dw", "litmus/rao/rao-ex18.litmus", "DW, LI");
    assert_derivation("rao:dr", "litmus/rao/rao-ex24.litmus", "DR, LI");
    assert_derivation("rao:dx", "litmus/rao/rao-ex30.litmus", "AU, CO");
    check_witnesses("rao", LANGUAGE, 150);
    check_witnesses("rao:dl", LANGUAGE, 50);
}

TEST(budgets_are_honoured) {
    check_budgets("rao");
    check_budgets("rao:dl");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fundamental_property_holds_but_for_jls_2_volatiles),
        cmocka_unit_test(looser_decompositions_permit_more),
        cmocka_unit_test(weaker_volatiles_permit_more),
        cmocka_unit_test(links_alone_give_what_womm_does),
        cmocka_unit_test(rao_is_do_with_jls_3_volatiles),
        cmocka_unit_test(im_drops_a_write_of_the_value_just_read),
        cmocka_unit_test(im_waits_for_the_read_so_that_it_cannot_cause_a_race),
        cmocka_unit_test(im_keeps_a_write_that_is_the_source_of_a_link),
        cmocka_unit_test(im_across_threads_leaves_a_lower_bound),
        cmocka_unit_test(pr_does_not_move_a_write_above_a_read_of_its_variable),
        cmocka_unit_test(an_inlined_thread_can_make_the_write_in_the_other_case),
        cmocka_unit_test(au_orders_only_the_statements_that_it_names),
        cmocka_unit_test(li_waits_for_the_guard_of_a_store_in_between),
        cmocka_unit_test(co_joins_the_branches_of_a_conditional),
        cmocka_unit_test(pr_counts_what_the_source_of_a_link_writes_in_sc_executions),
        cmocka_unit_test(co_hides_an_overwritten_write_from_pr),
        cmocka_unit_test(au_can_put_a_thread_between_two_reads),
        cmocka_unit_test(au_respects_the_links_that_remain),
        cmocka_unit_test(dw_writes_a_phantom_only_where_the_program_writes),
        cmocka_unit_test(dr_lets_two_uses_of_one_read_disagree),
        cmocka_unit_test(dr_cannot_repeat_a_read_across_a_volatile_access),
        cmocka_unit_test(thin_air_is_noted_where_there_is_some),
        cmocka_unit_test(a_refusal_that_rests_on_the_form_of_derivations_is_noted),
        cmocka_unit_test(what_the_paper_lacks_is_skipped),
        cmocka_unit_test(witnesses_use_the_papers_transformations),
        cmocka_unit_test(budgets_are_honoured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
