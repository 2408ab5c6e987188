/* The passes' side conditions and rewritings. tests/theorems checks their soundness. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/print.h"
#include "model/optimise/optimise.h"
#include "tests/random/random_program.h"

#define LOAD(reg, location, order)                                                                 \
#reg " = atomic_load_explicit(" #location ", memory_order_" #order ");"
#define STORE(location, value, order)                                                              \
    "atomic_store_explicit(" #location ", " #value ", memory_order_" #order ");"
#define FENCE(order) "atomic_thread_fence(memory_order_" #order ");"
#define READ(reg, location) LOAD(reg, location, relaxed)
#define WRITE(location, value) STORE(location, value, relaxed)

/* One thread, of whose registers r and s are observed and t is not. */
static Program *thread_of(const char *body) {
    char *text = xformat("C test\n{ atomic_int a[2]; }\n"
                         "P0(atomic_int *x, atomic_int *y, atomic_int *a, int *p, mtx_t *l) {\n"
                         "int r; int s; int t; char narrow;\n%s\n}\nlocations [0:r; 0:s]\n",
                         body);
    Program *program = must_parse(text);
    free(text);
    return program;
}

static void assert_applies(size_t times, Pass pass, const char *body) {
    Program *program = thread_of(body);
    const Applications applications = optimise_applications(program, pass);
    if (applications.count != times)
        fail_msg("%s applies %zu times, not %zu, to %s", pass_name(pass), applications.count, times,
                 body);
    free(applications.items);
    program_free(program);
}

static char *statements_of(const Program *program) {
    Text text = {0};
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++)
            print_stmt(&text, program, &program->threads[t], &program->threads[t].statements[at]);
    return text_take(&text);
}

static void assert_becomes(const char *body, const char *expected) {
    Program *program = thread_of(body), *optimised = optimise_program(program, NULL, NULL);
    char *statements = statements_of(optimised);
    assert_string_equal(statements, expected);
    free(statements);
    program_free(optimised);
    program_free(program);
}

TEST(common_subexpressions) {
    const Pass pass = PASS_COMMON_SUBEXPRESSION;
    assert_applies(1, pass, LOAD(r, x, seq_cst) STORE(y, 1, release) READ(s, x));
    assert_applies(1, pass, READ(r, x) "if (r) {" WRITE(x, 1) "} else {" READ(s, x) "}");
    assert_applies(1, pass, "r = *p;" FENCE(acquire) FENCE(release) "s = *p;");
    assert_applies(0, pass, "r = *p; unlock(l); lock(l); s = *p;");
    assert_applies(0, pass,
                   "r = *p; atomic_fetch_add_explicit(x, 1, memory_order_relaxed); s = *p;");
    assert_applies(0, pass, READ(r, x) LOAD(s, x, acquire));
    assert_applies(0, pass, READ(r, x) LOAD(t, y, acquire) READ(s, x));
    assert_applies(0, pass, READ(r, x) STORE(y, 1, seq_cst) READ(s, x));
    assert_applies(0, pass, READ(r, x) "r = 5;" READ(s, x));
    assert_applies(0, pass, READ(r, x) "if (r) {" WRITE(x, 1) "}" READ(s, x));
    assert_applies(0, pass, "if (t) {" READ(r, x) "}" READ(s, x));
    assert_applies(0, pass, "if (t) {" READ(r, x) "} else {" READ(s, x) "}");
    assert_applies(0, pass, READ(narrow, x) READ(s, x));
    assert_applies(0, pass, READ(r, x) READ(s, x) "*x = 1;");
    assert_applies(0, pass, READ(r, &a[0]) WRITE(&a[t != 0], 1) READ(s, &a[0]));
    assert_becomes(READ(r, x) READ(s, x), READ(r, x) "s = r;");
}

TEST(constant_propagation) {
    const Pass pass = PASS_CONSTANT_PROPAGATION;
    assert_applies(1, pass, STORE(x, 1, release) READ(s, x));
    assert_applies(0, pass, WRITE(x, t) READ(s, x));
    assert_applies(0, pass, WRITE(x, 1) "lock(l);" READ(s, x));
    assert_becomes(WRITE(x, 3) READ(t, x) "r = t * 2;", WRITE(x, 3) "r = 6;");
}

TEST(dead_code) {
    const Pass pass = PASS_DEAD_CODE;
    assert_applies(1, pass, READ(t, x));
    assert_applies(1, pass, READ(r, x) READ(r, y));
    assert_applies(0, pass, LOAD(t, x, acquire));
    assert_applies(0, pass, READ(t, x) "if (s) {" WRITE(y, t) "}");
    assert_applies(0, pass, READ(r, x) "if (s) { r = 1; }");
    assert_applies(0, pass, "if (s) {" READ(r, x) "} else { r = 1; }");
    assert_becomes(READ(t, x) "if (t) {" READ(t, y) "}", "");
}

