/* The parts of the runtime that need no hardware: layouts, counting, settings and the tuner. */
#include <stdlib.h>
#include <string.h>

#include "backends/runtime/tally.h"
#include "backends/runtime/tuner.h"
#include "tests/support/check.h"

/* What the runtime allocates lives until its process ends. */
int __lsan_is_turned_off(void) { /* NOLINT(bugprone-reserved-identifier) */
    return 1;
}

static unsigned char pattern[1024] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}, zeroes[4];

static TestVariable variables[] = {
    {.cell_size = 1, .size = 3, .initial = pattern},
    {.cell_size = 8, .size = 8, .initial = pattern + 1},
    {.cell_size = 4, .size = 4, .initial = zeroes, .is_zero = true},
    {.cell_size = 2, .size = 10, .initial = pattern + 2},
    {.cell_size = 8, .size = sizeof pattern, .initial = pattern},
};

/* Each copy must be fresh when its turn comes, whatever was done to the others. */
static void check_copies(const Layout *layout) {
    const Test *test = layout->test;
    for (uint32_t v = 0; v < test->variable_count; v++)
        layout_reset(layout, v, (Span){0, layout->copies});
    assert_in_range(layout->copies, 1, layout->space->copies);
    for (uint32_t copy = 0; copy < layout->copies; copy++) {
        for (uint32_t v = 0; v < test->variable_count; v++) {
            const TestVariable *variable = &test->variables[v];
            unsigned char *bytes = layout->bases[v] + layout->offsets[copy];
            assert_in_range(bytes - layout->space->bytes, 0, layout->space->size - variable->size);
            assert_int_equal((uintptr_t)bytes % variable->cell_size, 0);
            assert_int_equal(memcmp(bytes, variable->initial, variable->size), 0);
            memset(bytes, 0xff, variable->size);
        }
    }
}

TEST(copies_are_fresh_aligned_and_disjoint_in_every_layout) {
    Dice dice = dice_seeded(1);
    for (uint32_t count = 0; count <= LENGTH(variables); count++) {
        const Test test = {.variables = variables, .variable_count = count};
        const Space space = space_new(&test);
        unsigned char *bases[LENGTH(variables)];
        Layout layout = layout_new(&test, &space, bases);
        for (uint32_t seed = 0; seed < 200; seed++) {
            const Setting setting = setting_random(&dice);
            layout_arrange(&layout, &setting, seed);
            check_copies(&layout);
        }
    }
}

TEST(a_table_keeps_counts_past_32_bits_as_it_grows) {
    Table table;
    table_init(&table, 2);
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < 5000; i++)
            assert_int_equal(table_add(&table, (Word[]){i % 7, i / 7}, UINT32_MAX), i);
    }
    assert_true(table_try_add(&table, (Word[]){0, 0}, 2, 2));
    assert_false(table_try_add(&table, (Word[]){7, 0}, 2, 1));
    assert_int_equal(table.counts[0], UINT64_C(1) << 33);
    assert_int_equal(table.counts[4999], UINT64_C(2) * UINT32_MAX);
}

/* Rows come in runs of equal ones, which differ in one word, as they do on hardware. */
static void check_tally(uint32_t width, uint32_t longest_run, Dice *dice) {
    const Test test = {.threads = {{4 * width, ABSENT}}, .thread_count = 1, .value_count = width};
    Test rows_only = test;
    rows_only.value_count = 0;
    const Space space = space_new(&test);
    Tally tally = tally_new(&rows_only, &space);
    Table expected;
    table_init(&expected, width);
    Word row[8] = {0};
    const uint32_t first = 3, end = 2001;
    for (uint32_t copy = first; copy < end; copy++) {
        if (dice_roll(dice, longest_run) == 0)
            row[dice_roll(dice, width)] = dice_roll(dice, 3) << 30;
        memcpy(space.rows[0] + copy * width * sizeof(Word), row, width * sizeof(Word));
        table_add(&expected, row, 1);
    }
    tally_count(&tally, NULL, first, end);
    assert_int_equal(tally.results.count, expected.count);
    assert_memory_equal(tally.results.keys, expected.keys, expected.count * width * sizeof(Word));
    assert_memory_equal(tally.results.counts, expected.counts, expected.count * sizeof(uint64_t));
}

