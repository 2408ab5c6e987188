#include "model/bubbly/history.h"

#include <stdlib.h>

#include "model/bubbly/narrate.h"

static void gather_copies(Forest *forest, const Node *node, Goal goal, KeySet *seen,
                          Copies *copies) {
    bool added;
    keyset_add(seen, &node, sizeof node, &added);
    if (node->head.label == goal.label) {
        uint32_t at = 0;
        while (at < copies->count && copies->pcs[at] < node->head.pc)
            at++;
        if (copies->count == MOST_COPIES_NAMED ||
            (at < copies->count && copies->pcs[at] == node->head.pc))
            return;
        for (uint32_t i = copies->count++; i > at; i--)
            copies->pcs[i] = copies->pcs[i - 1];
        copies->pcs[at] = node->head.pc;
        return;
    }
    for (uint32_t i = 0; added && i < node->count; i++)
        if (goal_crosses(forest, &goal, node, i))
            gather_copies(forest, node->branches[i].child, goal, seen, copies);
}

ExecutedEvent history_event(const History *history, const Step *step) {
    const Node *tree = history_tree(history, step->thread);
    const Move *move = step->move;
    ExecutedEvent event = {.thread = step->thread,
                           .copies = {1, {move->event->head.pc}},
                           .label = move_label(move),
                           .succeeded = move->kind == MOVE_ISSUE,
                           .early = move->early,
                           .source = NO_EVENT};
    if (move->kind == MOVE_ISSUE) {
        KeySet seen = {0};
        gather_copies(&history->engine->forest, tree, (Goal){.label = event.label}, &seen,
                      &event.copies);
        keyset_free(&seen);
    }
    if (label_reads(event.label)) {
        event.source = history->coherence[step->location].events.items[step->write];
        event.read = history->events.items[event.source].written;
    }
    event.written = step_written(history->engine, step, event.read);
    return event;
}

static void record_execution(History *history, const Step *step) {
    ExecutedEvent event = history_event(history, step);
    event.number = history->lines;
    if (event.succeeded && label_writes(event.label)) {
        VECTOR_PUSH(history->coherence[step->location].events, 0);
        int32_t *order = history->coherence[step->location].events.items;
        for (size_t i = history->coherence[step->location].events.count - 1; i > step->write + 1U;
             i--)
            order[i] = order[i - 1];
        order[step->write + 1] = (int32_t)history->events.count;
    }
    VECTOR_PUSH(history->events, event);
}

/* The results that a move brings to the root of the tree have joined the induced configuration. */
static void record_move(History *history, const Step *step) {
    const Node *tree = history_tree(history, step->thread);
    Value read = 0;
    if (step->move->kind == MOVE_ISSUE || step->move->kind == MOVE_READ) {
        record_execution(history, step);
        read = history->events.items[history->events.count - 1].read;
    }
    const Node *node = tree_after(&history->engine->forest, tree, step->move, read, 0);
    for (; node->head.label->kind == LABEL_DONE; node = node->branches[0].child)
        VECTOR_PUSH(history->taken,
                    (ReadResult){step->thread, node->head.pc, node->branches[0].value,
                                 node->branches[0].succeeded});
}

void history_take(History *history, const Step *step) {
    ReadResults dead = {0};
    history->lines = narrate_step(history, step, true, &dead, &history->told);
    for (size_t i = 0; i < dead.count; i++)
        VECTOR_PUSH(history->dead, dead.items[i]);
    free(dead.items);
    if (step->kind == STEP_MOVE)
        record_move(history, step);
    step_apply(history->engine, STRATEGY_REPLAY, step, &history->state);
}

History *history_new(Engine *engine) {
    History *history = xcalloc(1, sizeof *history);
    history->engine = engine;
    history->state = program_state_copy(&engine->start);
    for (uint32_t x = 0; x < engine->program->location_count; x++) {
        VECTOR_PUSH(history->coherence[x].events, (int32_t)x);
        VECTOR_PUSH(history->events,
                    (ExecutedEvent){.thread = -1,
                                    .written = engine->program->locations[x].initial,
                                    .source = NO_EVENT});
    }
    return history;
}

void history_free(History *history) {
    program_state_free(&history->state);
    for (uint32_t x = 0; x < MAX_LOCATIONS; x++)
        free(history->coherence[x].events.items);
    free(history->events.items);
    free(history->taken.items);
    free(history->dead.items);
    text_free(&history->told);
    free(history);
}