TEST(overwritten_writes) {
    const Pass pass = PASS_OVERWRITTEN_WRITE;
    assert_applies(1, pass, WRITE(x, 1) FENCE(acquire) STORE(x, 2, release));
    assert_applies(1, pass, "*p = 1; unlock(l); *p = 2;");
    assert_applies(0, pass, "*p = 1;" FENCE(acq_rel) "*p = 2;");
    assert_applies(0, pass, STORE(x, 1, release) WRITE(x, 2));
    assert_applies(0, pass, WRITE(x, 1) "unlock(l);" WRITE(x, 2));
    assert_applies(0, pass, WRITE(x, 1) "if (r) {" WRITE(x, 2) "}");
    assert_applies(0, pass, WRITE(x, 1) "while (!r) {" READ(r, y) "}" WRITE(x, 2));
    assert_becomes(WRITE(x, 1) WRITE(x, 2), WRITE(x, 2));
}

TEST(reordering) {
    const Pass pass = PASS_REORDERING;
    assert_applies(1, pass, READ(r, x) "s = r;" WRITE(y, 1));
    assert_applies(0, pass, READ(r, x) "s = r;" WRITE(y, s));
    assert_applies(0, pass, READ(r, x) WRITE(x, 1));
    assert_applies(0, pass, READ(r, x) STORE(y, 1, release));
    assert_applies(0, pass, LOAD(r, x, acquire) WRITE(y, 1));
    assert_applies(0, pass, READ(r, x) "if (r) {" WRITE(y, 1) "}");
    assert_applies(0, pass, WRITE(y, r) READ(r, x));
    assert_applies(0, pass, READ(r, x) READ(r, y));
    assert_becomes(READ(r, x) "s = *p;" WRITE(y, 1), WRITE(y, 1) READ(r, x) "s = *p;");
    assert_becomes(WRITE(x, 1) WRITE(y, 1), WRITE(y, 1) WRITE(x, 1));
    assert_becomes(READ(r, x) READ(s, y), READ(r, x) READ(s, y));
}

TEST(irrelevant_reads) {
    const Pass pass = PASS_READ_INTRODUCTION;
    assert_applies(2, pass, "*p = 1;" WRITE(y, 1) READ(r, x));
    assert_applies(0, pass, LOAD(s, y, acquire) READ(r, x));
    assert_applies(0, pass, WRITE(x, t) READ(r, x));
    assert_applies(0, pass, WRITE(y, 1) "if (s) {" READ(r, x) "}");
    assert_becomes(WRITE(y, 1) READ(r, x), READ(early_read0, x) WRITE(y, 1) "r = early_read0;");
}

TEST(register_operations_uncover_independence) {
    assert_becomes(READ(r, x) READ(s, x) "if (r == s) {" WRITE(y, 1) "} else {" WRITE(y, 2) "}",
                   WRITE(y, 1) READ(r, x) "s = r;");
    assert_becomes("t = 0; if (t) { r = 1; } else { r = 2; } if (t) { s = 1; }", "r = 2;");
    assert_becomes("narrow = 257; r = narrow;", "r = 1;");
}

static void count_application(const char *description, const Program *before, const Program *after,
                              void *count) {
    (void)description, (void)before, (void)after;
    ++*(uint32_t *)count;
}

TEST(work_on_a_long_thread_is_bounded) {
    Text body = {0};
    for (int i = 0; i < 1200; i++)
        text_append(&body, WRITE(x, 1));
    Program *program = thread_of(text_string(&body));
    uint32_t count = 0;
    program_free(optimise_program(program, count_application, &count));
    assert_int_equal(count, 1000);
    program_free(program);
    text_free(&body);
}

static void assert_same_under_sc(const Program *one, const Program *other) {
    Answer a = must_answer_exactly("sc", one), b = must_answer_exactly("sc", other);
    assert_int_equal(a.undefined.length > 0, b.undefined.length > 0);
    assert_true(outcome_set_includes(&a.permitted, &b.permitted));
    assert_true(outcome_set_includes(&b.permitted, &a.permitted));
    answer_free(&a);
    answer_free(&b);
}

static void check_application(const char *description, const Program *before, const Program *after,
                              void *checked) {
    if (strstr(description, pass_name(PASS_REGISTER_PROPAGATION)) ||
        strstr(description, pass_name(PASS_FOLDING))) {
        assert_same_under_sc(before, after);
        ++*(uint32_t *)checked;
    }
}

TEST(register_passes_lose_no_outcome_and_watching_changes_nothing) {
    uint32_t checked = 0;
    for (uint64_t seed = 0; seed < 500; seed++) {
        char *text = random_program(seed, (Profile){USE_EVERYTHING, .threads = 2, .accesses = 10});
        Program *program = must_parse(text);
        char *source = statements_of(program);
        Program *watched = optimise_program(program, check_application, &checked);
        Program *unwatched = optimise_program(program, NULL, NULL);
        char *texts[] = {statements_of(watched), statements_of(unwatched), statements_of(program)};
        assert_string_equal(texts[0], texts[1]);
        assert_string_equal(texts[2], source);
        for (size_t i = 0; i < COUNT_OF(texts); i++)
            free(texts[i]);
        program_free(watched);
        program_free(unwatched);
        program_free(program);
        free(source);
        free(text);
    }
    assert_true(checked > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(common_subexpressions),
        cmocka_unit_test(constant_propagation),
        cmocka_unit_test(dead_code),
        cmocka_unit_test(overwritten_writes),
        cmocka_unit_test(reordering),
        cmocka_unit_test(irrelevant_reads),
        cmocka_unit_test(register_operations_uncover_independence),
        cmocka_unit_test(work_on_a_long_thread_is_bounded),
        cmocka_unit_test(register_passes_lose_no_outcome_and_watching_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
