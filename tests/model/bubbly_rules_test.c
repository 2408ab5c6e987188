/* Each rule of `bubbly`, and each reading of the thesis in docs/bubbly.md, pinned by a program. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "model/bubbly/rules.h"
#include "tests/reference/differential.h"

typedef enum Verdict {
    ALLOWED,
    FORBIDDEN,
    UNDEFINED
} Verdict;

/* Threads are separated by `|`. Each has registers a, b and c, locations w, x, y and z, an array v
 * and locks l and m. The calls below are short for the C ones. */
typedef struct Case {
    const char *what, *threads, *condition;
    Verdict verdict;
} Case;

static const char *const spellings[][2] = {
    {"R(", "atomic_load_explicit("},
    {"W(", "atomic_store_explicit("},
    {"F(", "atomic_thread_fence("},
    {"XCHG(", "atomic_exchange_explicit("},
    {"ADD(", "atomic_fetch_add_explicit("},
    {"CAS(", "atomic_compare_exchange_strong_explicit("},
    {"WEAK(", "atomic_compare_exchange_weak_explicit("},
    {"RLX", "memory_order_relaxed"},
    {"ACQ", "memory_order_acquire"},
    {"REL", "memory_order_release"},
    {"BOTH", "memory_order_acq_rel"},
    {"SC", "memory_order_seq_cst"},
};

static size_t spell(Text *text, const char *at) {
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strncmp(at, spellings[i][0], strlen(spellings[i][0])) == 0) {
            text_append(text, spellings[i][1]);
            return strlen(spellings[i][0]);
        }
    text_append_char(text, *at);
    return 1;
}

