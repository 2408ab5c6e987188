#include "tests/reference/storage_graph.h"

#include <stdlib.h>
#include <string.h>

typedef VECTOR(uint32_t) States;

static uint32_t intern(StorageGraph *graph, const Storage *storage) {
    bool added;
    const uint32_t state = keyset_add(&graph->states, storage, storage_size(storage), &added);
    if (added)
        VECTOR_PUSH(graph->marks, (Mark){0});
    return state;
}

/* Only the items that the state has seen may be looked at. */
static const Storage *peek(const StorageGraph *graph, uint32_t state) {
    return graph->states.keys.items[state].bytes;
}

static void load(const StorageGraph *graph, uint32_t state, Storage *storage) {
    *storage = (Storage){0};
    memcpy(storage, peek(graph, state), graph->states.keys.items[state].length);
}

void storage_graph_init(StorageGraph *graph, const Program *program, bool on_demand) {
    *graph = (StorageGraph){.program = program, .on_demand = on_demand};
    intern(graph, &(Storage){0});
}

void storage_graph_free(StorageGraph *graph) {
    keyset_free(&graph->states);
    keyset_free(&graph->questions);
    free(graph->answers.items);
    free(graph->marks.items);
    arena_free(&graph->arena);
}

static Value value_written(const StorageGraph *graph, uint32_t write, uint32_t location) {
    return write == INITIAL_WRITE ? graph->program->locations[location].initial
                                  : graph->names.of[write].value;
}

Value storage_settled_value(const StorageGraph *graph, uint32_t state, uint32_t location) {
    return value_written(graph, final_write(&graph->names, peek(graph, state), location), location);
}

static void add_state(States *states, uint32_t state) {
    for (size_t i = 0; i < states->count; i++)
        if (states->items[i] == state)
            return;
    VECTOR_PUSH(*states, state);
}

static void internal_transitions(StorageGraph *graph, uint32_t state, Request request,
                                 States *results) {
    const Names *names = &graph->names;
    Storage next;
    load(graph, state, &next);
    FOR_EACH (item, next.seen) {
        const Items rivals = next.seen & names->by_location[names->of[item].location];
        FOR_EACH (other, request.kind == REQUEST_COMMIT ? rivals : bit(item)) {
            if (request.kind == REQUEST_COMMIT      ? commit_coherence(names, &next, item, other)
                : request.kind == REQUEST_PROPAGATE ? propagate(names, &next, item, request.thread)
                                                    : reach_coherence_point(names, &next, item)) {
                add_state(results, intern(graph, &next));
                load(graph, state, &next);
            }
        }
    }
}

/* Economy: internal transitions on demand.
 *
 * They only ever narrow what may happen next, so each can wait until a thread's request needs it.
 * A goal is one condition of a request. What a thread has seen changes only by commits and by
 * propagation to it; what is past the coherence point, only by writes reaching it. */

typedef enum GoalKind {
    GOAL_SEE_VALUE,
    GOAL_SEE_BARRIER,
    GOAL_SETTLE_GROUP_A,
    GOAL_STORE_CONDITIONAL,
} GoalKind;

typedef struct Goal {
    GoalKind kind;
    uint32_t thread, location, barrier;
    Value value;
} Goal;

/* 0 when the goal is not met. Otherwise it tells the ways of meeting it apart. */
static uint32_t way_met(const StorageGraph *graph, uint32_t state, Goal goal) {
    const Storage *storage = peek(graph, state);
    switch (goal.kind) {
    case GOAL_SEE_VALUE: {
        const uint32_t write = last_write(&graph->names, storage, goal.thread, goal.location);
        return value_written(graph, write, goal.location) == goal.value ? write + 1 : 0;
    }
    case GOAL_SEE_BARRIER:
        return is_propagated(storage, goal.barrier, goal.thread);
    case GOAL_SETTLE_GROUP_A:
        return group_a_is_past_coherence_point(storage, goal.barrier);
    case GOAL_STORE_CONDITIONAL:
        return store_conditional_may_succeed(&graph->names, storage, goal.thread, goal.location);
    }
    UNREACHABLE();
}

static void reach(StorageGraph *graph, uint32_t state, States *reached) {
    if (graph->marks.items[state].search != graph->searches) {
        graph->marks.items[state] = (Mark){.search = graph->searches};
        VECTOR_PUSH(*reached, state);
    }
}

/* A transition is needless when the goal was met in the same way before it. */
static void follow(StorageGraph *graph, uint32_t state, Request step, Goal goal, States *reached) {
    const uint32_t way = way_met(graph, state, goal);
    const StateList next = storage_request(graph, state, step);
    for (size_t i = 0; i < next.count; i++) {
        reach(graph, next.items[i], reached);
        if (way && way == way_met(graph, next.items[i], goal))
            graph->marks.items[next.items[i]].needless = true;
    }
}

