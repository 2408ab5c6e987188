/* What tests mean once they are read: most are judged by their outcomes under `sc`. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"
#include "model/lang/print.h"

static void assert_rows(const char *text, const char *expected) {
    Program *program = must_parse(text);
    Answer answer = must_answer_exactly("sc", program);
    char *rows = rows_text(program, &answer.permitted);
    assert_string_equal(text_string(&answer.undefined), "");
    if (strcmp(rows, expected) != 0)
        fail_msg("%s\ngives\n%sand not\n%s", text, rows, expected);
    free(rows);
    answer_free(&answer);
    program_free(program);
}

/* One thread, over x = 5, y = 0 and a = {10, 20, 30}. */
static char *one_thread(const char *body) {
    return xformat("C t\n{ x = 5; int a[3] = {10, 20, 30}; }\n"
                   "P0(atomic_int *x, atomic_int *y, atomic_int *a) {\n%s\n}\nlocations [0:r]",
                   body);
}

static void assert_r(const char *body, const char *value) {
    char *text = one_thread(body), *row = xformat("0:r=%s;\n", value);
    assert_rows(text, row);
    free(text);
    free(row);
}

static size_t count_in(const Program *program, StmtKind kind) {
    size_t count = 0;
    for (uint32_t i = 0; i < program->threads[0].statement_count; i++)
        count += program->threads[0].statements[i].kind == kind;
    return count;
}

static size_t count_statements(const char *body, uint32_t unroll, StmtKind kind) {
    char *text = one_thread(body);
    Error error;
    Program *program = parse_litmus("t", text, strlen(text), unroll, &error);
    assert_non_null(program);
    const size_t count = count_in(program, kind);
    program_free(program);
    free(text);
    return count;
}

static void assert_lowers_to(const char *body, const char *expected) {
    char *text = one_thread(body);
    Program *program = must_parse(text);
    Text lowered = {0};
    for (uint32_t i = 0; i < program->threads[0].statement_count; i++) {
        text_append(&lowered, i > 0 ? " " : "");
        print_stmt(&lowered, program, &program->threads[0], &program->threads[0].statements[i]);
    }
    assert_string_equal(text_string(&lowered), expected);
    text_free(&lowered);
    program_free(program);
    free(text);
}

static void assert_name(const char *first_lines, const char *name) {
    char *text = xformat("%s\n{ }\nP0() { }", first_lines);
    Program *program = must_parse(text);
    assert_string_equal(program->name, name);
    program_free(program);
    free(text);
}

TEST(header_lines_are_skipped) {
    assert_name("C 2+2W+a.b[1]", "2+2W+a.b[1]");
    assert_name("C iriw.litmus", "iriw");
    assert_name("C --", "test");
    assert_name("C", "test");
    assert_name("\n// licence\n(* {} *)\n  C\tSB (alias) \"with { a brace\";", "SB");
    assert_name("C SB(* close *)\n\"Fre PodWR\"\nPrefetch=0:x={F}\nCom = it's /* odd", "SB");
    assert_name("C a,\"b\"=<c>\n#include <stdatomic.h>\n/* { */ // {", "a,\"b\"=<c>");
    assert_rows("C no-init\nvoid P0(int *x) { *x = 1; }", "x=1;\n");
}

TEST(a_parenthesis_and_a_star_open_a_comment_or_a_dereference) {
    assert_r("int r = (*x); (* r = 9; *)", "5");
    assert_r("(* a) first *) int r = (*x) (* step two) or :) *) + (*x) /* *) */;", "10");
    assert_r("int r = 0; if (*x) (* then *) r = (* x ) + (*(int *)x);", "10");
    assert_r("(*x)++; (*x) += 1; int r = (*x * *x);", "49");
    assert_r("(* 1) a (* nested *) remark *) int r = 1; (**) (*** b ***) (*c*)", "1");
    assert_r("(* as in if (*x) { } *) int r = 2; /* (* */ // (*", "2");
    assert_r("int r = (*x /* a; b) */ + 1);", "6");
    assert_rows("C t\n{ (* x=1; *) x=2; } (*a) b*) P0(int *x (* c *)) { } exists (x=2 (* d *))",
                "x=2;\n");
}

