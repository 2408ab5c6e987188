#include "tests/reference/thread_graph.h"

#include <stdlib.h>
#include <string.h>

#include "tests/reference/steps.h"

typedef VECTOR(Move) Moves;

void thread_graph_free(ThreadGraph *graph) {
    keyset_free(&graph->states);
    free(graph->nodes.items);
    arena_free(&graph->arena);
}

uint32_t thread_state(ThreadGraph *graph, Structure *structure) {
    if (!graph->options.no_economies)
        deorder_eagerly(structure);
    bool added;
    const uint32_t state = keyset_add(&graph->states, structure, structure_size(structure), &added);
    if (added)
        VECTOR_PUSH(graph->nodes, NULL);
    return state;
}

static void load(const Structure *interned, Structure *structure) {
    *structure = (Structure){0};
    memcpy(structure, interned, structure_size(interned));
}

static Move new_move(const Structure *structure, MoveKind kind, Events events) {
    return (Move){.kind = kind,
                  .events = events,
                  .label = label_of(structure, lowest(events)),
                  .paths = paths_of(structure, events),
                  .target = KEY_ABSENT};
}

/* 4.4.2: what the storage subsystem is asked when an action is executed. */
static RequestKind request_for(Label label) {
    if (label.kind == LABEL_FENCE)
        return REQUEST_BARRIER;
    if (label_reads(label))
        return label_writes(label) ? REQUEST_UPDATE : REQUEST_READ;
    return is_release(label) ? REQUEST_RELEASE : REQUEST_WRITE;
}

static bool is_locking_error(const Structure *structure, Label label) {
    return (label.kind == LABEL_LOCK && has(structure->locks_held, label.location)) ||
           (label.kind == LABEL_UNLOCK && !has(structure->locks_held, label.location));
}

/* Definition 55, for a minimal event. */
static Move execution_step(const Structure *structure, uint32_t e) {
    Move move =
        new_move(structure, has(structure->dead, e) ? MOVE_DEAD_READ : MOVE_EXECUTE, bit(e));
    const Label label = move.label;
    if (label.kind == LABEL_UNDEF || is_locking_error(structure, label))
        move.kind = MOVE_UNDEFINED;
    move.silent = move.kind == MOVE_UNDEFINED || (label.kind == LABEL_FENCE && !is_release(label));
    move.request = (Request){request_for(label), 0, label.location, label.read, label.written};
    return move;
}

/* Definition 58, for a minimal event. The lwsync of a release read-modify-write is a step of the
 * same form, because the write that it reads may arrive after the barrier. */
static Move sc_step(const Structure *structure, uint32_t e) {
    Move move = new_move(structure, MOVE_BARRIER, group_of(structure, e));
    move.request.kind = REQUEST_BARRIER;
    return move;
}

static void add_steps_with_storage(const Structure *structure, Moves *moves) {
    FOR_EACH (e, structure->events) {
        const Label label = label_of(structure, e);
        if (structure->at[e].ancestors)
            continue;
        if (!is_sc(label) && !(is_release(label) && label_reads(label)))
            VECTOR_PUSH(*moves, execution_step(structure, e));
        else if (e == lowest(group_of(structure, e)))
            VECTOR_PUSH(*moves, sc_step(structure, e));
    }
}

static void add_silent_steps(ThreadGraph *graph, const Structure *structure, MoveKind kind,
                             void (*steps)(const Structure *, Structures *), Moves *moves) {
    Structures results = {0};
    steps(structure, &results);
    for (size_t i = 0; i < results.count; i++)
        VECTOR_PUSH(
            *moves,
            (Move){.kind = kind, .silent = true, .target = thread_state(graph, &results.items[i])});
    free(results.items);
}

static void add_speculations(const ThreadGraph *graph, const Structure *structure, Moves *moves) {
    EventSets sets = {0};
    if (graph->options.no_economies) {
        FOR_EACH (e, structure->events)
            if (is_speculable(structure, e))
                VECTOR_PUSH(sets, bit(e));
    } else {
        speculations_for_deordering(structure, &sets);
        if (!graph->options.no_merging)
            speculations_for_merging(structure, &sets);
    }
    for (size_t i = 0; i < sets.count; i++) {
        size_t first = 0;
        while (sets.items[first] != sets.items[i])
            first++;
        if (first == i)
            VECTOR_PUSH(*moves, new_move(structure, MOVE_SPECULATE, sets.items[i]));
    }
    free(sets.items);
}

static Moves find_moves(ThreadGraph *graph, const Structure *structure) {
    Moves moves = {0};
    if (structure->suspended) {
        VECTOR_PUSH(moves, (Move){MOVE_RESUME, .request = {.kind = REQUEST_ACKNOWLEDGE},
                                  .target = KEY_ABSENT});
        return moves;
    }
    add_steps_with_storage(structure, &moves);
    add_silent_steps(graph, structure, MOVE_DEORDER, non_read_deordering_steps, &moves);
    add_silent_steps(graph, structure, MOVE_DEORDER, read_deordering_steps, &moves);
    if (graph->options.conditional_deordering)
        add_silent_steps(graph, structure, MOVE_DEORDER, conditional_deordering_steps, &moves);
    if (!graph->options.no_merging) {
        add_silent_steps(graph, structure, MOVE_MERGE, forward_merging_steps, &moves);
        add_silent_steps(graph, structure, MOVE_MERGE, backward_merging_steps, &moves);
    }
    if (!graph->options.no_speculation)
        add_speculations(graph, structure, &moves);
    return moves;
}

const ThreadNode *thread_node(ThreadGraph *graph, uint32_t state) {
    if (graph->nodes.items[state])
        return graph->nodes.items[state];
    ThreadNode *node = arena_alloc(&graph->arena, sizeof *node);
    graph->nodes.items[state] = node;
    node->structure = graph->states.keys.items[state].bytes;
    Structure structure;
    load(node->structure, &structure);
    node->finished = !structure.events && !structure.suspended;
    node->may_speculate =
        !graph->options.no_speculation &&
        (speculation_may_help_deordering(&structure) || speculation_may_help_merging(&structure));
    const Moves moves = find_moves(graph, &structure);
    node->moves = arena_copy(&graph->arena, moves.items, moves.count * sizeof *moves.items);
    node->move_count = moves.count;
    free(moves.items);
    return node;
}

/* The "Action" parts of Definitions 55, 58, 59 and 68. */
static void take(Structure *structure, const Move *move) {
    const Label label = move->label;
    structure->suspended = move->kind == MOVE_BARRIER && is_sc(label);
    if (move->kind == MOVE_SPECULATE)
        speculate(structure, move->events);
    else if (move->kind == MOVE_BARRIER && label.kind != LABEL_FENCE)
        structure->demoted |= move->events; /* Definition 57 */
    else if (move->kind != MOVE_RESUME)
        relativisation(structure, lowest(move->events));
    if (label.kind == LABEL_LOCK || label.kind == LABEL_UNLOCK)
        structure->locks_held ^= bit(label.location);
}

uint32_t move_target(ThreadGraph *graph, const ThreadNode *node, Move *move) {
    if (move->target == KEY_ABSENT) {
        Structure structure;
        load(node->structure, &structure);
        take(&structure, move);
        move->target = thread_state(graph, &structure);
    }
    return move->target;
}