TEST(the_fast_count_equals_a_plain_one) {
    Dice dice = dice_seeded(2);
    for (uint32_t width = 1; width <= 8; width++) {
        for (uint32_t longest_run = 1; longest_run <= 256; longest_run *= 4)
            check_tally(width, longest_run, &dice);
    }
}

TEST(a_printed_setting_reads_back) {
    Dice dice = dice_seeded(3);
    for (int i = 0; i < 500; i++) {
        Setting setting = setting_random(&dice);
        setting_mutate(&setting, &dice);
        char text[256];
        FILE *out = fmemopen(text, sizeof text, "w");
        setting_print(out, &setting);
        fclose(out);
        const Setting read = setting_parse(text);
        assert_memory_equal(&read, &setting, sizeof setting);
    }
}

/* An imagined machine. The common outcome comes fastest in large groups. The rare one needs flushed
 * caches, and comes fastest in small groups with a wide stride. */
enum {
    COMMON,
    RARE
};

static double imagined_rate(const Setting *setting, uint32_t outcome) {
    const double group = setting_value(setting, KNOB_GROUP);
    if (outcome == COMMON)
        return 1e5 * group;
    const bool flushed = setting_value(setting, KNOB_CACHE) == CACHE_FLUSHED;
    return flushed ? 100 * setting_value(setting, KNOB_STRIDE) / group : 0;
}

/* Returns the outcome's count in a second, as a share of what its best setting would give. */
static double share_of_best(uint64_t seed, uint32_t outcome, double rare_weight) {
    Tuner *tuner = tuner_new(seed, NULL, false);
    tuner_add_outcome(tuner, COMMON, 1);
    tuner_add_outcome(tuner, RARE, rare_weight);
    double count = 0;
    for (double spent = 0; spent < 1;) {
        Yield yield = {0};
        const Setting setting = tuner_choose(tuner, &yield.cost);
        yield.hits[tuner_goal(COMMON)] = imagined_rate(&setting, COMMON) * yield.cost;
        yield.hits[tuner_goal(RARE)] = imagined_rate(&setting, RARE) * yield.cost;
        yield.hits[GOAL_ITERATIONS] = 1e7 * yield.cost;
        tuner_learn(tuner, &setting, &yield);
        count += yield.hits[tuner_goal(outcome)];
        spent += yield.cost;
    }
    const Setting best =
        setting_parse(outcome == COMMON ? "group=2048" : "group=1,stride=512,cache=flushed");
    assert_true(imagined_rate(tuner_best_for(tuner, outcome), outcome) ==
                imagined_rate(&best, outcome));
    return count / imagined_rate(&best, outcome);
}

TEST(the_tuner_finds_the_rare_outcome_without_starving_the_common_one) {
    for (uint64_t seed = 1; seed <= 5; seed++) {
        assert_true(share_of_best(seed, RARE, 1) > 0.3);
        assert_true(share_of_best(seed, COMMON, 1) > 0.3);
    }
}

TEST(a_weightier_outcome_gets_more_time) {
    assert_true(share_of_best(1, RARE, 4) > 0.55);
}

TEST(the_search_starts_where_it_is_told_to) {
    const Setting first = setting_parse("group=2,cache=flushed,pattern=9");
    double cost;
    const Setting chosen = tuner_choose(tuner_new(1, &first, false), &cost);
    assert_memory_equal(&chosen, &first, sizeof first);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_are_fresh_aligned_and_disjoint_in_every_layout),
        cmocka_unit_test(a_table_keeps_counts_past_32_bits_as_it_grows),
        cmocka_unit_test(the_fast_count_equals_a_plain_one),
        cmocka_unit_test(a_printed_setting_reads_back),
        cmocka_unit_test(the_tuner_finds_the_rare_outcome_without_starving_the_common_one),
        cmocka_unit_test(a_weightier_outcome_gets_more_time),
        cmocka_unit_test(the_search_starts_where_it_is_told_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