/* Replaces the states by those that they lead to and that only just meet the goal. */
static void meet(StorageGraph *graph, States *states, Goal goal) {
    States reached = {0};
    graph->searches++;
    for (size_t i = 0; i < states->count; i++)
        reach(graph, states->items[i], &reached);
    for (size_t i = 0; i < reached.count && graph->on_demand; i++) {
        const uint32_t state = reached.items[i];
        if (goal.kind == GOAL_SEE_VALUE || goal.kind == GOAL_SEE_BARRIER) {
            follow(graph, state, (Request){.kind = REQUEST_COMMIT}, goal, &reached);
            follow(graph, state, (Request){REQUEST_PROPAGATE, .thread = goal.thread}, goal,
                   &reached);
        } else {
            follow(graph, state, (Request){.kind = REQUEST_COHERENCE_POINT}, goal, &reached);
        }
    }
    states->count = 0;
    for (size_t i = 0; i < reached.count; i++)
        if (!graph->marks.items[reached.items[i]].needless &&
            way_met(graph, reached.items[i], goal))
            VECTOR_PUSH(*states, reached.items[i]);
    free(reached.items);
}

static void meet_conditions(StorageGraph *graph, States *states, Request request) {
    const uint32_t thread = request.thread, location = request.location;
    if (request.kind == REQUEST_READ || request.kind == REQUEST_UPDATE)
        meet(graph, states, (Goal){GOAL_SEE_VALUE, thread, location, .value = request.read});
    if (request.kind == REQUEST_UPDATE)
        meet(graph, states, (Goal){GOAL_STORE_CONDITIONAL, thread, .location = location});
    if (request.kind == REQUEST_ACKNOWLEDGE) {
        const uint32_t sync = last_barrier(&graph->names, peek(graph, states->items[0]), thread);
        meet(graph, states, (Goal){GOAL_SETTLE_GROUP_A, .barrier = sync});
        for (uint32_t target = 0; target < graph->program->thread_count; target++)
            meet(graph, states, (Goal){GOAL_SEE_BARRIER, target, .barrier = sync});
    }
}

static void thread_transitions(StorageGraph *graph, uint32_t state, Request request,
                               States *results) {
    VECTOR_PUSH(*results, state);
    meet_conditions(graph, results, request);
    for (size_t i = 0; i < results->count; i++) {
        Storage next;
        load(graph, results->items[i], &next);
        if (request.kind == REQUEST_BARRIER || request.kind == REQUEST_RELEASE)
            accept_barrier(&graph->names, &next, request.thread);
        if (request.kind == REQUEST_WRITE || request.kind == REQUEST_RELEASE)
            accept_write(&graph->names, &next, request.thread, request.location, request.written);
        if (request.kind == REQUEST_UPDATE)
            accept_store_conditional(&graph->names, &next, request.thread, request.location,
                                     request.written);
        results->items[i] = intern(graph, &next);
    }
}

static void settle(StorageGraph *graph, uint32_t state, States *results) {
    const StateList next = storage_request(graph, state, (Request){.kind = REQUEST_COMMIT});
    if (next.count == 0)
        VECTOR_PUSH(*results, state);
    for (size_t i = 0; i < next.count; i++) {
        const StateList ends =
            storage_request(graph, next.items[i], (Request){.kind = REQUEST_SETTLE});
        for (size_t j = 0; j < ends.count; j++)
            add_state(results, ends.items[j]);
    }
}

StateList storage_request(StorageGraph *graph, uint32_t state, Request request) {
    const uint64_t question[] = {(uint64_t)state << 32 | request.kind << 24 | request.thread << 16 |
                                     request.location,
                                 (uint64_t)request.read, (uint64_t)request.written};
    bool added;
    const uint32_t number = keyset_add(&graph->questions, question, sizeof question, &added);
    if (!added)
        return graph->answers.items[number];
    VECTOR_PUSH(graph->answers, (StateList){0});
    if (graph->names.overflowed)
        return graph->answers.items[number];
    States results = {0};
    if (request.kind <= REQUEST_PROPAGATE)
        internal_transitions(graph, state, request, &results);
    else if (request.kind == REQUEST_SETTLE)
        settle(graph, state, &results);
    else
        thread_transitions(graph, state, request, &results);
    graph->answers.items[number] =
        (StateList){arena_copy(&graph->arena, results.items, results.count * sizeof *results.items),
                    results.count};
    free(results.items);
    return graph->answers.items[number];
}
