/* The ECMAScript model's general claims. Its single examples are in litmus/ecmascript. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "model/support/hash.h"
#include "tests/random/random_program.h"

/* An access to part of x or y, as the paper's candidates have them. */
typedef struct Access {
    bool writes, is_sc;
    char location;
    uint32_t size, offset;
} Access;

enum {
    AGENTS = 3,
    MOST_ACCESSES = 4
};

typedef struct Agent {
    uint32_t count;
    Access accesses[MOST_ACCESSES];
} Agent;

/* Each write has its own value in every byte, so an outcome shows all of reads-bytes-from. */
static void write_access(Text *out, Access access, uint32_t number) {
    if (!access.writes)
        text_printf(out, "  uint32_t r%02u =", number);
    text_printf(out, " atomic_%s_explicit((_Atomic uint%u_t *)%c + %u, ",
                access.writes ? "store" : "load", 8 * access.size, access.location,
                access.offset / access.size);
    if (access.writes)
        text_printf(out, "%uU, ", (number + 1) * 0x01010101U);
    text_printf(out, "memory_order_%s);\n", access.is_sc ? "seq_cst" : "relaxed");
}

/* With `swap` below the count, the first agent's accesses `swap` and `swap + 1` change places. */
static Answer answer_for(const Agent *agents, uint32_t swap) {
    Text text = {0};
    text_append(&text, "C t\n{ uint16_t x; uint16_t y; }\n");
    for (uint32_t a = 0; a < AGENTS; a++) {
        text_printf(&text, "P%u() {\n", a);
        for (uint32_t i = 0; i < agents[a].count; i++) {
            const uint32_t at = a > 0 ? i : i == swap ? i + 1 : i == swap + 1 ? swap : i;
            write_access(&text, agents[a].accesses[at], a * MOST_ACCESSES + at);
        }
        text_append(&text, "}\n");
    }
    Program *program = must_parse(text_string(&text));
    const Answer answer = must_answer_exactly("ecmascript", program);
    program_free(program);
    text_free(&text);
    return answer;
}

static bool swap_adds_behaviour(const Agent *agents, uint32_t swap) {
    Answer before = answer_for(agents, MOST_ACCESSES), after = answer_for(agents, swap);
    const bool adds = !outcome_set_includes(&before.permitted, &after.permitted);
    answer_free(&before);
    answer_free(&after);
    return adds;
}

static Access random_access(Random *random) {
    const uint32_t size = random_below(random, 4) == 0 ? 1 : 2;
    return (Access){random_below(random, 2), random_below(random, 2), "xy"[random_below(random, 2)],
                    size, size == 1 ? random_below(random, 2) : 0};
}

static void fill_agents(Agent *agents, Random *random, uint32_t most) {
    for (uint32_t a = 0; a < AGENTS; a++) {
        agents[a].count = a < 2 ? 2 + random_below(random, most - 1) : random_below(random, 2);
        for (uint32_t i = 0; i < agents[a].count; i++)
            agents[a].accesses[i] = random_access(random);
    }
}

static bool overlap(Access a, Access b) {
    return a.location == b.location && a.offset < b.offset + b.size && b.offset < a.offset + a.size;
}

/* Rows uo-uo, uo-sc, sc-uo and sc-sc; columns R-R, R-W, W-R and W-W. */
static const char *const figure_27[] = {"YYYY", "YNYN", "NNYY", "NNNN"};

static void set_pair(Access *pair, uint32_t cell) {
    pair[0].is_sc = cell & 8;
    pair[1].is_sc = cell & 4;
    pair[0].writes = cell & 2;
    pair[1].writes = cell & 1;
}

/* The second agent runs through every pair of accesses to y and then x. */
TEST(figure_27_has_a_counterexample_for_each_n_and_for_no_y) {
    for (uint32_t cell = 0; cell < 16; cell++) {
        bool adds = false;
        for (uint32_t other = 0; other < 16; other++) {
            const Access x = {.location = 'x', .size = 2}, y = {.location = 'y', .size = 2};
            Agent agents[AGENTS] = {{2, {x, y}}, {2, {y, x}}};
            set_pair(agents[0].accesses, cell);
            set_pair(agents[1].accesses, other);
            adds |= swap_adds_behaviour(agents, 0);
        }
        assert_int_equal(adds ? 'N' : 'Y', figure_27[cell / 4][cell % 4]);
    }
}

