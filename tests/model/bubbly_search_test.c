/* The ways in which `bubbly` avoids work, each checked on random programs against a search that
 * takes every step; and its budgets. */
#include "tests/support/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/bubbly/plan.h"
#include "model/bubbly/sample.h"
#include "model/bubbly/search.h"
#include "model/support/hash.h"
#include "tests/random/random_program.h"

enum {
    PROGRAMS = 120
};

typedef void (*Property)(const Program *program, const Answer *answer);

static void for_random_programs(uint64_t first_seed, Property property) {
    for (uint64_t seed = first_seed; seed < first_seed + PROGRAMS; seed++) {
        char *text = random_program(seed, SMALL_PROGRAMS(USE_EVERYTHING));
        Program *program = must_parse(text);
        Answer answer = must_answer_exactly("bubbly", program);
        property(program, &answer);
        answer_free(&answer);
        program_free(program);
        free(text);
    }
}

static void expect(bool holds, const Program *program, const char *what) {
    if (!holds)
        fail_msg("%s:\n%s", what, program->source);
}

static void expect_same(const Program *program, const Answer *found, const Answer *answer) {
    expect(outcome_set_includes(&found->permitted, &answer->permitted), program,
           "too many outcomes");
    expect(outcome_set_includes(&answer->permitted, &found->permitted), program,
           "too few outcomes");
    expect(!found->undefined.length == !answer->undefined.length, program, "undefined differs");
    expect(found->deadlocks == answer->deadlocks, program, "deadlock differs");
    expect(found->loop_bound == answer->loop_bound, program, "the loop bound differs");
}

/* Keeps every write, and tries every enabled step of every copy of every event. */
static void matches_plain_search(const Program *program, const Answer *answer) {
    const Query query = {.program = program, .limits = GENEROUS};
    Inquiry *inquiry = inquiry_new(&query, 0);
    inquiry->analysis.symmetric = false;
    Engine *engine = inquiry_whole_engine(inquiry);
    Strategy strategy = STRATEGY_LITERAL;
    strategy.unreduced = strategy.keeps_history = true;
    Answer found = answer_new(program);
    expect(search_outcomes(engine, strategy, NULL, &found), program, "the plain search failed");
    expect_same(program, &found, answer);
    answer_free(&found);
    engine_free(engine);
    inquiry_free(inquiry);
}

TEST(reductions_and_the_upper_bound_lose_nothing) {
    for_random_programs(1000000, matches_plain_search);
}

/* With domains for each load, grown from executions, in place of the saturated ones. */
static void matches_grown_domains(const Program *program, const Answer *answer) {
    if (program_features(program) & (FEATURE_RMW | FEATURE_CAS))
        return; /* their branches cannot be speculated dead, so their domains do matter */
    const Query query = {.program = program, .limits = GENEROUS};
    Inquiry *inquiry = inquiry_new(&query, 0);
    inquiry_forget_domains(inquiry);
    Engine *engine = inquiry_whole_engine(inquiry);
    Answer found = answer_new(program);
    expect(search_outcomes(engine, STRATEGY_LITERAL, NULL, &found), program, "domains not closed");
    expect_same(program, &found, answer);
    answer_free(&found);
    engine_free(engine);
    inquiry_free(inquiry);
}

TEST(grown_domains_give_the_same_answer) {
    for_random_programs(2000000, matches_grown_domains);
}

static void has_sound_lower_bounds(const Program *program, const Answer *answer) {
    const Query query = {program, GENEROUS, &answer->permitted};
    Answer found = answer_new(program);
    Inquiry *inquiry = inquiry_new(&query, 0);
    for (int pass = 0; pass < 2; pass++) {
        Engine *engine = inquiry_window_engine(inquiry);
        search_outcomes(engine, STRATEGY_DIRECT, NULL, &found);
        engine_free(engine);
        inquiry_forget_domains(inquiry);
    }
    inquiry_free(inquiry);
    sample_at_random(program, GENEROUS, 50, &found);
    expect(outcome_set_includes(&answer->permitted, &found.permitted), program, "a forbidden one");
    expect(answer->undefined.length || !found.undefined.length, program, "wrongly undefined");
    answer_free(&found);
}