/* Thread N is on line N + 3. */
static Program *program_of(const char *threads, const char *condition) {
    Text text = {0};
    text_append(&text, "C case\n{ int v[2]; }\n");
    const char *at = threads;
    for (int thread = 0; *at; thread++) {
        text_printf(&text,
                    "P%d(atomic_int *w, atomic_int *x, atomic_int *y, atomic_int *z, int *v, "
                    "mtx_t *l, mtx_t *m) { int a = 0, b = 0, c = 0; ",
                    thread);
        while (*at && *at != '|')
            at += spell(&text, at);
        at += *at == '|';
        text_append(&text, " }\n");
    }
    text_printf(&text, "exists (%s)\n", condition);
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

static Answer answer_without(const Program *program, BubblyRules disabled) {
    Model model = *must_find_model("bubbly");
    model.variant = disabled;
    Answer answer = model_ask(&model, &(Query){.program = program, .limits = GENEROUS});
    assert_true(answer.exact);
    return answer;
}

/* So that an expected verdict rests on the literal rules, and not on the engine alone. */
static void confirm_with_reference(const Program *program) {
    ReferenceAnswer literal = reference_explore(program, (ReferenceOptions){.max_states = 2000000});
    if (!literal.finished || !engine_agrees(program, &literal, stderr))
        fail_msg("the reference explorer does not confirm it:\n%s", program->source);
    outcome_set_free(&literal.permitted);
}

static void check_cases(const Case *cases, size_t count) {
    static const char *const names[] = {"allowed", "forbidden", "undefined"};
    for (size_t i = 0; i < count; i++) {
        Program *program = program_of(cases[i].threads, cases[i].condition);
        Answer answer = answer_without(program, 0);
        const Verdict verdict = answer.undefined.length > 0                     ? UNDEFINED
                                : condition_reached(program, &answer.permitted) ? ALLOWED
                                                                                : FORBIDDEN;
        if (verdict != cases[i].verdict)
            fail_msg("%s: %s\n%s", cases[i].what, names[verdict], program->source);
        confirm_with_reference(program);
        answer_free(&answer);
        program_free(program);
    }
}

#define COPY_BACK "| a = R(y, RLX); W(x, a, RLX);"
#define PUBLISH "W(x, 1, RLX); W(y, 1, REL); |"
#define SUBSCRIBE "| a = R(y, ACQ); b = R(x, RLX);"
#define STALE "1:a=1 /\\ 1:b=0"
#define CYCLE "0:a=1 /\\ 1:a=1"
#define BOTH_ZERO "0:a=0 /\\ 1:a=0"

TEST(each_rule_changes_an_answer) {
    static const struct {
        BubblyRule rule;
        bool permits; /* the condition, and without it that is not reached; or the reverse */
        const char *threads, *condition;
    } rules[] = {
        {BUBBLY_READ_DEORDERING, true, PUBLISH "a = R(y, RLX); b = R(x, RLX);", STALE},
        {BUBBLY_NON_READ_DEORDERING, true, "a = R(x, RLX); W(y, 1, RLX);" COPY_BACK, CYCLE},
        {BUBBLY_READ_AFTER_READ, true,
         "a = R(x, RLX); b = R(x, RLX); if (a == b) W(y, 1, RLX);" COPY_BACK, CYCLE},
        {BUBBLY_READ_AFTER_WRITE, true,
         "a = R(x, RLX); W(z, 1, REL); b = R(z, RLX); W(y, b, RLX);" COPY_BACK "| W(z, 2, RLX);",
         CYCLE},
        {BUBBLY_WRITE_AFTER_WRITE, true,
         "W(x, 1, RLX); a = R(y, RLX); if (a) W(x, 1, RLX); | a = ADD(x, 1, RLX); W(y, a, REL);",
         CYCLE " /\\ x=2"},
        {BUBBLY_WRITE_AFTER_READ, true, "a = *x; b = R(y, ACQ); *x = a; | *x = 1; W(y, 1, REL);",
         "0:a=0 /\\ 0:b=1 /\\ x=1"},
        {BUBBLY_OVERWRITTEN_WRITE, true,
         "a = R(x, RLX); if (a) W(y, 2, RLX); W(y, 1, RLX); | a = R(y, RLX); W(x, a == 1, RLX);",
         CYCLE},
        {BUBBLY_SPECULATION, true,
         "a = R(x, RLX); if (a != 2) W(y, 1, RLX);" COPY_BACK
         "| if (R(z, RLX)) W(x, 2, RLX); W(z, 1, RLX);",
         CYCLE},
        {BUBBLY_UNDEF_JOKER, true, "if (R(x, RLX)) undef(); W(y, 1, RLX);" COPY_BACK, NULL},
        {BUBBLY_ACQUIRE, false, "W(x, 1, RLX); W(y, 1, REL);" SUBSCRIBE, STALE},
        {BUBBLY_ACQUIRE_FENCE, false, PUBLISH "a = R(y, RLX); F(ACQ); b = R(x, RLX);", STALE},
        {BUBBLY_RELEASE, false, "W(x, 1, RLX); W(y, 1, REL);" SUBSCRIBE, STALE},
        {BUBBLY_RELEASE_FENCE, false, "W(x, 1, RLX); F(REL); W(y, 1, RLX);" SUBSCRIBE, STALE},
        {BUBBLY_SYNC, false, "W(x, 1, SC); a = R(y, SC); | W(y, 1, SC); a = R(x, SC);", BOTH_ZERO},
        {BUBBLY_SYNC_FENCE, false,
         "W(x, 1, RLX); F(SC); a = R(y, RLX); | W(y, 1, RLX); F(SC); a = R(x, RLX);", BOTH_ZERO},
    };
    BubblyRules covered = 0;
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        const char *condition = rules[i].condition;
        Program *program = program_of(rules[i].threads, condition ? condition : "x=0");
        for (int disabled = 0; disabled < 2; disabled++) {
            Answer answer = answer_without(program, disabled ? rules[i].rule : 0);
            const bool reached = condition ? condition_reached(program, &answer.permitted)
                                           : answer.undefined.length > 0;
            if (reached != (rules[i].permits != disabled))
                fail_msg("%s the rule:\n%s", disabled ? "without" : "with", program->source);
            answer_free(&answer);
        }
        confirm_with_reference(program);
        covered |= rules[i].rule;
        program_free(program);
    }
    assert_int_equal(covered, BUBBLY_ALL_RULES);
}