TEST(no_y_of_figure_27_adds_behaviour_in_a_random_mixed_size_program) {
    Random random = {27};
    for (uint32_t cell = 0; cell < 16; cell++)
        for (int tried = 0; figure_27[cell / 4][cell % 4] == 'Y' && tried < 250;) {
            Agent agents[AGENTS];
            fill_agents(agents, &random, 3);
            const uint32_t swap = random_below(&random, agents[0].count - 1);
            Access *pair = &agents[0].accesses[swap];
            set_pair(pair, cell);
            if (overlap(pair[0], pair[1]) && (pair[0].writes || pair[1].writes))
                continue; /* Definition 7 asks for disjoint ranges unless both read */
            assert_false(swap_adds_behaviour(agents, swap));
            tried++;
        }
}

TEST(overlapping_ranges_spoil_a_y) {
    const Access whole = {.writes = true, .location = 'x', .size = 2};
    const Access part = {.location = 'x', .size = 1};
    assert_true(swap_adds_behaviour((Agent[AGENTS]){{2, {whole, part}}}, 0));
}

/* ---- The paper's rules taken literally: every reads-bytes-from, and every memory order ---- */

enum {
    INITIAL = 4, /* the first events: one for each byte of x and y */
    MOST_EVENTS = INITIAL + AGENTS * MOST_ACCESSES + 2
};

typedef struct Literal {
    uint32_t count;
    Access events[MOST_EVENTS];
    uint32_t agent[MOST_EVENTS]; /* AGENTS for a final read */
    uint8_t byte[MOST_EVENTS];   /* that a write puts in each of its bytes */
    uint32_t rbf[MOST_EVENTS][2];
    bool hb[MOST_EVENTS][MOST_EVENTS];
    uint32_t mo[MOST_EVENTS]; /* positions from 1; 0 until placed */
    OutcomeSet *outcomes;
} Literal;

static bool equal_ranges(Access a, Access b) {
    return a.location == b.location && a.offset == b.offset && a.size == b.size;
}

static bool covers(Access write, Access read, uint32_t i) {
    return write.writes &&
           overlap(write,
                   (Access){.location = read.location, .size = 1, .offset = read.offset + i});
}

static bool rf(const Literal *l, uint32_t r, uint32_t w) {
    return !l->events[r].writes && (l->rbf[r][0] == w || l->rbf[r][l->events[r].size - 1] == w);
}

static bool both_sc(const Literal *l, uint32_t e, uint32_t d) {
    return l->events[e].is_sc && l->events[d].is_sc && equal_ranges(l->events[e], l->events[d]);
}

static void derive_hb(Literal *l) {
    for (uint32_t e = 0; e < l->count; e++)
        for (uint32_t d = 0; d < l->count; d++) {
            const bool ao = e < d && (l->agent[e] == l->agent[d] || l->agent[d] == AGENTS);
            l->hb[e][d] = e < INITIAL ? d >= INITIAL && overlap(l->events[e], l->events[d])
                                      : d >= INITIAL && (ao || (rf(l, d, e) && both_sc(l, e, d)));
        }
    for (uint32_t k = 0; k < l->count; k++)
        for (uint32_t e = 0; e < l->count; e++)
            for (uint32_t d = 0; d < l->count; d++)
                l->hb[e][d] |= l->hb[e][k] && l->hb[k][d];
}

static bool reads_are_coherent_and_tear_free(const Literal *l) {
    for (uint32_t r = 0; r < l->count; r++) {
        const Access read = l->events[r];
        for (uint32_t i = 0; !read.writes && i < read.size; i++) {
            const uint32_t w = l->rbf[r][i];
            for (uint32_t v = 0; v < l->count; v++) {
                if (l->hb[r][w] || (l->hb[w][v] && l->hb[v][r] && covers(l->events[v], read, i)))
                    return false;
                if (v != w && rf(l, r, v) && equal_ranges(read, l->events[v]) &&
                    equal_ranges(read, l->events[w]))
                    return false;
            }
        }
    }
    return true;
}