TEST(lower_bounds_hold_only_permitted_outcomes) {
    for_random_programs(3000000, has_sound_lower_bounds);
}

/* Crosses two permitted outcomes, which gives permitted and forbidden targets alike. */
static void decides_targets(const Program *program, const Answer *answer) {
    const uint32_t count = outcome_set_count(&answer->permitted);
    Random random = {count};
    for (int i = 0; count > 0 && i < 4; i++) {
        const Value *parents[] = {outcome_set_row(&answer->permitted, random_below(&random, count)),
                                  outcome_set_row(&answer->permitted, count - 1)};
        Value target[MAX_OBSERVED];
        for (uint32_t column = 0; column < program->outcome_width; column++)
            target[column] = parents[i == 0 || random_below(&random, 2)][column];
        OutcomeSet targets = outcome_set_new(program);
        outcome_set_add(&targets, target);
        Answer found = model_ask(must_find_model("bubbly"), &(Query){program, GENEROUS, &targets});
        const bool permitted = outcome_set_has(&answer->permitted, target);
        expect(outcome_set_has(&found.permitted, target) == permitted, program,
               "wrong on a target");
        expect(permitted || found.exact, program, "a forbidden target is undecided");
        expect(!found.exact || !found.undefined.length == !answer->undefined.length, program,
               "exact, but wrong about undefined behaviour");
        expect(outcome_set_includes(&answer->permitted, &found.permitted), program, "an extra one");
        answer_free(&found);
        outcome_set_free(&targets);
    }
}

TEST(a_targeted_search_agrees_with_a_whole_one) {
    for_random_programs(4000000, decides_targets);
}

static void has_witnesses(const Program *program, const Answer *answer) {
    const Model *model = must_find_model("bubbly");
    const Query query = {.program = program, .limits = GENEROUS};
    for (uint32_t i = 0; i < outcome_set_count(&answer->permitted); i++) {
        Text text = {0};
        expect(model->witness(model, &query, outcome_set_row(&answer->permitted, i),
                              i % 2 ? WITNESS_DOT : WITNESS_TEXT, &text) &&
                   text.length > 0,
               program, "no witness");
        text_free(&text);
    }
}

TEST(every_outcome_has_a_witness) {
    for_random_programs(5000000, has_witnesses);
}

