#include "tests/model/properties.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/print.h"
#include "model/lang/step.h"
#include "model/support/hash.h"

Program *sketch(const char *threads, const char *condition) {
    Text text = {0};
    text_append(&text, "C sketch\n{ }\n");
    for (int t = 0; *threads; t++) {
        const size_t length = strcspn(threads, "|");
        text_printf(&text,
                    "P%d(int *x, int *y, int *z, atomic_int *v, atomic_int *w, mtx_t *m) {\n"
                    "  int r0 = 0; int r1 = 0; int r2 = 0; int r3 = 0; int r4 = 0;\n  %.*s\n}\n",
                    t, (int)length, threads);
        threads += length + (threads[length] != '\0');
    }
    if (condition)
        text_printf(&text, "exists (%s)\n", condition);
    Program *program = must_parse(text_string(&text));
    text_free(&text);
    return program;
}

bool sketch_allowed(const char *model, const char *threads, const char *condition) {
    Program *program = sketch(threads, condition);
    Answer answer = must_answer_exactly(model, program);
    assert_string_equal(text_string(&answer.skipped), "");
    const bool allowed = condition_reached(program, &answer.permitted);
    answer_free(&answer);
    program_free(program);
    return allowed;
}

static Answer ask(const char *model, const Program *program) {
    return model_ask(must_find_model(model), &(Query){program, GENEROUS, NULL});
}

void assert_skipped(const char *model, const char *threads, const char *reason) {
    Program *program = sketch(threads, NULL);
    Answer answer = ask(model, program);
    assert_contains(text_string(&answer.skipped), reason);
    assert_contains(text_string(&answer.skipped), "(line ");
    answer_free(&answer);
    program_free(program);
}

char *witness_of(const char *name, const char *path, WitnessFormat format) {
    const Model *model = must_find_model(name);
    Program *program = must_parse_file(path);
    Answer answer = must_answer_exactly(name, program);
    assert_true(condition_reached(program, &answer.permitted));
    uint32_t row = 0;
    while (!prop_holds(program->condition, outcome_set_row(&answer.permitted, row)))
        row++;
    Text text = {0};
    assert_true(model->witness(model, &(Query){program, GENEROUS, NULL},
                               outcome_set_row(&answer.permitted, row), format, &text));
    answer_free(&answer);
    program_free(program);
    return text_take(&text);
}

Program *random_with_volatiles(uint64_t seed, uint32_t constructs) {
    char *text = random_program(seed, SMALL_PROGRAMS(constructs & ~USE_SEQ_CST));
    Program *program = must_parse(text);
    free(text);
    const uint64_t volatiles = constructs & USE_SEQ_CST ? hash_mix(seed) : 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            Stmt *stmt = &program->threads[t].statements[pc];
            if ((stmt->kind == STMT_LOAD || stmt->kind == STMT_STORE) &&
                (volatiles >> program->locations[stmt->address.location].variable & 1))
                stmt->order = ORDER_SEQ_CST;
        }
    return program;
}

enum {
    THREADS = 4,
    CELLS = 16,
    REGISTERS = 48
};

typedef struct Clock {
    uint8_t ticks[THREADS];
} Clock;

/* A state of an interleaving, with a vector-clock race detector. */
typedef struct Interleaving {
    Value memory[CELLS], registers[THREADS][REGISTERS];
    uint32_t pcs[THREADS];
    Clock now[THREADS], reads[CELLS], writes[CELLS], released[CELLS];
} Interleaving;

static void join(Clock *clock, const Clock *other) {
    for (int t = 0; t < THREADS; t++)
        clock->ticks[t] = clock->ticks[t] > other->ticks[t] ? clock->ticks[t] : other->ticks[t];
}

static bool all_before(const Clock *accesses, const Clock *now) {
    for (int t = 0; t < THREADS; t++)
        if (accesses->ticks[t] > now->ticks[t])
            return false;
    return true;
}

static bool races(Interleaving *state, uint32_t t, const Action *action) {
    const uint32_t cell = action->location;
    const StmtKind kind = action->stmt->kind;
    Clock *now = &state->now[t];
    now->ticks[t]++;
    if (action->stmt->order > ORDER_RELAXED) {
        if (kind == STMT_LOAD || kind == STMT_LOCK)
            join(now, &state->released[cell]);
        else
            join(&state->released[cell], now);
        return false;
    }
    (kind == STMT_LOAD ? state->reads : state->writes)[cell].ticks[t] = now->ticks[t];
    return !all_before(&state->writes[cell], now) ||
           (kind == STMT_STORE && !all_before(&state->reads[cell], now));
}

static bool can_race(const Program *program, const Interleaving *state, KeySet *seen) {
    bool added;
    keyset_add(seen, state, sizeof *state, &added);
    for (uint32_t t = 0; added && t < program->thread_count; t++) {
        const Thread *thread = &program->threads[t];
        Interleaving next = *state;
        const Action action = step_to_action(thread, &next.pcs[t], next.registers[t]);
        if (!action.stmt || !stmt_accesses_memory(action.stmt))
            continue;
        Value *cell = &next.memory[action.location];
        if (action.stmt->kind == STMT_LOCK && *cell)
            continue;
        if (races(&next, t, &action))
            return true;
        step_past_action(thread, &next.pcs[t], next.registers[t], *cell, false);
        if (action.stmt->kind != STMT_LOAD)
            *cell = action.stmt->kind == STMT_LOCK ? 1 : action.value;
        if (can_race(program, &next, seen))
            return true;
    }
    return false;
}

