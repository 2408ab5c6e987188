/* The transitions of the whole program (4.4), and the two searches over them.
 *
 * Economy: late speculation. A dead read matters only as a joker, and a speculation that is valid
 * stays valid, since the executions from a later state are among those from an earlier one. So
 * speculation waits until it lets a deordering or a merging happen, and then kills all the reads in
 * the way of that deordering at once.
 *
 * Any other step can make a speculation valid by ruling executions out. So while some thread may
 * yet speculate, the storage subsystem's internal transitions are steps of their own. */
#include "tests/reference/reference.h"

#include <stdlib.h>

#include "tests/reference/thread_graph.h"
#include "tests/reference/unfold.h"

/* Definition 45, and what the search is watching for in one thread. It has no padding. */
typedef struct State {
    uint32_t threads[REFERENCE_THREADS];
    uint32_t storage;
    uint32_t watched_thread;
    /* On trial: the dead reads being tried. Otherwise: the paths that hold a read which raced. */
    Bits watched;
} State;

typedef struct Explorer {
    const Program *program;
    ReferenceOptions options;
    ThreadGraph threads;
    StorageGraph storage;
    KeySet visited, tried;
    VECTOR(bool) refuted; /* by state in `tried` */
    ReferenceAnswer answer;
} Explorer;

/* Told of a step: `move` is NULL for one of the storage subsystem alone. True stops the listing. */
typedef bool Visitor(Explorer *explorer, State next, uint32_t thread, const Move *move);

static const ThreadNode *node_of(Explorer *explorer, State state, uint32_t thread) {
    return thread_node(&explorer->threads, state.threads[thread]);
}

static uint32_t count_states(const Explorer *explorer) {
    return (uint32_t)(explorer->visited.keys.count + explorer->tried.keys.count +
                      explorer->threads.states.keys.count + explorer->storage.states.keys.count);
}

static bool gave_up(const Explorer *explorer) {
    return count_states(explorer) > explorer->options.max_states ||
           explorer->storage.names.overflowed;
}

static StateList storage_after(Explorer *explorer, const State *state, uint32_t thread,
                               const Move *move) {
    if (move->silent)
        return (StateList){&state->storage, 1};
    Request request = move->request;
    request.thread = thread;
    return storage_request(&explorer->storage, state->storage, request);
}

static bool dead_read_is_executed(Explorer *explorer, State state);

/* The side condition of Definition 68, on the state that results from the step. */
static bool speculation_is_valid(Explorer *explorer, State state, uint32_t thread, Events reads) {
    state.watched_thread = thread;
    state.watched = reads;
    return !dead_read_is_executed(explorer, state);
}

static bool each_result(Explorer *explorer, State state, uint32_t thread, Move *move,
                        Visitor *visit) {
    const ThreadNode *node = node_of(explorer, state, thread);
    State next = state;
    if (move->kind == MOVE_DEAD_READ || move->kind == MOVE_UNDEFINED)
        return false;
    if (move->kind == MOVE_SPECULATE) {
        next.threads[thread] = move_target(&explorer->threads, node, move);
        return speculation_is_valid(explorer, next, thread, move->events) &&
               visit(explorer, next, thread, move);
    }
    const StateList results = storage_after(explorer, &state, thread, move);
    for (size_t i = 0; i < results.count; i++) {
        next.threads[thread] = move_target(&explorer->threads, node, move);
        next.storage = results.items[i];
        if (visit(explorer, next, thread, move))
            return true;
    }
    return false;
}

static bool each_internal(Explorer *explorer, State state, Request request, Visitor *visit) {
    const StateList results = storage_request(&explorer->storage, state.storage, request);
    for (size_t i = 0; i < results.count; i++) {
        state.storage = results.items[i];
        if (visit(explorer, state, 0, NULL))
            return true;
    }
    return false;
}

