/* The figures of the paper are in litmus/jmm2003, with their verdicts. */
#include <stdlib.h>

#include "tests/model/properties.h"

enum {
    LANGUAGE = USE_BRANCHES | USE_ARITHMETIC | USE_LOCKS | USE_SEQ_CST | USE_LOOPS | USE_ARRAYS
};

static void assert_rows(const char *model, const Program *program, const char *expected) {
    Answer answer = must_answer_exactly(model, program);
    char *rows = rows_text(program, &answer.permitted);
    assert_string_equal(rows, expected);
    free(rows);
    answer_free(&answer);
}

TEST(figure_12_gains_one_outcome_from_prohibited_executions) {
#define CAUSAL_ROWS                                                                                \
    "0:i=0; 0:j=0; 1:k=0;\n0:i=0; 0:j=1; 1:k=0;\n0:i=1; 0:j=0; 1:k=0;\n0:i=1; 0:j=1; 1:k=0;\n"     \
    "0:i=1; 0:j=1; 1:k=2;\n"
    Program *program = must_parse_file("litmus/jmm2003/jmm2003-fig12.litmus");
    assert_rows("jmm2003:causal", program, CAUSAL_ROWS);
    assert_rows("jmm2003", program, CAUSAL_ROWS "0:i=2; 0:j=2; 1:k=2;\n");
    program_free(program);
}

TEST(figure_3_gives_the_writes_that_each_read_may_see) {
    Program *program = must_parse_file("litmus/jmm2003/jmm2003-fig2.litmus");
    assert_rows("jmm2003:consistent", program,
                "0:r1=0; 0:r2=2; 1:r3=1;\n0:r1=0; 0:r2=2; 1:r3=2;\n"
                "0:r1=1; 0:r2=2; 1:r3=1;\n0:r1=1; 0:r2=2; 1:r3=2;\n");
    program_free(program);
}

TEST(thin_air_ranges_over_the_constants_and_says_so) {
    Program *program = sketch("r0 = *x; *y = r0; | r0 = *y; *x = r0; | *z = 7;", "0:r0=42");
    assert_rows("jmm2003:consistent", program, "0:r0=0;\n0:r0=7;\n0:r0=42;\n");
    Answer answer = must_answer_exactly("jmm2003:consistent", program);
    assert_contains(text_string(&answer.note), "range over the test's constants: 0, 7, 42");
    answer_free(&answer);
    program_free(program);
    const char *shifted = "r0 = *x; *y = r0 + 1; | r0 = *y; *x = r0 - 1;";
    assert_true(sketch_allowed("jmm2003:consistent", shifted, "0:r0=42"));
    assert_true(sketch_allowed("jmm2003:consistent", shifted, "1:r0=42"));
}

TEST(figure_6_nests_the_levels) {
    static const char *const levels[] = {"sc", "jmm2003:causal", "jmm2003", "jmm2003:consistent"};
    uint32_t compared = 0, strict[3] = {0};
    for (uint64_t seed = 0; seed < 1000; seed++) {
        Program *program = random_with_volatiles(seed, seed % 2 ? LANGUAGE : USE_BRANCHES);
        for (int i = 0; i < 3; i++)
            compared += check_inclusion(levels[i], levels[i + 1], program, &strict[i]);
        program_free(program);
    }
    print_message("%u comparisons; strict: %u, %u, %u\n", compared, strict[0], strict[1],
                  strict[2]);
    assert_true(compared >= 2900 && strict[0] >= 100 && strict[1] >= 5 && strict[2] >= 20);
}

TEST(theorem_7_1_race_free_programs_are_sequentially_consistent) {
    check_drf_guarantee("jmm2003:causal", LANGUAGE, 4000);
    check_drf_guarantee("jmm2003", LANGUAGE, 4000);
}

static bool reads_register(const Expr *expr, int32_t reg) {
    return expr && ((expr->kind == EXPR_REGISTER && expr->reg == reg) ||
                    reads_register(expr->left, reg) || reads_register(expr->right, reg));
}

static bool is_ordinary(const Stmt *stmt) {
    return (stmt->kind == STMT_LOAD || stmt->kind == STMT_STORE) && stmt->order <= ORDER_RELAXED &&
           !stmt->address.index;
}

static bool depends_on(const Stmt *stmt, const Stmt *load) {
    return load->kind == STMT_LOAD && (reads_register(stmt->value, load->reg) ||
                                       (stmt->kind == STMT_LOAD && stmt->reg == load->reg));
}