/* If the body uses `me`, that is a different number in each thread. */
static Program *replicate(uint32_t threads, const char *body) {
    Text text = {0};
    text_append(&text, "C replicated\n{}\n");
    for (uint32_t t = 0; t < threads; t++)
        text_printf(&text,
                    "P%" PRIu32 "(atomic_int *x, atomic_int *y) { int me = %" PRIu32 "; %s }\n", t,
                    strstr(body, "+ me") ? t + 1 : 0, body);
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

TEST(twin_threads_are_searched_once) {
    Program *program = replicate(7, "int r = atomic_fetch_add(x, 1);");
    Answer answer = must_answer_exactly("bubbly", program);
    assert_int_equal(outcome_set_count(&answer.permitted), 7 * 6 * 5 * 4 * 3 * 2);
    assert_true(answer.states < 50);
    answer_free(&answer);
    program_free(program);
}

/* A thread that could promise its increment before it drew a ticket would seem to race, and only
 * the literal search could refute that. */
TEST(a_ticket_lock_needs_no_literal_search) {
    const char *const preludes[] = {"", "int q = atomic_load_explicit(w, memory_order_relaxed);"};
    for (size_t i = 0; i < COUNT_OF(preludes); i++) {
        char *body = xformat("%s int t = atomic_fetch_add_explicit(x, 1, memory_order_relaxed);"
                             "while (atomic_load_explicit(y, memory_order_acquire) != t) {}"
                             "*z += 1; atomic_store_explicit(y, t + 1, memory_order_release);",
                             preludes[i]);
        char *text = xformat("C ticket\n{}\nP0(int *w, int *x, int *y, int *z) { %s }\n"
                             "P1(int *w, int *x, int *y, int *z) { %s }\nforall (z=2)\n",
                             body, body);
        Program *program = must_parse(text);
        Answer answer = must_answer_exactly("bubbly", program);
        assert_int_equal(answer.undefined.length, 0);
        assert_int_equal(outcome_set_count(&answer.permitted), 1);
        assert_int_equal(outcome_set_row(&answer.permitted, 0)[0], 2);
        assert_true(answer.states < 20000);
        answer_free(&answer);
        program_free(program);
        free(text);
        free(body);
    }
}

TEST(domains_survive_arithmetic) {
    Program *program = replicate(2, "int r = atomic_load_explicit(x, memory_order_relaxed);"
                                    "atomic_store_explicit(y, r * 7 + me, memory_order_relaxed);"
                                    "int s = atomic_load_explicit(y, memory_order_relaxed);"
                                    "atomic_store_explicit(x, s * s + r, memory_order_relaxed);"
                                    "int t = atomic_load_explicit(x, memory_order_relaxed);"
                                    "atomic_store_explicit(y, s * t + r, memory_order_relaxed);");
    const Query query = {.program = program, .limits = GENEROUS};
    Inquiry *inquiry = inquiry_new(&query, 0);
    assert_true(inquiry->domains.per_load);
    inquiry_free(inquiry);
    Answer answer = must_answer_exactly("bubbly", program);
    Answer interleavings = must_answer_exactly("sc", program);
    assert_true(outcome_set_includes(&answer.permitted, &interleavings.permitted));
    answer_free(&interleavings);
    answer_free(&answer);
    program_free(program);
}

/* Straight-line threads of random relaxed accesses, whose stores may depend on their loads. */
static Program *large_program(uint32_t threads, uint32_t accesses, bool arithmetic) {
    Random random = {threads};
    Text text = {0};
    text_append(&text, "C large\n{}\n");
    for (uint32_t t = 0, value = 1; t < threads; t++) {
        text_printf(&text,
                    "P%" PRIu32 "(atomic_int *w, atomic_int *x, atomic_int *y, atomic_int *z) {\n"
                    "int r0 = 0, r1 = 0, r2 = 0, r3 = 0, r4 = 0, r5 = 0;\n",
                    t);
        for (uint32_t i = 0, loads = 0; i < accesses; i++) {
            const char location = (char)('w' + random_below(&random, 4));
            if (random_below(&random, 2))
                text_printf(&text,
                            "r%" PRIu32 " = atomic_load_explicit(%c, memory_order_relaxed);\n",
                            loads++ % 6, location);
            else
                text_printf(&text,
                            "atomic_store_explicit(%c, %s%" PRIu32 ", memory_order_relaxed);\n",
                            location, arithmetic ? "r0 * r1 + " : "", value++);
        }
        text_append(&text, "}\n");
    }
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

static Answer ask_within(const Program *program, size_t bytes, const OutcomeSet *targets) {
    return model_ask(must_find_model("bubbly"), &(Query){program, {600, bytes}, targets});
}

TEST(a_far_too_large_program_gives_a_lower_bound) {
    const struct {
        uint32_t threads, accesses;
        bool arithmetic;
    } shapes[] = {{32, 40, false}, {8, 20, true}, {2, 2000, false}, {1, 5000, true}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        Program *program =
            large_program(shapes[i].threads, shapes[i].accesses, shapes[i].arithmetic);
        Answer answer = ask_within(program, 4 << 20, NULL);
        assert_false(answer.exact);
        assert_true(answer.note.length > 0);
        assert_true(outcome_set_count(&answer.permitted) > 0);
        answer_free(&answer);
        program_free(program);
    }
}

TEST(store_buffering_is_found_in_a_program_that_is_too_large) {
    Program *program = large_program(8, 10, false);
    Answer seen = answer_new(program);
    sample_at_random(program, GENEROUS, 200, &seen);
    Answer found = ask_within(program, 16 << 20, &seen.permitted);
    assert_true(outcome_set_count(&seen.permitted) > 100);
    assert_true(outcome_set_includes(&found.permitted, &seen.permitted));
    answer_free(&found);
    answer_free(&seen);
    program_free(program);
}

/* Each thread reads what its neighbour writes last, which no store buffer explains. */
TEST(load_buffering_is_found_in_a_program_that_is_too_large) {
    enum {
        THREADS = 8
    };
    Text text = {0};
    text_append(&text, "C ring\n{ atomic_int v[8]; }\n");
    for (int t = 0; t < THREADS; t++)
        text_printf(&text,
                    "P%d(atomic_int *v, atomic_int *x) {\n"
                    "  int a = atomic_load_explicit(&v[%d], memory_order_relaxed);\n"
                    "  atomic_store_explicit(x, %d, memory_order_relaxed);\n"
                    "  int b = atomic_load_explicit(x, memory_order_relaxed);\n"
                    "  atomic_store_explicit(x, %d, memory_order_relaxed);\n"
                    "  atomic_store_explicit(&v[%d], 1, memory_order_relaxed);\n}\n",
                    t, t, 10 + t, 20 + t, (t + 1) % THREADS);
    text_append(&text, "locations [");
    Value target[2 * THREADS];
    for (int t = 0; t < THREADS; t++) {
        text_printf(&text, "%d:a; %d:b; ", t, t);
        target[2 * t] = 1;
        target[2 * t + 1] = t == 0 ? 10 : 20 + t - 1;
    }
    text_append(&text, "]\n");
    Program *program = must_parse(text_string(&text));
    OutcomeSet targets = outcome_set_new(program);
    outcome_set_add(&targets, target);
    Answer found = ask_within(program, 8 << 20, &targets);
    assert_true(outcome_set_has(&found.permitted, target));

    const Model *model = must_find_model("bubbly");
    text_clear(&text);
    assert_true(model->witness(model, &(Query){program, {600, 8 << 20}, NULL}, target, WITNESS_TEXT,
                               &text));
    assert_contains(text_string(&text), "deorder");
    text_free(&text);
    answer_free(&found);
    outcome_set_free(&targets);
    program_free(program);
}

/* However early the memory runs out, a nested search that it cuts short accepts nothing. */
TEST(no_budget_lets_a_forbidden_outcome_in_or_claims_too_much) {
    const char *const names[] = {"causality-09", "speculation+two-rmws", "speculation+overwritten",
                                 "speculation+releases"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *path = xformat("litmus/thesis/%s.litmus", names[i]);
        Program *program = must_parse_file(path);
        Answer whole = must_answer_exactly("bubbly", program);
        uint32_t exact = 0, cut = 0;
        for (size_t bytes = 1 << 10; bytes < 4 << 20; bytes += bytes / 16) {
            Answer found = ask_within(program, bytes, NULL);
            assert_true(outcome_set_includes(&whole.permitted, &found.permitted));
            assert_true(!found.exact || outcome_set_includes(&found.permitted, &whole.permitted));
            exact += found.exact;
            cut += !found.exact;
            answer_free(&found);
        }
        assert_true(exact > 0 && cut > 0);
        answer_free(&whole);
        program_free(program);
        free(path);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reductions_and_the_upper_bound_lose_nothing),
        cmocka_unit_test(grown_domains_give_the_same_answer),
        cmocka_unit_test(lower_bounds_hold_only_permitted_outcomes),
        cmocka_unit_test(a_targeted_search_agrees_with_a_whole_one),
        cmocka_unit_test(every_outcome_has_a_witness),
        cmocka_unit_test(twin_threads_are_searched_once),
        cmocka_unit_test(a_ticket_lock_needs_no_literal_search),
        cmocka_unit_test(domains_survive_arithmetic),
        cmocka_unit_test(a_far_too_large_program_gives_a_lower_bound),
        cmocka_unit_test(store_buffering_is_found_in_a_program_that_is_too_large),
        cmocka_unit_test(load_buffering_is_found_in_a_program_that_is_too_large),
        cmocka_unit_test(no_budget_lets_a_forbidden_outcome_in_or_claims_too_much),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