/* Read `r` has just been put last in memory order. */
static bool atomics_are_sc(const Literal *l, uint32_t r) {
    for (uint32_t w = 0; w < l->count; w++)
        for (uint32_t v = 0; v < l->count; v++) {
            if (!rf(l, r, w) || !l->events[v].writes || l->mo[w] == 0 || l->mo[w] >= l->mo[v])
                continue;
            if ((both_sc(l, w, v) && both_sc(l, v, r)) ||
                (both_sc(l, w, v) && l->hb[w][r] && l->hb[v][r]) ||
                (both_sc(l, v, r) && l->hb[w][v] && l->hb[w][r]))
                return false;
        }
    return true;
}

static bool has_memory_order(Literal *l, uint32_t placed) {
    bool found = placed == l->count;
    for (uint32_t e = 0; e < l->count; e++) {
        bool ready = !found && l->mo[e] == 0 && (placed >= INITIAL || e == placed);
        for (uint32_t d = 0; d < l->count; d++)
            ready &= !l->hb[d][e] || l->mo[d] != 0;
        if (ready) {
            l->mo[e] = placed + 1;
            found = atomics_are_sc(l, e) && has_memory_order(l, placed + 1);
            l->mo[e] = 0;
        }
    }
    return found;
}

static void add_if_valid(Literal *l) {
    derive_hb(l);
    if (!reads_are_coherent_and_tear_free(l) || !has_memory_order(l, 0))
        return;
    Value row[MOST_EVENTS], *next = row;
    for (uint32_t r = 0; r < l->count; r++) {
        if (!l->events[r].writes)
            *next++ =
                l->byte[l->rbf[r][0]] | (l->events[r].size == 2 ? l->byte[l->rbf[r][1]] << 8 : 0);
    }
    outcome_set_add(l->outcomes, row);
}

static void choose_rbf(Literal *l, uint32_t r, uint32_t i) {
    if (r == l->count) {
        add_if_valid(l);
    } else if (l->events[r].writes || i == l->events[r].size) {
        choose_rbf(l, r + 1, 0);
    } else {
        for (uint32_t w = 0; w < l->count; w++) {
            l->rbf[r][i] = w;
            if (covers(l->events[w], l->events[r], i))
                choose_rbf(l, r, i + 1);
        }
    }
}

static void add_event(Literal *l, Access access, uint32_t agent, uint32_t byte) {
    l->events[l->count] = access;
    l->agent[l->count] = agent;
    l->byte[l->count++] = (uint8_t)byte;
}

static void explore_literally(const Agent *agents, OutcomeSet *outcomes) {
    Literal l = {.outcomes = outcomes};
    for (uint32_t i = 0; i < INITIAL; i++)
        add_event(&l, (Access){true, false, "xy"[i / 2], 1, i % 2}, AGENTS + 1, 0);
    for (uint32_t a = 0; a < AGENTS; a++)
        for (uint32_t i = 0; i < agents[a].count; i++)
            add_event(&l, agents[a].accesses[i], a, a * MOST_ACCESSES + i + 1);
    add_event(&l, (Access){.location = 'x', .size = 2}, AGENTS, 0);
    add_event(&l, (Access){.location = 'y', .size = 2}, AGENTS, 0);
    choose_rbf(&l, 0, 0);
}

TEST(the_search_agrees_with_the_literal_rules) {
    Random random = {4};
    for (int i = 0; i < 300; i++) {
        Agent agents[AGENTS];
        fill_agents(agents, &random, i % 3 == 0 ? 3 : 2);
        Answer answer = answer_for(agents, MOST_ACCESSES);
        OutcomeSet literal = {.width = answer.permitted.width};
        explore_literally(agents, &literal);
        assert_true(outcome_set_includes(&literal, &answer.permitted));
        assert_true(outcome_set_includes(&answer.permitted, &literal));
        outcome_set_free(&literal);
        answer_free(&answer);
    }
}

/* ---- Whole programs ---- */