/* Figure 16. */
static bool may_reorder(const Stmt *first, const Stmt *second) {
    if (first->kind == STMT_UNLOCK)
        return is_ordinary(second);
    if (!is_ordinary(first) || second->kind == STMT_LOCK)
        return is_ordinary(first);
    return is_ordinary(second) && !depends_on(second, first) && !depends_on(first, second) &&
           (first->address.location != second->address.location ||
            (first->kind == STMT_LOAD && second->kind == STMT_LOAD));
}

static bool adds_behaviour(const char *model, const Program *original, const Program *changed) {
    Answer before = model_ask(must_find_model(model), &(Query){original, GENEROUS, NULL});
    Answer after = model_ask(must_find_model(model), &(Query){changed, GENEROUS, NULL});
    const bool adds = before.exact && !outcome_set_includes(&before.permitted, &after.permitted);
    answer_free(&before);
    answer_free(&after);
    return adds;
}

/* Counts the reorderings of a program by the kinds of their two statements. */
static void check_reorderings(const char *model, const Program *program,
                              uint32_t tried[][STMT_END]) {
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc + 1 < program->threads[t].statement_count; pc++) {
            const Stmt *pair = &program->threads[t].statements[pc];
            if (!may_reorder(&pair[0], &pair[1]))
                continue;
            Program *reordered = program_derive(program);
            reordered->threads[t].statements[pc] = pair[1];
            reordered->threads[t].statements[pc + 1] = pair[0];
            if (adds_behaviour(model, program, reordered))
                fail_msg("%s: swapping line %u with the next adds behaviour to\n%s", model,
                         pair->line, program->source);
            tried[pair[0].kind][pair[1].kind]++;
            program_free(reordered);
        }
}

/* With `jmm2003` there are rare exceptions, of the kind that a later test shows. */
TEST(theorem_7_2_the_reorderings_of_figure_16_add_no_behaviour) {
    static const char *const models[] = {"jmm2003", "jmm2003:consistent"};
    for (size_t m = 0; m < COUNT_OF(models); m++) {
        uint32_t tried[STMT_END][STMT_END] = {{0}};
        for (uint64_t seed = 0; seed < 1500; seed++) {
            Program *program =
                random_with_volatiles(seed, USE_BRANCHES | USE_ARITHMETIC | USE_LOCKS);
            check_reorderings(models[m], program, tried);
            program_free(program);
        }
        for (StmtKind kind = STMT_LOAD; kind <= STMT_STORE; kind++)
            assert_true(tried[kind][STMT_LOAD] >= 10 && tried[kind][STMT_STORE] >= 10 &&
                        tried[kind][STMT_LOCK] >= 10 && tried[STMT_UNLOCK][kind] >= 10);
    }
}

TEST(causal_orders_alone_do_not_allow_those_reorderings) {
#define BRANCH_AND_ECHO "if (r1 < 2) *y = 1; | r0 = *y; *x = r0; *x = 2;"
    const char *outcome = "0:r0=0 /\\ 0:r1=1";
    assert_false(sketch_allowed("jmm2003:causal", "r0 = *x; r1 = *x;" BRANCH_AND_ECHO, outcome));
    assert_true(sketch_allowed("jmm2003:causal", "r1 = *x; r0 = *x;" BRANCH_AND_ECHO, outcome));
    assert_true(sketch_allowed("jmm2003", "r0 = *x; r1 = *x;" BRANCH_AND_ECHO, outcome));
}

TEST(theorem_7_2_has_a_counterexample) {
#define TWO_STORES "if (r1 != 1) *y = r1 != 2; else *y = 1; | r0 = *y; *x = 2; *x = r0;"
    assert_false(sketch_allowed("jmm2003", "r0 = *y; r1 = *x;" TWO_STORES, "0:r1=1"));
    assert_true(sketch_allowed("jmm2003", "r1 = *x; r0 = *y;" TWO_STORES, "0:r1=1"));
}

TEST(moving_an_access_out_of_a_monitor_adds_behaviour) {
    const char *stale = "1:r0=1 /\\ 1:r1=0";
#define WRITER "lock(m); *y = 1; *x = 1; unlock(m); |"
#define READER "lock(m); r0 = *y; r1 = *x; unlock(m);"
    assert_false(sketch_allowed("jmm2003", WRITER READER, stale));
    assert_true(sketch_allowed("jmm2003", "lock(m); *y = 1; unlock(m); *x = 1; |" READER, stale));
    assert_true(sketch_allowed("jmm2003", WRITER "r1 = *x; lock(m); r0 = *y; unlock(m);", stale));
}

TEST(a_write_that_no_prefix_of_its_thread_reaches_can_be_caused) {
    assert_true(sketch_allowed("jmm2003:causal", "r0 = *x; *y = r0; | r0 = *y; *z = r0; *x = 1;",
                               "0:r0=1 /\\ 1:r0=1"));
}