TEST(the_init_block_has_many_spellings) {
    assert_rows("C t\n{ a=1; [b]=-2; int c = 0x10; _Atomic int d = ATOMIC_VAR_INIT(4), e;\n"
                "f = true\n g = 'a';; uint8_t h = -1 }\nP0() { }",
                "a=1; b=-2; c=16; d=4; e=0; f=1; g=97; h=255;\n");
    assert_rows(
        "C t\n{ int a[2]; b[1]=3; [c[0]]=4; [d]={5,6,}; int e[3]={7}; }\nP0() { }",
        "a[0]=0; a[1]=0; b[0]=0; b[1]=3; c[0]=4; d[0]=5; d[1]=6; e[0]=7; e[1]=0; e[2]=0;\n");
    assert_rows("C t\n{ 0:r1=5; P0:r2=6; uint64_t 0:r3=-1; }\nP0() { int r1; r2 += r1; }",
                "0:r1=5; 0:r2=11; 0:r3=18446744073709551615;\n");
    assert_rows("C t\n{ x=5000000000; }\nP0(atomic_long *x, int b[2]) { r = *x; b[1] = 1; }",
                "0:r=5000000000; b[0]=0; b[1]=1; x=5000000000;\n");
}

TEST(a_register_may_start_as_an_address) {
    assert_rows("C t\n{ x=3; 0:p=x; int *0:q=&y; }\nP0() { int r = *p; *q = r; }",
                "0:r=3; x=3; y=3;\n");
}

TEST(types_have_their_c_sizes) {
    assert_r("unsigned r = -1;", "4294967295");
    assert_r("char r = 200;", "-56");
    assert_r("unsigned short int r = -1;", "65535");
    assert_r("const long long r = 1L << 40;", "1099511627776");
    assert_r("bool r = *x;", "1");
    assert_r("int r = (_Bool)256 + (uint8_t)256;", "1");
    assert_r("long r = *(unsigned *)y - 1;", "4294967295");
    assert_r("int r = 010 + 0b11 + (0xffffffff > 0) + (-2147483648 < 0);", "13");
    assert_rows("C t\n{}\nP0(atomic_bool *b, _Atomic(unsigned long) *u, volatile short *const s) {"
                "atomic_store(b, 2); atomic_fetch_sub(u, 1); *s = 65535; }",
                "b=1; s=-1; u=18446744073709551615;\n");
}

TEST(accesses_leave_expressions_from_left_to_right) {
    assert_lowers_to("int r = *x + a[1] * *y;",
                     "_t0 = *x; _t1 = a[1]; _t2 = *y; r = _t0 + (_t1 * _t2);");
    assert_r("int r = atomic_exchange(x, 1) * 10 + atomic_fetch_add(x, 1);", "51");
    assert_r("int i = 0; a[i++] = 7; int r = a[0] + i;", "8");
    assert_r("int i = 2; a[i] = (i = 9); int r = a[2];", "9");
}

TEST(logical_operators_skip_what_c_skips) {
    assert_r("*y && atomic_exchange(x, 1); *x || atomic_exchange(x, 2); int r = *x;", "5");
    assert_r("*x && atomic_exchange(y, 3); int r = *y;", "3");
    assert_r("int z = *y; int r = z != 0 && 1 / z;", "0");
    assert_r("int r = *y ? atomic_exchange(x, 1) : a[2]; r += *x;", "35");
    assert_r("*x ? atomic_store(y, 1) : atomic_store(y, 2); int r = *y;", "1");
}

TEST(dependencies_survive) {
    assert_lowers_to("int r = *x; *(y + (r ^ r)) = 1 + r - r;", "r = *x; y[r ^ r] = 1 + r - r;");
    assert_lowers_to("int r = *x; int z = r * 0; int *p = a + z; p[2] = r & 0;",
                     "r = *x; z = r * 0; _t0 = z; a[_t0 + 2] = r & 0;");
    assert_lowers_to("int r = *x; if (r == r) { }", "r = *x; if (r == r) { }");
}