/* Economy: what a finished thread has seen matters only to a sync, whose request brings it. */
static bool each_storage_step(Explorer *explorer, State state, Visitor *visit) {
    for (uint32_t t = 0; t < explorer->program->thread_count; t++)
        if ((explorer->options.no_economies || !node_of(explorer, state, t)->finished) &&
            each_internal(explorer, state, (Request){REQUEST_PROPAGATE, .thread = t}, visit))
            return true;
    return each_internal(explorer, state, (Request){.kind = REQUEST_COMMIT}, visit) ||
           each_internal(explorer, state, (Request){.kind = REQUEST_COHERENCE_POINT}, visit);
}

static bool each_step(Explorer *explorer, State state, Visitor *visit) {
    bool storage_steps = explorer->options.no_economies;
    for (uint32_t t = 0; t < explorer->program->thread_count; t++) {
        const ThreadNode *node = node_of(explorer, state, t);
        storage_steps |= node->may_speculate;
        for (size_t i = 0; i < node->move_count; i++)
            if (each_result(explorer, state, t, &node->moves[i], visit))
                return true;
    }
    return storage_steps && each_storage_step(explorer, state, visit);
}

/* The nested search. Races and undefs do not end it (5.4). It meets no state twice on one stack,
 * because every step makes progress. */

static bool visit_on_trial(Explorer *explorer, State next, uint32_t thread, const Move *move) {
    (void)thread, (void)move;
    return dead_read_is_executed(explorer, next);
}

static bool dead_read_is_executed(Explorer *explorer, State state) {
    const ThreadNode *node = node_of(explorer, state, state.watched_thread);
    state.watched &= node->structure->dead;
    if (!state.watched)
        return false;
    bool added;
    const uint32_t number = keyset_add(&explorer->tried, &state, sizeof state, &added);
    if (!added)
        return explorer->refuted.items[number];
    VECTOR_PUSH(explorer->refuted, true);
    for (size_t i = 0; i < node->move_count; i++) {
        const Move *move = &node->moves[i];
        if (move->kind == MOVE_DEAD_READ && (move->events & state.watched) &&
            storage_after(explorer, &state, state.watched_thread, move).count)
            return true;
    }
    const bool executed = gave_up(explorer) || each_step(explorer, state, visit_on_trial);
    explorer->refuted.items[number] = executed;
    return executed;
}

/* The main search. Each function returns whether to stop. */

static bool explore(Explorer *explorer, State state);

static bool conflict(Label a, Label b) {
    return same_location(a, b) && (a.plain || b.plain) && (label_writes(a) || label_writes(b));
}

typedef struct Access {
    uint32_t thread;
    const Move *move;
} Access;

/* 4.4.2: the two accesses race once they are known to form events of the induced configuration. A
 * write is in every live branch, so only a read can be in doubt. */
static bool suspect_race(Explorer *explorer, State state, Access first, Access second) {
    const Access read = label_writes(first.move->label) ? second : first;
    if (label_writes(read.move->label))
        return explorer->answer.races = true;
    state.watched_thread = read.thread;
    state.watched = read.move->paths;
    return explore(explorer, state);
}

/* Definition 55: another thread executes a conflicting access straight after `first`. */
static bool look_for_race(Explorer *explorer, State state, Access first) {
    for (uint32_t t = 0; t < explorer->program->thread_count; t++) {
        const ThreadNode *node = node_of(explorer, state, t);
        for (size_t i = 0; t != first.thread && i < node->move_count; i++) {
            Move *move = &node->moves[i];
            if (move->kind != MOVE_EXECUTE || !conflict(first.move->label, move->label))
                continue;
            const StateList results = storage_after(explorer, &state, t, move);
            for (size_t j = 0; j < results.count; j++) {
                State next = state;
                next.threads[t] = move_target(&explorer->threads, node, move);
                next.storage = results.items[j];
                if (suspect_race(explorer, next, first, (Access){t, move}))
                    return true;
            }
        }
    }
    return false;
}