TEST(sc_outcomes_are_permitted_and_race_free_programs_have_no_others) {
    const uint32_t constructs = USE_EVERYTHING & ~(USE_ACQUIRE_RELEASE | USE_FENCES);
    uint32_t compared = 0, race_free = 0;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        char *text = random_program(seed, SMALL_PROGRAMS(constructs));
        Program *program = must_parse(text);
        Answer es = model_ask(must_find_model("ecmascript"), &(Query){program, GENEROUS, NULL});
        Answer sc = must_answer_exactly("sc", program);
        if (es.skipped.length == 0) {
            compared++;
            assert_true(es.exact && outcome_set_includes(&es.permitted, &sc.permitted));
            assert_true(es.deadlocks >= sc.deadlocks && es.loop_bound >= sc.loop_bound);
            assert_true(es.undefined.length > 0 || sc.undefined.length == 0);
        }
        if (es.skipped.length == 0 && !strstr(text_string(&es.note), "data race")) {
            race_free++;
            if (!outcome_set_includes(&sc.permitted, &es.permitted) || es.deadlocks != sc.deadlocks)
                fail_msg("race-free but not sequentially consistent:\n%s", text);
        }
        answer_free(&es);
        answer_free(&sc);
        program_free(program);
        free(text);
    }
    assert_true(compared > 1000 && race_free > 20);
}

static void assert_says(const char *path, bool is_skipped, const char *part) {
    Program *program = must_parse_file(path);
    Answer answer = model_ask(must_find_model("ecmascript"), &(Query){program, GENEROUS, NULL});
    assert_contains(text_string(is_skipped ? &answer.skipped : &answer.note), part);
    answer_free(&answer);
    program_free(program);
}

TEST(it_says_what_it_skips_and_assumes) {
    assert_says("litmus/classic/MP+fences.litmus", true, "fences");
    assert_says("litmus/classic/rmw+counter.litmus", true, "relaxed read-modify-writes (line 6)");
    assert_says("litmus/ecmascript/es-thin-air.litmus", false, "range over the test's constants");
    assert_says("litmus/ecmascript/es-tear-wider.litmus", false,
                "data race, whose behaviour is defined, between P0's write of x (line 6) and "
                "P2's read of bytes 0,1 of x (line 14)");
}

TEST(a_witness_gives_the_source_of_each_byte) {
    Program *program = must_parse_file("litmus/ecmascript/es-tear-initial.litmus");
    const Model *model = must_find_model("ecmascript");
    const Query query = {program, GENEROUS, NULL};
    Text out = {0};
    assert_false(model->witness(model, &query, (Value[]){2}, WITNESS_TEXT, &out));
    assert_true(model->witness(model, &query, (Value[]){0x100}, WITNESS_TEXT, &out));
    assert_contains(text_string(&out), "e2: uo read x = 256 (line 10)\n"
                                       "        reads bytes 1,2,3 from e1\n"
                                       "        reads byte 0 from e3\n");
    assert_contains(text_string(&out), "Data race: e1 and e2");
    assert_true(model->witness(model, &query, (Value[]){0x100}, WITNESS_DOT, &out));
    assert_contains(text_string(&out), "label=\"rbf byte 0\"");
    text_free(&out);
    program_free(program);
}

TEST(a_spent_budget_gives_a_lower_bound) {
    Program *program = must_parse_file("litmus/thesis/CoRR2.litmus");
    Answer answer = model_ask(must_find_model("ecmascript"),
                              &(Query){program, {.seconds = 600, .bytes = 1}, NULL});
    assert_false(answer.exact);
    assert_contains(text_string(&answer.note), "out of memory");
    answer_free(&answer);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figure_27_has_a_counterexample_for_each_n_and_for_no_y),
        cmocka_unit_test(no_y_of_figure_27_adds_behaviour_in_a_random_mixed_size_program),
        cmocka_unit_test(overlapping_ranges_spoil_a_y),
        cmocka_unit_test(the_search_agrees_with_the_literal_rules),
        cmocka_unit_test(sc_outcomes_are_permitted_and_race_free_programs_have_no_others),
        cmocka_unit_test(it_says_what_it_skips_and_assumes),
        cmocka_unit_test(a_witness_gives_the_source_of_each_byte),
        cmocka_unit_test(a_spent_budget_gives_a_lower_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