TEST(guards_appear_only_where_they_could_fire) {
    static const char *const safe[] = {
        "a[r & 1]",  "a[r - r]",          "a[(unsigned)r % 3]",
        "a[r != 0]", "a[r ? 1 : 2]",      "1 + r / 2",
        "r % -3",    "9 / ((r & 3) + 1)", "*(int *)((char *)y + (r ^ r))"};
    static const char *const unsafe[] = {"a[r]",  "a[r & 3]", "a[r % 3]", "a[3]",        "*(a - 1)",
                                         "1 / r", "r % 0",    "x[r]",     "r /= (r & 1)"};
    for (size_t i = 0; i < COUNT_OF(safe); i++)
        for (int bad = 0; bad < 2; bad++) {
            char *body = xformat("int r = *x; %s;", bad ? unsafe[i] : safe[i]);
            assert_int_equal(count_statements(body, 2, STMT_UNDEF), bad);
            free(body);
        }
    assert_int_equal(count_statements("int i = 0; if (*x) i = 3; a[i];", 2, STMT_UNDEF), 1);
    assert_lowers_to("int r = *x; r = a[r];",
                     "r = *x; if (r >= 3U) { undef(\"index out of range\"); } r = a[r];");
}

TEST(a_thread_has_one_register_of_each_name) {
    assert_r("if (*x) { int r = 1; } else { int r = 2; }", "1");
    assert_r("int r = 0; if (*x) int r = 3;", "3");
    assert_r("while (r == 0) r = *x;", "5");
    assert_r("int r = 0; for (int r = 0; r < 2; r++) { }", "0");
    assert_r("int r = 0; for (int i = 0; i < 2; i++) { int i = 5; { long i = 9; } r += i; }", "10");
    assert_r("int r = 7; for (int r = 0; r < 2; r++) { int r = 5; }", "7");
    assert_r("int _t0 = 1; int r = _t0 + *x;", "6");
    assert_r("", "0");
}

TEST(a_loop_turns_at_most_unroll_times) {
    static const char *const loops[] = {
        "while (*y == 0) *x = 1;", "do *x = 1; while (!*y);", "for (;;) { *x = 1; if (*y) break; }",
        "for (int i = 0; i < 1000; i++) *x = 1;", "int n = 3; while (*y != n) *x = 1;"};
    for (size_t i = 0; i < COUNT_OF(loops); i++)
        for (uint32_t unroll = 1; unroll < 5; unroll++) {
            assert_int_equal(count_statements(loops[i], unroll, STMT_STORE), unroll);
            assert_int_equal(count_statements(loops[i], unroll, STMT_BOUND), 1);
        }
}

TEST(a_counted_loop_runs_to_its_end) {
    assert_r("int r = 0; for (int i = 0; i < 3; i++) r += a[i];", "60");
    assert_r("int r = 0, n = 64; while (n--) r++;", "64");
    assert_r("int r = 0; do r++; while (r < 5 && *x);", "5");
    assert_r("int r; for (r = 0; r < 9; r++) if (*x == r) break;", "5");
    assert_r("int r = 0; for (int i = 0; i < 4; i++) for (int j = 0; j < i; j++) r++;", "6");
    assert_r("int r = 0; for (int i = 0; i < 4; i++) { if (i & 1) continue; r += 10; }", "20");
    assert_r("int r = 0; for (int i = 0; i < 9; i++) { if (i == *x) return; r++; } r = 0;", "5");
    assert_int_equal(count_statements("for (int i = 0; i < 3; i++) a[i] = 1;", 1, STMT_IF), 0);
}

TEST(a_hopeless_count_is_given_up_before_it_passes_a_limit) {
    assert_int_equal(count_statements("for (int i = 0; i < 999; i++) for (int j = 0; j < 999; j++)"
                                      "for (int k = 0; k < 999; k++) *x = i + j + k;",
                                      2, STMT_STORE),
                     8);
}