static bool visit(Explorer *explorer, State next, uint32_t thread, const Move *move) {
    explorer->answer.merged |= move && move->kind == MOVE_MERGE;
    explorer->answer.speculated |= move && move->kind == MOVE_SPECULATE;
    if (move && move->kind == MOVE_EXECUTE && !next.watched &&
        look_for_race(explorer, next, (Access){thread, move}))
        return true;
    return explore(explorer, next);
}

/* The registers come from each thread's induced configuration (Definition 48). */
static void record_outcomes(Explorer *explorer, State state) {
    const Program *program = explorer->program;
    const Value *registers[REFERENCE_THREADS];
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const ThreadNode *node = node_of(explorer, state, t);
        const Paths paths = node->structure->paths;
        if (!node->finished || !paths)
            return;
        REQUIRE(size_of(paths) == 1);
        const Path path = node->structure->unfolding->paths[lowest(paths)];
        if (path.past_loop_bound)
            return;
        registers[t] = path.registers;
    }
    const StateList ends =
        storage_request(&explorer->storage, state.storage, (Request){.kind = REQUEST_SETTLE});
    for (size_t i = 0; i < ends.count; i++) {
        Value final[MAX_OBSERVED];
        for (uint32_t column = 0; column < program->observed_count; column++) {
            const Observed *observed = &program->observed[column];
            final[column] =
                observed->thread < 0
                    ? storage_settled_value(&explorer->storage, ends.items[i], observed->index)
                    : registers[observed->thread][observed->index];
        }
        outcome_set_add_final(&explorer->answer.permitted, program, final);
    }
}

static bool reaches_undef(Explorer *explorer, State state) {
    for (uint32_t t = 0; t < explorer->program->thread_count; t++) {
        const ThreadNode *node = node_of(explorer, state, t);
        for (size_t i = 0; i < node->move_count; i++)
            if (node->moves[i].kind == MOVE_UNDEFINED)
                return true;
    }
    return false;
}

/* Definition 52. */
static bool explore(Explorer *explorer, State state) {
    if (state.watched) {
        const Paths paths = node_of(explorer, state, state.watched_thread)->structure->paths;
        if (!(paths & state.watched))
            return false; /* the read was speculative */
        if (subset(paths, state.watched))
            return explorer->answer.races = true;
        state.watched &= paths;
    }
    bool added;
    keyset_add(&explorer->visited, &state, sizeof state, &added);
    if (!added)
        return false;
    if (reaches_undef(explorer, state))
        return explorer->answer.reaches_undef = true;
    record_outcomes(explorer, state);
    return gave_up(explorer) || each_step(explorer, state, visit);
}

ReferenceAnswer reference_explore(const Program *program, ReferenceOptions options) {
    Explorer explorer = {program, options, .threads = {.options = options},
                         .answer = {.permitted = outcome_set_new(program)}};
    storage_graph_init(&explorer.storage, program, !options.no_economies);
    Structure structures[REFERENCE_THREADS];
    if (program->thread_count <= REFERENCE_THREADS && program->location_count <= BITS &&
        initial_structures(program, &explorer.threads.arena, structures)) {
        State initial = {0};
        for (uint32_t t = 0; t < program->thread_count; t++)
            initial.threads[t] = thread_state(&explorer.threads, &structures[t]);
        explore(&explorer, initial);
        explorer.answer.finished = !gave_up(&explorer);
    }
    explorer.answer.states = count_states(&explorer);
    thread_graph_free(&explorer.threads);
    storage_graph_free(&explorer.storage);
    keyset_free(&explorer.visited);
    keyset_free(&explorer.tried);
    free(explorer.refuted.items);
    return explorer.answer;
}

bool reference_matches(const ReferenceAnswer *answer, bool undefined, const OutcomeSet *permitted) {
    if (undefined || reference_undefined(answer))
        return undefined == reference_undefined(answer);
    return outcome_set_includes(permitted, &answer->permitted) &&
           outcome_set_includes(&answer->permitted, permitted);
}