TEST(volatiles_are_sequentially_consistent) {
    assert_false(sketch_allowed("jmm2003:consistent",
                                "atomic_store(v, 1); r0 = atomic_load(w); |"
                                "atomic_store(w, 1); r0 = atomic_load(v);",
                                "0:r0=0 /\\ 1:r0=0"));
}

TEST(undefined_behaviour_needs_a_valid_trace) {
    Program *program = sketch("r0 = *x; *y = r0; if (r0 == 1) undef(); | r0 = *y; *x = r0;", NULL);
    Answer consistent = must_answer_exactly("jmm2003:consistent", program);
    Answer full = must_answer_exactly("jmm2003", program);
    assert_contains(text_string(&consistent.undefined), "undef() at line 5");
    assert_string_equal(text_string(&full.undefined), "");
    answer_free(&consistent);
    answer_free(&full);
    program_free(program);
}

TEST(what_the_paper_lacks_is_skipped) {
    assert_skipped("jmm2003", "atomic_thread_fence(memory_order_seq_cst);", "fences");
    assert_skipped("jmm2003", "atomic_fetch_add(v, 1);", "read-modify-writes");
    assert_skipped("jmm2003", "atomic_store(v, 1); | r0 = *v;", "ordinary and seq_cst");
    assert_skipped("jmm2003", "lock(m); lock(m);", "non-recursive lock twice");
    assert_skipped("jmm2003", "unlock(m);", "does not hold");
}

TEST(the_witness_of_figure_12_is_the_papers) {
    char *text = witness_of("jmm2003", "litmus/jmm2003/jmm2003-fig12.litmus", WITNESS_TEXT);
    assert_contains(text, "1. P0 line 11: write b = 2 (*)\n  2. P1 line 16: read b = 2");
    assert_contains(text, "prohibited:\n  P0: read a = 1, read a = 0 |");
    assert_contains(text, "\n  P0: read a = 0, read a = 1 |");
    free(text);
    check_witnesses("jmm2003", LANGUAGE & ~USE_SEQ_CST, 150);
    check_witnesses("jmm2003:consistent", LANGUAGE, 50);
}

TEST(budgets_are_honoured) {
    check_budgets("jmm2003");
    check_budgets("jmm2003:consistent");
}

TEST(values_that_keep_growing_leave_a_lower_bound) {
    Program *program = sketch("r0 = *x; *y = r0; | r0 = *y; *x = r0; *x = r0 + 1;", NULL);
    Answer answer = model_ask(must_find_model("jmm2003"), &(Query){program, GENEROUS, NULL});
    assert_false(answer.exact);
    assert_contains(text_string(&answer.note), "keep growing");
    answer_free(&answer);
    program_free(program);
}

TEST(running_out_among_the_prefixes_leaves_a_lower_bound) {
    Program *program = must_parse_file("litmus/rao/rao-ex17.litmus");
    const Query query = {program, {GENEROUS.seconds, 1 << 20}, NULL};
    Answer answer = model_ask(must_find_model("jmm2003:causal"), &query);
    Answer sc = must_answer_exactly("sc", program);
    assert_false(answer.exact);
    assert_true(outcome_set_includes(&answer.permitted, &sc.permitted));
    answer_free(&answer);
    answer_free(&sc);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figure_12_gains_one_outcome_from_prohibited_executions),
        cmocka_unit_test(figure_3_gives_the_writes_that_each_read_may_see),
        cmocka_unit_test(thin_air_ranges_over_the_constants_and_says_so),
        cmocka_unit_test(figure_6_nests_the_levels),
        cmocka_unit_test(theorem_7_1_race_free_programs_are_sequentially_consistent),
        cmocka_unit_test(theorem_7_2_the_reorderings_of_figure_16_add_no_behaviour),
        cmocka_unit_test(causal_orders_alone_do_not_allow_those_reorderings),
        cmocka_unit_test(theorem_7_2_has_a_counterexample),
        cmocka_unit_test(moving_an_access_out_of_a_monitor_adds_behaviour),
        cmocka_unit_test(a_write_that_no_prefix_of_its_thread_reaches_can_be_caused),
        cmocka_unit_test(volatiles_are_sequentially_consistent),
        cmocka_unit_test(undefined_behaviour_needs_a_valid_trace),
        cmocka_unit_test(what_the_paper_lacks_is_skipped),
        cmocka_unit_test(the_witness_of_figure_12_is_the_papers),
        cmocka_unit_test(budgets_are_honoured),
        cmocka_unit_test(values_that_keep_growing_leave_a_lower_bound),
        cmocka_unit_test(running_out_among_the_prefixes_leaves_a_lower_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