TEST(compare_exchange_updates_its_expected_value_only_on_failure) {
    assert_r("int e = 5; int r = atomic_compare_exchange_strong(x, &e, 6) * 100 + e * 10 + *x;",
             "156");
    assert_r("int e = 4; int r = atomic_compare_exchange_strong(x, &e, 6) * 100 + e * 10 + *x;",
             "55");
    assert_r("int r = 5; r = atomic_compare_exchange_strong(x, &r, 6);", "1");
    assert_r("int r = 2; r = atomic_compare_exchange_strong(x, &a[r], 6); r = a[2];", "5");
    assert_r("long r = 0x100000005; atomic_compare_exchange_strong(&x, &r, 6); r = *x;", "6");
    assert_lowers_to("SCAS(x, y, 1);",
                     "_t0 = *y; _t1 = atomic_compare_exchange_strong_explicit(x, &_t0, 1, "
                     "memory_order_seq_cst, memory_order_seq_cst); if (_t1 == 0) { *y = _t0; }");
}

TEST(orders_are_read_as_the_models_need_them) {
    assert_lowers_to("atomic_thread_fence(memory_order_relaxed);"
                     "atomic_signal_fence(memory_order_seq_cst);"
                     "atomic_thread_fence(memory_order_consume); atomic_init(x, 1);"
                     "atomic_load(a[1]); atomic_flag_clear_explicit(y, memory_order_release);",
                     "atomic_thread_fence(memory_order_acquire); *x = 1; "
                     "atomic_load_explicit(&a[1], memory_order_seq_cst); "
                     "atomic_store_explicit(y, 0, memory_order_release);");
}

TEST(a_lock_is_known_by_its_type_or_its_use) {
    assert_rows("C t\n{ l=0; }\nP0(int *l, mtx_t *lock, mtx_t *idle, int *x) {"
                "lock(l); mtx_lock(lock); *x = 1; mtx_unlock(&lock); unlock(l); }",
                "x=1;\n");
}

TEST(mixed_size_accesses_are_little_endian) {
    assert_r("*((uint8_t *)x + 1) = 1; int r = *x;", "261");
    assert_r("*x = 0x01020304; int r = atomic_load((_Atomic uint16_t *)x + 1);", "258");
    assert_r("int r = ((uint8_t *)a)[4];", "20");
    assert_r("*x = 255; int r = *(int8_t *)x;", "-1");
    assert_rows("C t\n{}\nP0(uint8_t *x) { x[1] = 1; }\nP1(uint32_t *x) { }", "x=256;\n");
}

static void assert_condition(const char *clauses, const char *printed, const char *row) {
    char *text = xformat("C t\n{ x=1; int a[11]; }\nP0(int *y) { int r10 = 1, r2 = 2; }\n"
                         "P1() { int b = -3; }\n%s",
                         clauses);
    Program *program = must_parse(text);
    Text condition = {0};
    print_condition(&condition, program);
    assert_string_equal(text_string(&condition), printed);
    assert_rows(text, row);
    text_free(&condition);
    program_free(program);
    free(text);
}

TEST(clauses_choose_the_columns_in_herd7s_order) {
    assert_condition("exists (y=0 /\\ 1:b=-3 /\\ [x]==1 /\\ P0:r2=0x2 /\\ 0:r10=true)",
                     "exists (y=0 /\\ 1:b=-3 /\\ x=1 /\\ 0:r2=2 /\\ 0:r10=1)",
                     "0:r10=1; 0:r2=2; 1:b=-3; x=1; y=0;\n");
    assert_condition("locations [a[10]; a[2];] filter (x=1) ~ exists y!=0;", "~exists (not (y=0))",
                     "a[2]=0; a[10]=0; y=0;\n");
    assert_condition("filter x=2 forall true \\/ false /\\ ~x=0:r10",
                     "forall (true \\/ false /\\ not (x=0:r10))", "");
    assert_condition("exists (x=1 /\\ y=1 => x=2) allowed, we think.",
                     "exists (x=1 /\\ (not (y=1) \\/ x=2))", "x=1; y=0;\n");
    assert_condition("exists (a={0,1})", "exists (a[0]=0 /\\ a[1]=1)", "a[0]=0; a[1]=0;\n");
    assert_rows("C t\n{}\nP0(int *x) { int r = *x + 1; }\n~exists (terminates)", "0:r=1; x=0;\n");
}