bool is_race_free(const Program *program) {
    Interleaving start = {0};
    assert_true(program->thread_count <= THREADS && program->location_count <= CELLS);
    for (uint32_t t = 0; t < program->thread_count; t++)
        assert_true(program->threads[t].register_count <= REGISTERS);
    for (uint32_t i = 0; i < program->location_count; i++)
        start.memory[i] = program->locations[i].initial;
    KeySet seen = {0};
    const bool racy = can_race(program, &start, &seen);
    keyset_free(&seen);
    return !racy;
}

static void fail_on(const Program *program, const char *strong, const char *weak) {
    Text text = {0};
    print_program(&text, program);
    fputs(text_string(&text), stderr);
    text_free(&text);
    fail_msg("%s permits an outcome that %s does not", strong, weak);
}

bool check_inclusion(const char *strong, const char *weak, const Program *program,
                     uint32_t *strict) {
    Answer fewer = ask(strong, program), more = ask(weak, program);
    const bool comparable =
        fewer.exact && more.exact &&
        fewer.skipped.length + more.skipped.length + fewer.undefined.length == 0;
    if (comparable && !outcome_set_includes(&more.permitted, &fewer.permitted))
        fail_on(program, strong, weak);
    *strict += comparable &&
               (more.undefined.length || !outcome_set_includes(&fewer.permitted, &more.permitted));
    answer_free(&fewer);
    answer_free(&more);
    return comparable;
}

bool check_same_outcomes(const char *model, const char *other, const Program *program) {
    uint32_t strict = 0;
    const bool comparable = check_inclusion(other, model, program, &strict);
    if (strict)
        fail_on(program, model, other);
    return comparable;
}

/* A program whose shared variables are all volatile proves little. */
static bool shares_an_ordinary_variable(const Program *program) {
    uint32_t users[CELLS] = {0}, written = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            const Stmt *stmt = &program->threads[t].statements[pc];
            if (stmt_accesses_memory(stmt) && stmt->order <= ORDER_RELAXED) {
                users[stmt->address.location] |= 1U << t;
                written |= (uint32_t)(stmt->kind == STMT_STORE) << stmt->address.location;
            }
        }
    for (uint32_t cell = 0; cell < CELLS; cell++)
        if ((written >> cell & 1) && __builtin_popcount(users[cell]) > 1)
            return true;
    return false;
}

void check_drf_guarantee(const char *model, uint32_t constructs, uint32_t programs) {
    uint32_t telling = 0;
    for (uint64_t seed = 0; seed < programs; seed++) {
        Program *program = random_with_volatiles(seed, constructs);
        if (is_race_free(program) && check_same_outcomes(model, "sc", program))
            telling += shares_an_ordinary_variable(program);
        program_free(program);
    }
    print_message("%s: %u race-free programs share an ordinary variable\n", model, telling);
    assert_true(telling >= programs / 100);
}

static void check_outcome(const Model *model, const Program *program, const Value *outcome) {
    OutcomeSet target = outcome_set_new(program);
    outcome_set_add(&target, outcome);
    Answer answer = model_ask(model, &(Query){program, GENEROUS, &target});
    assert_true(outcome_set_has(&answer.permitted, outcome));
    for (WitnessFormat format = WITNESS_TEXT; format <= WITNESS_DOT; format++) {
        Text text = {0};
        assert_true(
            model->witness(model, &(Query){program, GENEROUS, NULL}, outcome, format, &text));
        assert_contains(text_string(&text), format == WITNESS_DOT ? "digraph" : ":");
        text_free(&text);
    }
    answer_free(&answer);
    outcome_set_free(&target);
}

void check_witnesses(const char *name, uint32_t constructs, uint32_t programs) {
    enum {
        OUTCOMES_CHECKED = 12 /* the last to be found, which are the hardest */
    };
    const Model *model = must_find_model(name);
    for (uint64_t seed = 0; seed < programs; seed++) {
        Program *program = random_with_volatiles(seed, constructs);
        Answer answer = ask(name, program);
        const uint32_t count = answer.skipped.length ? 0 : outcome_set_count(&answer.permitted);
        for (uint32_t i = 1; i <= count && i <= OUTCOMES_CHECKED; i++)
            check_outcome(model, program, outcome_set_row(&answer.permitted, count - i));
        answer_free(&answer);
        program_free(program);
    }
}

static void check_lower_bound(const char *model, const char *threads, Limits limits,
                              const char *reason) {
    Program *program = sketch(threads, NULL);
    Answer answer = model_ask(must_find_model(model), &(Query){program, limits, NULL});
    assert_false(answer.exact);
    assert_contains(text_string(&answer.note), reason);
    answer_free(&answer);
    program_free(program);
}

void check_budgets(const char *model) {
    Text wide = {0}, deep = {0};
    for (int t = 1; t <= 8; t++)
        text_printf(&wide, "%s*x = %d; r0 = *x; r1 = *x; r2 = *x; r3 = *x;", t > 1 ? "|" : "", t);
    for (int i = 0; i < 64; i++)
        text_append(&deep, "*x = 1;");
    check_lower_bound(model, text_string(&wide), (Limits){0.01, GENEROUS.bytes}, "out of time");
    check_lower_bound(model, text_string(&wide), (Limits){600, 1 << 20}, "out of memory");
    check_lower_bound(model, text_string(&deep), GENEROUS, "more than 63 accesses");
    text_free(&wide);
    text_free(&deep);
}
