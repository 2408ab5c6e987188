/* The `sc` model: a depth-first search over the interleavings, visiting each state once. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/model.h"
#include "model/sc/machine.h"

/* How a state was first reached. State 0 is the start. */
typedef struct Arrival {
    uint32_t from;
    ScMove move;
} Arrival;

typedef struct Search {
    ScMachine machine;
    KeySet states;
    VECTOR(Arrival) arrivals;
    VECTOR(uint32_t) pending;
    Value *scratch;
    uint32_t last; /* the state that was expanded last */
    Answer *answer;
} Search;

static size_t state_bytes(const Search *search) {
    return search->machine.words * sizeof(Value);
}

static void load_state(Search *search, uint32_t number) {
    memcpy(search->scratch, search->states.keys.items[number].bytes, state_bytes(search));
}

static void reach(Search *search, Arrival arrival) {
    bool added;
    const uint32_t number =
        keyset_add(&search->states, search->scratch, state_bytes(search), &added);
    if (added) {
        VECTOR_PUSH(search->arrivals, arrival);
        VECTOR_PUSH(search->pending, number);
    }
}

static void note_fault(Answer *answer, ScMove move, const ScEffect *effect) {
    const Stmt *stmt = effect->action.stmt;
    if (answer->undefined.length == 0)
        text_printf(&answer->undefined, "P%d %s%s at line %" PRIu32, move.thread,
                    stmt->kind == STMT_UNDEF ? "reaches " : "", effect->fault, stmt->line);
}

/* Returns whether the state is final and gives a new outcome. */
static bool expand(Search *search, uint32_t number) {
    const Program *program = search->machine.program;
    Answer *answer = search->answer;
    uint32_t tally[SC_UNDEFINED + 1] = {0};
    load_state(search, number);
    for (uint32_t i = 0; i < 2 * program->thread_count; i++) {
        const ScMove move = {(uint8_t)(i / 2), i % 2};
        const ScEffect effect = sc_move(&search->machine, search->scratch, move);
        tally[effect.result]++;
        if (effect.result == SC_UNDEFINED)
            note_fault(answer, move, &effect);
        if (effect.result == SC_MOVED) {
            reach(search, (Arrival){number, move});
            load_state(search, number);
        }
    }
    answer->loop_bound |= tally[SC_LOOP_BOUND] > 0;
    answer->deadlocks |=
        tally[SC_BLOCKED] > 0 && tally[SC_BLOCKED] + tally[SC_FINISHED] == program->thread_count;
    if (tally[SC_FINISHED] < program->thread_count)
        return false;
    Value final[MAX_OBSERVED];
    sc_observe(&search->machine, search->scratch, final);
    const uint32_t known = outcome_set_count(&answer->permitted);
    return outcome_set_add_final(&answer->permitted, program, final) == known;
}

static size_t bytes_in_use(const Search *search) {
    return keyset_bytes(&search->states) + keyset_bytes(&search->answer->permitted.rows) +
           search->arrivals.capacity * sizeof(Arrival) +
           search->pending.capacity * sizeof(uint32_t);
}

static Search run_search(const Query *query, Answer *answer) {
    Search search = {.machine = sc_machine(query->program), .answer = answer};
    search.scratch = xmalloc(state_bytes(&search));
    sc_start(&search.machine, search.scratch);
    reach(&search, (Arrival){0});
    Budget budget = budget_start(query->limits);
    while (search.pending.count > 0 && !budget_spent(&budget, bytes_in_use(&search))) {
        search.last = search.pending.items[--search.pending.count];
        if (expand(&search, search.last) && answer_meets_targets(answer, query))
            break;
    }
    answer->states = search.states.keys.count;
    answer->exact = search.pending.count == 0;
    if (budget.state != BUDGET_LEFT)
        text_printf(&answer->note, "the search ran %s", budget_reason(&budget));
    return search;
}

static void search_free(Search *search) {
    keyset_free(&search->states);
    free(search->arrivals.items);
    free(search->pending.items);
    free(search->scratch);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    (void)model;
    Search search = run_search(query, answer);
    search_free(&search);
}

static void describe_step(Search *search, Arrival arrival, Text *out) {
    const Program *program = search->machine.program;
    load_state(search, arrival.from);
    const ScEffect effect = sc_move(&search->machine, search->scratch, arrival.move);
    const Stmt *stmt = effect.action.stmt;
    const char *location = program->locations[effect.action.location].name;
    text_printf(out, "P%d line %" PRIu32 ":", arrival.move.thread, stmt->line);
    if (stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK)
        text_printf(out, " %s %s", stmt->kind == STMT_LOCK ? "lock" : "unlock", location);
    if (effect.reads) {
        text_printf(out, " read %s = ", location);
        value_format(out, effect.read, stmt->address.type);
    }
    if (effect.writes) {
        text_printf(out, "%s write %s = ", effect.reads ? "," : "", location);
        value_format(out, effect.written, stmt->address.type);
    }
    if (stmt->kind == STMT_CAS && !effect.writes)
        text_append(out, ", and fail");
}

/* Location names are identifiers with perhaps an index, so they need no quoting for Graphviz. */
static void print_interleaving(Search *search, WitnessFormat format, Text *out) {
    VECTOR(Arrival) path = {0};
    for (uint32_t at = search->last; at != 0; at = search->arrivals.items[at].from)
        VECTOR_PUSH(path, search->arrivals.items[at]);
    const bool dot = format == WITNESS_DOT;
    text_append(out, dot ? "digraph interleaving {\n  node [shape=box];\n  s0 [label=\"start\"];\n"
                         : "The threads take their steps in this order:\n");
    for (size_t step = 1; step <= path.count; step++) {
        if (dot)
            text_printf(out, "  s%zu -> s%zu;\n  s%zu [label=\"", step - 1, step, step);
        else
            text_printf(out, "%4zu. ", step);
        describe_step(search, path.items[path.count - step], out);
        text_append(out, dot ? "\"];\n" : "\n");
    }
    if (dot)
        text_append(out, "}\n");
    free(path.items);
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    (void)model;
    OutcomeSet target = outcome_set_new(query->program);
    outcome_set_add(&target, outcome);
    Answer answer = answer_new(query->program);
    Search search = run_search(&(Query){query->program, query->limits, &target}, &answer);
    const bool found = outcome_set_has(&answer.permitted, outcome);
    if (found)
        print_interleaving(&search, format, out);
    search_free(&search);
    answer_free(&answer);
    outcome_set_free(&target);
    return found;
}

const Model sc_model = {
    .name = "sc",
    .summary = "sequential consistency: every interleaving, and nothing else",
    .version = 1,
    .features = FEATURE_ALL,
    .explore = explore,
    .witness = witness,
};
