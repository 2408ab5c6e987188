/* A printed program parses back to one that behaves the same. */
#include "tests/support/check.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"
#include "model/lang/print.h"
#include "model/support/hash.h"
#include "tests/random/random_program.h"

/* The outcomes under `sc`, and whatever else a round trip must keep. */
static char *behaviour(const Program *program) {
    Answer answer = must_answer_exactly("sc", program);
    char *rows = rows_text(program, &answer.permitted);
    Text text = {0};
    text_printf(&text, "%s %x %d %d %d\n%s", program->name, program_features(program),
                answer.undefined.length > 0, answer.deadlocks, answer.loop_bound, rows);
    print_condition(&text, program);
    free(rows);
    answer_free(&answer);
    return text_take(&text);
}

/* Frees the program. */
static void assert_round_trip(Program *program) {
    Text printed = {0};
    print_program(&printed, program);
    Program *again = must_parse(text_string(&printed));
    char *before = behaviour(program), *after = behaviour(again);
    assert_string_equal(before, after);
    free(before);
    free(after);
    program_free(again);
    program_free(program);
    text_free(&printed);
}

static void assert_files_round_trip(const char *pattern) {
    glob_t files;
    assert_int_equal(glob(pattern, GLOB_BRACE, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++)
        assert_round_trip(must_parse_file(files.gl_pathv[i]));
    globfree(&files);
}

TEST(shipped_tests_round_trip) {
    assert_files_round_trip("litmus/*/*.litmus");
}

TEST(public_tests_parse_and_round_trip) {
    skip_unless_present("../shared/public");
    assert_files_round_trip("../shared/public/{*,*/*,*/*/*}/*.litmus");
}

TEST(random_programs_round_trip) {
    for (uint64_t seed = 0; seed < 1000; seed++) {
        char *text = random_program(seed, SMALL_PROGRAMS(USE_EVERYTHING));
        assert_round_trip(must_parse(text));
        free(text);
    }
}

/* Any mixture of types, as a pass might build it: the parser makes only those that C would. */
static const Expr *random_expr(Program *program, Random *random, int depth) {
    static const Value values[] = {0, 1, -1, 7, 33, INT32_MIN, INT32_MAX, UINT32_MAX, INT64_MIN};
    Expr *expr = arena_alloc(&program->arena, sizeof *expr);
    expr->kind = depth == 0 ? random_below(random, 2) : EXPR_CAST + (random_below(random, 4) > 0);
    expr->type = random_below(random, expr->kind == EXPR_BINARY ? TYPE_I8 : TYPE_U16 + 1);
    if (expr->kind == EXPR_CONSTANT) {
        expr->constant = value_convert(values[random_below(random, COUNT_OF(values))], expr->type);
    } else if (expr->kind == EXPR_REGISTER) {
        expr->reg = (int32_t)random_below(random, 4);
        expr->type = program->threads[0].registers[expr->reg].type;
    } else {
        expr->left = random_expr(program, random, depth - 1);
    }
    if (expr->kind == EXPR_BINARY) {
        do
            expr->op = random_below(random, OP_SECOND);
        while (expr->op == OP_DIV || expr->op == OP_MOD);
        expr->right = random_expr(program, random, (int)random_below(random, (uint32_t)depth));
    }
    return expr;
}

TEST(expressions_keep_the_types_that_they_compute_in) {
    Random random = {1};
    for (int i = 0; i < 5000; i++) {
        Program *program = must_parse("C t {} P0() { int a = -5; unsigned b = -6; int8_t c = -7;"
                                      "uint64_t d = -8; long r = 0; }");
        program->threads[0].statements[4].value = random_expr(program, &random, 3);
        assert_round_trip(program);
    }
}

TEST(a_compare_exchange_may_keep_its_values_apart) {
    for (int expected = 2; expected < 4; expected++) {
        char *text = xformat(
            "C t { x=3; } P0(int *x) { int e = %d, old, r; SCAS(x, &e, old + 7); }", expected);
        Program *program = must_parse(text);
        program->threads[0].statements[1].reg = 1;
        program->threads[0].statements[1].flag = 2;
        assert_round_trip(program);
        free(text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shipped_tests_round_trip),
        cmocka_unit_test(public_tests_parse_and_round_trip),
        cmocka_unit_test(random_programs_round_trip),
        cmocka_unit_test(expressions_keep_the_types_that_they_compute_in),
        cmocka_unit_test(a_compare_exchange_may_keep_its_values_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
