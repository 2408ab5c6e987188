#include "tests/support/check.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "tests/random/random_program.h"
#include "tests/reference/differential.h"

enum {
    STATES_FOR_A_SHIPPED_TEST = 1000000
};

static const char *verdict_of(const Program *program, const ReferenceAnswer *answer) {
    if (reference_undefined(answer))
        return "bubbly: undefined";
    return condition_reached(program, &answer->permitted) ? "bubbly: allowed" : "bubbly: forbidden";
}

static void check_shipped(const char *pattern) {
    glob_t files;
    assert_int_equal(glob(pattern, 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        Program *program = must_parse_file(files.gl_pathv[i]);
        ReferenceAnswer answer =
            reference_explore(program, (ReferenceOptions){.max_states = STATES_FOR_A_SHIPPED_TEST});
        if (!answer.finished)
            fail_msg("the reference cannot finish %s", program->name);
        assert_contains(program->source, verdict_of(program, &answer));
        if (!engine_agrees(program, &answer, stderr))
            fail_msg("the engine and the reference differ on %s", program->name);
        outcome_set_free(&answer.permitted);
        program_free(program);
    }
    globfree(&files);
}

TEST(gives_the_verdicts_of_the_thesis) {
    check_shipped("litmus/thesis/*.litmus");
}

TEST(gives_the_verdicts_on_locks_and_races) {
    check_shipped("litmus/locks/*.litmus");
    check_shipped("litmus/races/*.litmus");
}

TEST(agrees_with_the_engine_on_random_programs) {
    const Tally tally = compare_random_programs(1, 400, DEFAULT_MAX_STATES / 2, stderr);
    print_tally(stdout, tally);
    assert_int_equal(tally.differed, 0);
    assert_in_range(tally.unfinished, 0, 40);
    assert_in_range(tally.needed_merging, 20, 400);
    assert_in_range(tally.needed_speculation, 10, 400);
    assert_in_range(tally.raced, 10, 100);
}

TEST(economies_change_no_answer) {
    const Profile tiny = {.constructs = USE_EVERYTHING, .threads = 2, .accesses = 4};
    uint32_t compared = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        char *text = random_program(seed, tiny);
        Program *program = must_parse(text);
        ReferenceAnswer literal = reference_explore(
            program, (ReferenceOptions){DEFAULT_MAX_STATES, .no_economies = true});
        ReferenceAnswer frugal =
            reference_explore(program, (ReferenceOptions){.max_states = DEFAULT_MAX_STATES});
        compared += literal.finished;
        if (literal.finished &&
            !reference_matches(&literal, reference_undefined(&frugal), &frugal.permitted))
            fail_msg("the economies change the answer for\n%s", text);
        outcome_set_free(&literal.permitted);
        outcome_set_free(&frugal.permitted);
        program_free(program);
        free(text);
    }
    assert_in_range(compared, 60, 100);
}

static bool reaches_condition(const char *path, bool conditional_deordering) {
    Program *program = must_parse_file(path);
    ReferenceAnswer answer = reference_explore(
        program, (ReferenceOptions){STATES_FOR_A_SHIPPED_TEST,
                                    .conditional_deordering = conditional_deordering});
    assert_true(answer.finished);
    const bool reached = condition_reached(program, &answer.permitted);
    outcome_set_free(&answer.permitted);
    program_free(program);
    return reached;
}

TEST(conditional_deordering_adds_thin_air_and_is_not_needed_for_its_own_example) {
    assert_true(reaches_condition("litmus/thesis/two-guards+lost-write.litmus", true));
    assert_false(reaches_condition("litmus/thesis/two-guards+lost-write.litmus", false));
    assert_true(reaches_condition("litmus/thesis/two-guards+both.litmus", false));
}

TEST(says_when_it_cannot_finish) {
    Program *program = must_parse_file("litmus/thesis/causality-11.litmus");
    ReferenceAnswer answer = reference_explore(program, (ReferenceOptions){.max_states = 100});
    assert_false(answer.finished);
    outcome_set_free(&answer.permitted);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_verdicts_of_the_thesis),
        cmocka_unit_test(gives_the_verdicts_on_locks_and_races),
        cmocka_unit_test(agrees_with_the_engine_on_random_programs),
        cmocka_unit_test(economies_change_no_answer),
        cmocka_unit_test(
            conditional_deordering_adds_thin_air_and_is_not_needed_for_its_own_example),
        cmocka_unit_test(says_when_it_cannot_finish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
