#include "tests/support/check.h"

#include "harness/campaign/schedule.h"

enum {
    TESTS = 300
};

typedef struct Night {
    double seconds, needy_seconds, content_seconds, shortest;
} Night;

/* A run on a make-believe clock, in which every third test never shows all its outcomes. */
static Night simulate(const Config *config, double build_seconds) {
    Schedule schedule = {.config = config, .total = TESTS};
    Night night = {.shortest = config->budget};
    for (; schedule.done < TESTS; schedule.done++) {
        night.seconds += build_seconds;
        schedule.prepared++;
        const bool needy = schedule.done % 3 == 0;
        const Slice first = schedule_first(&schedule, night.seconds);
        Slice more = {0};
        schedule.hardware_seconds += first.seconds;
        night.seconds += first.seconds;
        if (needy && schedule_more(&schedule, night.seconds, first, first, &more)) {
            schedule.hardware_seconds += more.seconds;
            night.seconds += more.seconds;
        }
        *(needy ? &night.needy_seconds : &night.content_seconds) += first.seconds + more.seconds;
        night.shortest = first.seconds < night.shortest ? first.seconds : night.shortest;
        schedule.ran++;
        schedule.extended += needy;
    }
    return night;
}

TEST(the_budget_is_used_and_kept) {
    const Night night = simulate(&(Config){.budget = 600}, 0.5);
    assert_float_equal(night.seconds, 600, 0.01);
    assert_true(night.shortest > 0.3);
}

TEST(a_test_that_lacks_outcomes_gets_three_shares) {
    const Night night = simulate(&(Config){.budget = 600}, 0.02);
    assert_float_equal((night.needy_seconds / 100) / (night.content_seconds / 200), 3, 0.2);
}

TEST(a_time_for_each_test_caps_its_share) {
    const Night night = simulate(&(Config){.budget = 600, .time = 0.5}, 0);
    assert_float_equal(night.seconds, 150, 0.01);
}

TEST(without_a_budget_nothing_is_extended) {
    const Schedule schedule = {.config = &(Config){.iterations = 1000}, .total = 1};
    const Slice first = schedule_first(&schedule, 0);
    Slice more;
    assert_int_equal(first.iterations, 1000);
    assert_float_equal(first.seconds, 0, 0);
    assert_false(schedule_more(&schedule, 0, first, first, &more));
    assert_false(schedule_overrun(&schedule, 1e9));
}

TEST(a_budget_is_overrun_only_by_a_margin) {
    const Schedule schedule = {.config = &(Config){.budget = 100}, .total = 1};
    assert_false(schedule_overrun(&schedule, 105));
    assert_true(schedule_overrun(&schedule, 120));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_budget_is_used_and_kept),
        cmocka_unit_test(a_test_that_lacks_outcomes_gets_three_shares),
        cmocka_unit_test(a_time_for_each_test_caps_its_share),
        cmocka_unit_test(without_a_budget_nothing_is_extended),
        cmocka_unit_test(a_budget_is_overrun_only_by_a_margin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
