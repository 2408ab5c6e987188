#include "model/bubbly/range.h"

/* For each location, the value that the thread last read or wrote, or else the initial one. */
static void recall_values(const History *history, uint32_t thread, Value *last) {
    for (size_t i = 0; i < history->events.count; i++) {
        const ExecutedEvent *event = &history->events.items[i];
        if (event->thread < 0)
            last[i] = event->written;
        else if (event->thread == (int32_t)thread && label_accesses(event->label))
            last[event->label->location] = event->succeeded ? event->written : event->read;
    }
}

/* Runs the thread as on the way to the move, but with `probed` reading `foreign`. Off that way, a
 * read sees the thread's own last value. */
static bool reaches_move(const History *history, const Step *step, const Head *probed,
                         Value foreign) {
    Engine *engine = history->engine;
    const Position *position = engine_position_in(engine, &history->state, step->thread);
    const Move *move = step->move;
    const Label *wanted = move_label(move);
    Value last[MAX_LOCATIONS] = {0};
    recall_values(history, step->thread, last);
    const Node *node = position->tree;
    const Site *site = move->site;
    for (const Local *local = position->local;;) {
        const Action action = local_action(&engine->locals, local);
        if (!action.stmt || action.stmt->kind == STMT_BOUND || action.stmt->kind == STMT_UNDEF)
            return action.stmt && action.stmt->kind == STMT_UNDEF;
        for (; site && node->head.pc < local->pc; site = site->rest)
            node = node->branches[site->branch].child;
        const bool on_the_way = site && node->head.pc == local->pc &&
                                (node_forks(node) || node->head.label->kind == LABEL_DONE);
        Value read = last[action.location];
        if (local->pc == probed->pc)
            read = foreign;
        else if (on_the_way && action.location != probed->label->location)
            read = node->branches[site->branch].value;
        Result results[2];
        action_results(&action, read, results);
        if (action.stmt->kind != STMT_FENCE) {
            if (action.stmt->kind != STMT_LOAD && action.location == wanted->location &&
                action.value == wanted->value)
                return true;
            last[action.location] = results[0].writes ? action_written(&action, read) : read;
        }
        local = local_after(&engine->locals, local, read, results[0].writes);
    }
}

bool range_is_speculated(const History *history, const Step *step, const Node *read) {
    const Engine *engine = history->engine;
    const Head *head = &read->head;
    if (step->move->kind != MOVE_ISSUE || !engine->domains ||
        !value_range_speculation(head->label) ||
        !analysis_needs_result(engine->analysis, step->thread, head->pc, NEED_FOR_ACTIONS))
        return false;
    size_t count;
    const Value *values = domain_values(engine->domains, head_reader(head), &count);
    Value least = values[0], greatest = values[0];
    for (size_t i = 1; i < count; i++) {
        least = values[i] < least ? values[i] : least;
        greatest = values[i] > greatest ? values[i] : greatest;
    }
    return !reaches_move(history, step, head, value_apply(OP_SUB, TYPE_I64, least, 1)) ||
           !reaches_move(history, step, head, value_apply(OP_ADD, TYPE_I64, greatest, 1));
}