TEST(readings_of_the_text) {
    static const Case cases[] = {
        {"Def. 65: an atomic read merges into a write",
         "a = R(x, RLX); if (a != 1) W(x, 1, RLX); b = R(x, RLX); W(y, b, RLX);" COPY_BACK, CYCLE,
         ALLOWED},
        {"Def. 65: an atomic write does not merge into a read",
         "a = R(x, RLX); b = R(y, RLX); if (b) W(x, a, RLX); | W(x, 1, RLX); W(y, 1, REL);",
         "0:a=0 /\\ 0:b=1 /\\ x=1", FORBIDDEN},
        {"Defs. 63, 64: nothing passes an SC write before its sync",
         "W(x, 1, RLX); W(z, 1, SC); a = R(y, RLX); | W(y, 1, RLX); W(w, 1, SC); a = R(x, RLX);",
         BOTH_ZERO, FORBIDDEN},
        {"Defs. 63, 64: but it may after",
         "W(x, 1, SC); a = R(y, RLX); | W(y, 1, SC); a = R(x, RLX);", BOTH_ZERO, ALLOWED},
        {"Def. 56: an SC read is demoted to acquire", PUBLISH "a = R(y, SC); b = R(x, RLX);", STALE,
         FORBIDDEN},
        {"4.4.2: the lwsync of an unlock comes first",
         "lock(l); W(x, 1, RLX); W(y, 1, RLX); unlock(l);"
         "| lock(l); a = R(y, RLX); b = R(x, RLX); unlock(l);",
         STALE, FORBIDDEN},
        {"causality test 9", "a = R(x, RLX); W(y, 1 + a * a - a, RLX);" COPY_BACK "| W(x, 2, RLX);",
         CYCLE, FORBIDDEN},
        {"causality test 9 without the write of 2",
         "a = R(x, RLX); W(y, 1 + a * a - a, RLX);" COPY_BACK, CYCLE, ALLOWED},
        {"Def. 68: a merge can make a speculation valid",
         "a = R(x, RLX); if (a != 2) W(y, 1, RLX); | W(x, 2, RLX); a = R(y, RLX); W(x, a, RLX);",
         CYCLE, ALLOWED},
        {"causality test 19 without the join",
         "a = R(x, RLX); W(y, a, RLX);" COPY_BACK "| a = R(x, RLX); if (a != 1) W(x, 1, RLX);",
         CYCLE " /\\ 2:a=1", FORBIDDEN},
        {"causality test 20 without the join",
         "a = R(x, RLX); W(y, a, RLX);" COPY_BACK "| a = R(x, RLX); if (a == 0) W(x, 1, RLX);",
         CYCLE " /\\ 2:a=1", FORBIDDEN},
        {"Def. 65: deordering takes no acquire off the path",
         PUBLISH "c = R(x, RLX); a = R(y, ACQ); b = R(x, RLX); W(z, b, RLX);", STALE, FORBIDDEN},
        {"Def. 67: nor a release", "W(x, 1, RLX); W(y, 1, REL); W(x, 2, RLX);" SUBSCRIBE, STALE,
         FORBIDDEN},
        {"Def. 67: an SC read stops a merge",
         "W(x, 1, RLX); a = R(y, SC); W(x, 2, REL); | W(y, 1, RLX); a = R(x, SC);", BOTH_ZERO,
         FORBIDDEN},
        {"Def. 67: a write merges into a release write, and escapes its lwsync",
         "W(x, 1, RLX); W(x, 2, REL); W(y, 1, RLX);" SUBSCRIBE, STALE, ALLOWED},
        {"Def. 67: a demoted SC write merges too",
         "W(x, 1, SC); W(x, 2, SC); W(y, 1, RLX);" SUBSCRIBE, STALE, ALLOWED},
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(fences) {
    static const Case cases[] = {
        {"a read passes a release fence", PUBLISH "a = R(y, RLX); F(REL); b = R(x, RLX);", STALE,
         ALLOWED},
        {"a write does not", "a = R(x, RLX); F(REL); W(y, 1, RLX);" COPY_BACK, CYCLE, FORBIDDEN},
        {"a write passes a release write", "a = R(x, RLX); W(z, 1, REL); W(y, 1, RLX);" COPY_BACK,
         CYCLE, ALLOWED},
        {"an acquire fence waits for reads", "a = R(x, RLX); F(ACQ); W(y, 1, RLX);" COPY_BACK,
         CYCLE, FORBIDDEN},
        {"and not for writes", "W(x, 1, RLX); W(z, 1, REL); F(ACQ); W(y, 1, RLX);" SUBSCRIBE, STALE,
         ALLOWED},
        {"an acq_rel fence is no sync",
         "W(x, 1, RLX); F(BOTH); a = R(y, RLX); | W(y, 1, RLX); F(BOTH); a = R(x, RLX);", BOTH_ZERO,
         ALLOWED},
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(read_modify_writes) {
    static const Case cases[] = {
        {"they are atomic", "a = ADD(x, 1, RLX); | a = ADD(x, 1, RLX);", BOTH_ZERO, FORBIDDEN},
        {"a relaxed one passes a read", "a = R(x, RLX); XCHG(y, 1, RLX);" COPY_BACK, CYCLE,
         ALLOWED},
        {"a release one does not", "a = R(x, RLX); XCHG(y, 1, REL);" COPY_BACK, CYCLE, FORBIDDEN},
        {"a write passes a relaxed one", "a = ADD(x, 0, RLX); W(y, 1, RLX);" COPY_BACK, CYCLE,
         ALLOWED},
        {"and not an acquire one", "a = ADD(x, 0, ACQ); W(y, 1, RLX);" COPY_BACK, CYCLE, FORBIDDEN},
        {"they continue a release sequence",
         "W(x, 1, RLX); W(y, 2, REL);" SUBSCRIBE "| ADD(y, -1, RLX);", STALE, FORBIDDEN},
        {"a read merges into what one writes",
         "a = XCHG(x, 2, RLX); b = R(x, RLX); W(y, b - 1, RLX);" COPY_BACK, CYCLE, ALLOWED},
        {"a compare-exchange fails early under a branch",
         PUBLISH "a = R(y, RLX); b = 7; if (a) CAS(x, &b, 9, RLX, RLX);", STALE, ALLOWED},
        {"but does not succeed early", PUBLISH "a = R(y, RLX); if (a) c = CAS(x, &b, 9, RLX, RLX);",
         "1:c=1", FORBIDDEN},
        {"the failure order decides whether a failure acquires",
         PUBLISH "a = 7; CAS(y, &a, 9, ACQ, RLX); b = R(x, RLX);", STALE, ALLOWED},
        {"even after a sync", PUBLISH "a = 7; CAS(y, &a, 9, SC, RLX); b = R(x, RLX);", STALE,
         ALLOWED},
        {"an acquire failure", PUBLISH "a = 7; CAS(y, &a, 9, ACQ, ACQ); b = R(x, RLX);", STALE,
         FORBIDDEN},
        {"a weak one may fail on the expected value", "a = WEAK(x, &b, 1, RLX, RLX);", "0:a=0",
         ALLOWED},
        {"a strong one may not", "a = CAS(x, &b, 1, RLX, RLX);", "0:a=0", FORBIDDEN},
        {"their branches are never speculated dead",
         "a = ADD(x, 0, RLX); if (a != 2) W(y, 1, RLX);"
         "| a = R(y, RLX); W(x, 2, RLX); W(x, a, RLX);",
         CYCLE, FORBIDDEN},
        {"where those of a load are",
         "a = R(x, RLX); if (a != 2) W(y, 1, RLX); | a = R(y, RLX); W(x, 2, RLX); W(x, a, RLX);",
         CYCLE, ALLOWED},
        {"a load with only dead branches is no joker for deordering",
         "a = R(x, RLX); W(y, a, RLX); if (a) W(y, 2, RLX);"
         "| W(x, 0, RLX); CAS(y, &a, 1, RLX, RLX); if (a != 1) W(x, 1, RLX); b = R(y, RLX);",
         "0:a=1 /\\ 1:a=2", FORBIDDEN},
        {"a load may be speculated dead under a branch of theirs that is never taken",
         "CAS(x, &a, 1, RLX, RLX); b = R(x, RLX); W(y, b, RLX);"
         "| a = R(y, RLX); W(x, 2, RLX); W(x, a, RLX);",
         CYCLE, ALLOWED},
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(single_copies_of_a_read_can_take_different_values) {
    static const Case cases[] = {
        {"each branch reads what lets it write",
         "a = R(x, RLX); b = R(z, RLX); if (a == b) W(y, 1, RLX);" COPY_BACK "| W(z, 1, RLX);",
         CYCLE, ALLOWED},
        {"unless one has nothing to read",
         "a = R(x, RLX); b = R(z, RLX); if (a == b) W(y, 1, RLX);" COPY_BACK, CYCLE, FORBIDDEN},
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(jokers_races_and_locks) {
    static const Case cases[] = {
        {"an undef behind an acquire is no joker",
         "if (R(x, RLX)) { F(ACQ); undef(); } W(y, 1, RLX);" COPY_BACK, "1:a=1", ALLOWED},
        {"the loop bound is no joker",
         "a = R(x, RLX); while (a == 2) {} W(y, 1, RLX);" COPY_BACK "| W(x, 2, RLX);", CYCLE,
         FORBIDDEN},
        {"an index out of range", "a = R(x, RLX); b = v[a]; | W(x, 2, RLX);", "x=2", UNDEFINED},
        {"a division by zero", "a = 1 / R(x, RLX);", "x=0", UNDEFINED},
        {"one non-atomic access makes a race", "*x = 1; | a = R(x, SC);", "x=1", UNDEFINED},
        {"two reads make none", "a = *x; | a = *x;", "x=0", ALLOWED},
        {"nor does a compare-exchange that fails", "a = *x; | a = 7; CAS(x, &a, 1, RLX, RLX);",
         "x=0", ALLOWED},
        {"a read that runs early races once its branch is taken",
         "*x = 1; W(y, 1, REL); | if (R(y, RLX)) a = *x;", "x=1", UNDEFINED},
        {"and not otherwise",
         "*x = 1; W(y, 1, RLX); | if (R(y, RLX) == 2) a = *x; | W(z, 2, RLX);"
         "if (R(z, RLX) == 0) W(y, 2, RLX);",
         "x=1", ALLOWED},
        {"a speculation can leave a read pending, to race later",
         "if (!R(x, RLX)) { if (R(x, RLX) == 2) *y = 0; } else *y = 1; | if (!*y) W(x, 2, RLX);",
         "y=0", UNDEFINED},
        {"a race under an invalid speculation does not count",
         "a = R(x, RLX); if (a) *y = 1; | a = *y; | if (R(z, RLX)) W(x, 1, RLX); W(z, 1, RLX);",
         "y=1", FORBIDDEN},
        {"a lock passes a read", "a = R(x, RLX); lock(l); W(y, 1, RLX); unlock(l);" COPY_BACK,
         CYCLE, ALLOWED},
        {"nothing passes a lock",
         "lock(l); a = *x; *x = a + 1; unlock(l);"
         "| lock(l); a = *x; *x = a + 1; unlock(l);",
         "x=1", FORBIDDEN},
    };
    check_cases(cases, COUNT_OF(cases));
}

static void check_undefined(const char *threads, const char *why, uint32_t outcomes) {
    Program *program = program_of(threads, "x=1");
    Answer answer = answer_without(program, 0);
    assert_string_equal(text_string(&answer.undefined), why);
    assert_int_equal(outcome_set_count(&answer.permitted), outcomes);
    answer_free(&answer);
    program_free(program);
}

TEST(an_undefined_program_says_why_and_keeps_its_outcomes) {
    check_undefined(
        "a = R(y, RLX); | *x = 1; | W(x, 2, RLX);",
        "data race on x between P1's non-atomic write at line 4 and P2's atomic write at "
        "line 5",
        2);
    check_undefined("W(x, 1, RLX); | if (R(x, RLX)) undef();", "P1 reaches undef() at line 4", 1);
    check_undefined("lock(l); lock(l);", "P0 locks a lock that it already holds at line 3", 0);
    check_undefined("lock(l); | unlock(l);", "P1 unlocks a lock that it does not hold at line 4",
                    0);
}

TEST(a_program_may_have_no_locations_or_no_statements) {
    const char *const texts[] = {
        "C none\n{}\nP0() { }\n",
        "C local\n{}\nP0() { int a = 1; atomic_thread_fence(memory_order_seq_cst); }\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Program *program = must_parse(texts[i]);
        Answer answer = answer_without(program, 0);
        assert_int_equal(outcome_set_count(&answer.permitted), 1);
        answer_free(&answer);
        program_free(program);
    }
}

TEST(deadlock_and_the_loop_bound_give_no_outcome) {
    Program *program = program_of("lock(l); lock(m); W(x, 1, RLX); unlock(m); unlock(l);"
                                  "| lock(m); lock(l); unlock(l); unlock(m);",
                                  "x=0");
    Answer answer = answer_without(program, 0);
    assert_true(answer.deadlocks && !answer.loop_bound && answer.undefined.length == 0);
    assert_false(condition_reached(program, &answer.permitted));
    answer_free(&answer);
    program_free(program);

    program = program_of("do a = R(x, RLX); while (!a); | W(x, 1, RLX);", "0:a=0");
    answer = answer_without(program, 0);
    assert_true(answer.loop_bound && !answer.deadlocks);
    assert_false(condition_reached(program, &answer.permitted));
    answer_free(&answer);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_changes_an_answer),
        cmocka_unit_test(readings_of_the_text),
        cmocka_unit_test(fences),
        cmocka_unit_test(read_modify_writes),
        cmocka_unit_test(single_copies_of_a_read_can_take_different_values),
        cmocka_unit_test(jokers_races_and_locks),
        cmocka_unit_test(an_undefined_program_says_why_and_keeps_its_outcomes),
        cmocka_unit_test(a_program_may_have_no_locations_or_no_statements),
        cmocka_unit_test(deadlock_and_the_loop_bound_give_no_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
