/* The thesis's theorems, as properties of the bubbly model on seeded random programs. */
#include "tests/support/check.h"

#include <stdlib.h>

#include "tests/random/random_program.h"
#include "tests/reference/reference.h"
#include "tests/theorems/soundness.h"

enum {
    PROGRAMS = 300
};

typedef bool Property(const Program *program, const Answer *bubbly);

static void check_property(Property *holds, Profile profile) {
    for (uint64_t seed = 0; seed < PROGRAMS; seed++) {
        char *text = random_program(seed, profile);
        Program *program = must_parse(text);
        Answer bubbly = must_answer_exactly("bubbly", program);
        if (!holds(program, &bubbly))
            fail_msg("the property does not hold for\n%s", text);
        answer_free(&bubbly);
        program_free(program);
        free(text);
    }
}

static bool mentions(const Expr *expr, Value value) {
    if (!expr)
        return false;
    return expr->kind == EXPR_CONSTANT
               ? expr->constant == value
               : mentions(expr->left, value) || mentions(expr->right, value);
}

/* Definition 82, but stricter: a constant that is only compared with is not ground. */
static bool is_ground(const Program *program, Value value) {
    bool ground = value == 0;
    for (uint32_t location = 0; location < program->location_count; location++)
        ground |= program->locations[location].initial == value;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *stmt = &program->threads[t].statements[at];
            ground |= stmt->kind != STMT_IF && mentions(stmt->value, value);
        }
    return ground;
}

static bool only_ground_values(const Program *program, const Answer *bubbly) {
    for (uint32_t row = 0; row < outcome_set_count(&bubbly->permitted); row++)
        for (uint32_t column = 0; column < program->outcome_width; column++)
            if (!is_ground(program, outcome_set_row(&bubbly->permitted, row)[column]))
                return false;
    return true;
}

TEST(theorem_10_no_value_comes_out_of_thin_air) {
    const uint32_t computing = USE_ARITHMETIC | USE_RMW | USE_CAS | USE_LOOPS;
    check_property(only_ground_values, SMALL_PROGRAMS(USE_EVERYTHING & ~computing));
}

static bool includes_sc(const Program *program, const Answer *bubbly) {
    Answer sc = must_answer_exactly("sc", program);
    const bool includes =
        bubbly->undefined.length > 0 ||
        (sc.undefined.length == 0 && outcome_set_includes(&bubbly->permitted, &sc.permitted));
    answer_free(&sc);
    return includes;
}

TEST(sc_outcomes_are_permitted) {
    check_property(includes_sc, SMALL_PROGRAMS(USE_EVERYTHING));
}

static bool equals_sc(const Program *program, const Answer *bubbly) {
    Answer sc = must_answer_exactly("sc", program);
    const bool within =
        sc.undefined.length > 0 ||
        (bubbly->undefined.length == 0 && outcome_set_includes(&sc.permitted, &bubbly->permitted));
    answer_free(&sc);
    return within && includes_sc(program, bubbly);
}

TEST(theorem_12_fences_restore_sc) {
    const uint32_t atomic = USE_EVERYTHING & ~(USE_PLAIN | USE_MIXED);
    check_property(equals_sc, (Profile){atomic, .threads = 4, .accesses = 8, .fenced = true});
}

TEST(theorems_3_to_8_the_optimisations_are_sound) {
    const Soundness tally = check_optimisations(1, PROGRAMS, stderr);
    assert_int_equal(tally.unsound, 0);
    for (Pass pass = PASS_COMMON_SUBEXPRESSION; pass <= PASS_READ_INTRODUCTION; pass++)
        assert_true(tally.applications[pass] > 0);
}

/* Whether the condition can hold, on which the engine and the reference must agree. */
static bool reached_in_both(const Program *program) {
    Answer engine = must_answer_exactly("bubbly", program);
    ReferenceAnswer reference =
        reference_explore(program, (ReferenceOptions){.max_states = 5000000});
    assert_true(reference.finished);
    assert_true(reference_matches(&reference, engine.undefined.length, &engine.permitted));
    const bool reached = condition_reached(program, &engine.permitted);
    answer_free(&engine);
    outcome_set_free(&reference.permitted);
    return reached;
}

static void check_counterexample(const char *path, Pass pass) {
    Program *program = must_parse_file(path);
    assert_false(reached_in_both(program));
    const Applications applications = optimise_applications(program, pass);
    assert_true(applications.count > 0 && applications.items[0].hazardous);
    Program *changed = optimise_apply(program, applications.items[0]);
    assert_true(reached_in_both(changed));
    Program *optimised = optimise_program(program, NULL, NULL);
    assert_false(reached_in_both(optimised));
    program_free(optimised);
    program_free(changed);
    free(applications.items);
    program_free(program);
}

TEST(theorem_6_has_a_counterexample_with_a_relaxed_rmw) {
    check_counterexample("litmus/optimisations/narrow-domain.litmus", PASS_OVERWRITTEN_WRITE);
}

TEST(theorem_7_has_counterexamples_where_a_load_moves_up) {
    check_counterexample("litmus/optimisations/raise-load+load.litmus", PASS_REORDERING);
    check_counterexample("litmus/optimisations/raise-load+overwritten.litmus", PASS_REORDERING);
}

TEST(theorem_8_has_counterexamples) {
    check_counterexample("litmus/optimisations/raise-load+load.litmus", PASS_READ_INTRODUCTION);
    check_counterexample("litmus/optimisations/raise-load+release.litmus", PASS_READ_INTRODUCTION);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(theorem_10_no_value_comes_out_of_thin_air),
        cmocka_unit_test(sc_outcomes_are_permitted),
        cmocka_unit_test(theorem_12_fences_restore_sc),
        cmocka_unit_test(theorems_3_to_8_the_optimisations_are_sound),
        cmocka_unit_test(theorem_6_has_a_counterexample_with_a_relaxed_rmw),
        cmocka_unit_test(theorem_7_has_counterexamples_where_a_load_moves_up),
        cmocka_unit_test(theorem_8_has_counterexamples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