TEST(an_unassigned_register_is_zero_with_a_warning) {
    Program *program = must_parse("C t\n{}\nP0() { int r1 = 1; }\nexists (0:r1=1 /\\ 0:rl=1)");
    Text warnings = {0};
    print_warnings(&warnings, program);
    assert_string_equal(text_string(&warnings),
                        "test.litmus: warning: nothing assigns 0:rl, so it is always 0\n");
    text_free(&warnings);
    program_free(program);
}

TEST(a_declaration_that_would_hide_a_register_in_c_draws_a_warning) {
    Program *program = must_parse("C t\n{}\nP0() { int r = 1; { int s = 1; } { int s = 2; }\n"
                                  "{ int r = 2; } for (int s = 0; s < 1; s++) { int s = 3; } }");
    Text warnings = {0};
    print_warnings(&warnings, program);
    assert_string_equal(text_string(&warnings),
                        "test.litmus:4: warning: 'r' is declared again; as in herd7, and unlike C, "
                        "it is still the same register\n");
    text_free(&warnings);
    program_free(program);
}

TEST(an_outcome_is_a_state_or_a_condition) {
    Program *program = must_parse("C t\n{ y=0; }\nP0(int *x) { r = *x; }\nlocations [0:r; x]");
    static const char *const spellings[] = {"0:r=1; x=2;", "0:r=1; [x]=2", "x=2 0:r=1",
                                            "exists (0:r=1 /\\ ~x=1)"};
    Arena arena = {0};
    Error error;
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const Prop *prop = parse_outcome_condition(program, spellings[i], &arena, &error);
        assert_non_null(prop);
        assert_true(prop_holds(prop, (Value[]){1, 2}));
        assert_false(prop_holds(prop, (Value[]){1, 1}));
    }
    assert_null(parse_outcome_condition(program, "y=0", &arena, &error));
    assert_contains(error.message, "'y' is not part of this test's outcomes, which have: 0:r x");
    assert_null(parse_outcome_condition(program, "", &arena, &error));
    arena_free(&arena);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(header_lines_are_skipped),
        cmocka_unit_test(a_parenthesis_and_a_star_open_a_comment_or_a_dereference),
        cmocka_unit_test(the_init_block_has_many_spellings),
        cmocka_unit_test(a_register_may_start_as_an_address),
        cmocka_unit_test(types_have_their_c_sizes),
        cmocka_unit_test(accesses_leave_expressions_from_left_to_right),
        cmocka_unit_test(logical_operators_skip_what_c_skips),
        cmocka_unit_test(dependencies_survive),
        cmocka_unit_test(guards_appear_only_where_they_could_fire),
        cmocka_unit_test(a_thread_has_one_register_of_each_name),
        cmocka_unit_test(a_loop_turns_at_most_unroll_times),
        cmocka_unit_test(a_counted_loop_runs_to_its_end),
        cmocka_unit_test(a_hopeless_count_is_given_up_before_it_passes_a_limit),
        cmocka_unit_test(compare_exchange_updates_its_expected_value_only_on_failure),
        cmocka_unit_test(orders_are_read_as_the_models_need_them),
        cmocka_unit_test(a_lock_is_known_by_its_type_or_its_use),
        cmocka_unit_test(mixed_size_accesses_are_little_endian),
        cmocka_unit_test(clauses_choose_the_columns_in_herd7s_order),
        cmocka_unit_test(an_unassigned_register_is_zero_with_a_warning),
        cmocka_unit_test(a_declaration_that_would_hide_a_register_in_c_draws_a_warning),
        cmocka_unit_test(an_outcome_is_a_state_or_a_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
