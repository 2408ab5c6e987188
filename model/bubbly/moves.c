#include "model/bubbly/moves.h"

#include <stdlib.h>
#include <string.h>

#include "model/bubbly/merge.h"

static const MoveList *keep_list(Forest *forest, MoveVector *moves) {
    MoveList *list = arena_alloc(&forest->arena, sizeof *list + moves->count * sizeof(Move));
    list->count = moves->count;
    if (moves->count > 0)
        memcpy(list->items, moves->items, moves->count * sizeof(Move));
    free(moves->items);
    return list;
}

static bool has_write_below(const Node *node) {
    for (uint32_t i = 0; i < node->count; i++)
        if (node->branches[i].child->below.writes)
            return true;
    return false;
}

static void executions_at(const Node *node, Grain grain, MoveVector *moves) {
    const Label *label = node->head.label;
    Move move = {.event = node, .presence = PRESENT_EVERYWHERE};
    if (label_writes(label) || label->kind == LABEL_FENCE)
        VECTOR_PUSH(*moves, move);
    if (label->kind != LABEL_READ && label->kind != LABEL_CAS)
        return;
    move.kind = MOVE_DEAD_READ;
    for (uint32_t i = 0; i < node->count; i++) {
        move.partner = node->branches[i].child;
        move.value = node->branches[i].value;
        if (move.partner->head.level > 0)
            VECTOR_PUSH(*moves, move);
    }
    move = (Move){.kind = MOVE_READ, .event = node, .presence = PRESENT_EVERYWHERE};
    if (grain == GRAIN_COPY)
        move.scope = has_write_below(node) ? SCOPE_ONE_COPY : SCOPE_WRITELESS_COPIES;
    VECTOR_PUSH(*moves, move);
}

static bool same_move(const Move *a, const Move *b) {
    if (a->kind != b->kind || a->scope != b->scope || a->presence != b->presence)
        return false;
    switch (a->kind) {
    case MOVE_ISSUE:
        return move_label(a) == move_label(b);
    case MOVE_READ:
        return move_label(a) == move_label(b) && a->event->head.pc == b->event->head.pc;
    case MOVE_DEAD_READ:
        return a->partner == b->partner;
    default:
        return a->partner->head.pc == b->partner->head.pc;
    }
}

static bool crosses(const Forest *forest, const Move *move, const Node *node, uint32_t branch) {
    if (move->kind == MOVE_ISSUE)
        return goal_crosses(forest, &(Goal){.label = move_label(move)}, node, branch);
    return move_merges(move) || read_deordering(forest, move_label(move), node, branch);
}

/* Offers a move of the branch's child as a move of the node, if it can get there. */
static void lift(Forest *forest, const Node *node, uint32_t branch, Move move, MoveVector *moves) {
    if (!crosses(forest, &move, node, branch))
        return;
    move.early |= node->head.label->kind != LABEL_DONE;
    move.behind_barrier |= label_releases(node->head.label);
    move.superfluous &= !node->head.shared;
    for (size_t i = 0; branch > 0 && move.scope != SCOPE_ONE_COPY && i < moves->count; i++) {
        Move *known = &moves->items[i];
        if (same_move(known, &move)) {
            known->behind_barrier |= move.behind_barrier;
            known->superfluous &= move.superfluous;
            return;
        }
    }
    move.site = site_under(forest, branch, move.site);
    VECTOR_PUSH(*moves, move);
}

/* Every move that some path offers, earliest event first. */
static const MoveList *offers(Forest *forest, const Node *node, Grain grain) {
    const Question question = {.operation = OPERATION_MOVES, .subject = node, .variant = grain};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    MoveVector moves = {0};
    executions_at(node, grain, &moves);
    merges_at(forest, node, grain, &moves);
    for (uint32_t i = 0; i < node->count && !forest_spent(forest, 0); i++) {
        const MoveList *below = offers(forest, node->branches[i].child, grain);
        if (forest_spent(forest, (moves.capacity + below->count) * sizeof(Move)))
            break;
        for (size_t m = 0; m < below->count; m++)
            lift(forest, node, i, below->items[m], &moves);
    }
    return forest_remember(forest, &question, keep_list(forest, &moves));
}

const MoveList *tree_moves(Forest *forest, const Node *tree, Grain grain) {
    MoveVector moves = {0};
    if (label_accesses(tree->head.label) && label_needs_sync(tree->head.label))
        VECTOR_PUSH(moves,
                    (Move){.kind = MOVE_SYNC, .event = tree, .presence = PRESENT_EVERYWHERE});
    const MoveList *offered = offers(forest, tree, grain);
    for (size_t i = 0; i < offered->count && !forest_spent(forest, 0); i++) {
        Move move = offered->items[i];
        if (move.kind == MOVE_ISSUE)
            move.presence = goal_presence(forest, tree, (Goal){.label = move_label(&move)});
        VECTOR_PUSH(moves, move);
    }
    return keep_list(forest, &moves);
}

static const Node *read_every_copy(Forest *forest, const Node *node, const Move *move, Value read,
                                   uint32_t race) {
    const Head *wanted = &move->event->head;
    if (node->count == 0 || node->head.pc > wanted->pc)
        return node;
    if (node->head.pc == wanted->pc) {
        if (node->head.label != wanted->label ||
            (move->scope == SCOPE_WRITELESS_COPIES && has_write_below(node)))
            return node;
        const Node *after = tree_relativise(forest, node, read, false, race);
        return after ? after : node;
    }
    const Question question = {.operation = OPERATION_READ,
                               .subject = node,
                               .detail = wanted->label,
                               .pc = (uint16_t)wanted->pc,
                               .value = read,
                               .variant = race << 1 | move->scope};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *child = node->branches[i].child;
        if (read_deordering(forest, wanted->label, node, i))
            child = read_every_copy(forest, child, move, read, race);
        forest_add(forest, node->branches[i], child);
    }
    return forest_remember(forest, &question, forest_close(forest, &node->head, opened));
}

static uint8_t demoted(const Label *label, uint8_t order, Order to) {
    if (order != ORDER_SEQ_CST)
        return order;
    return label->kind == LABEL_WRITE  ? ORDER_RELAXED
           : label->kind == LABEL_READ ? ORDER_ACQUIRE
                                       : (uint8_t)to;
}

/* Defs. 56 and 57. */
static const Node *demote(Forest *forest, const Node *node) {
    Label label = *node->head.label;
    label.order = demoted(&label, label.order, ORDER_ACQ_REL);
    label.failure_order = demoted(&label, label.failure_order, ORDER_ACQUIRE);
    Head head = node->head;
    head.label = forest_label(forest, label);
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++)
        forest_add(forest, node->branches[i], node->branches[i].child);
    return forest_close(forest, &head, opened);
}

const Node *tree_after(Forest *forest, const Node *tree, const Move *move, Value read,
                       uint32_t race) {
    const Node *after;
    if (move->kind == MOVE_SYNC)
        after = demote(forest, tree);
    else if (move->kind == MOVE_ISSUE)
        after = goal_take(forest, tree, (Goal){.label = move_label(move)}, read);
    else if (move_merges(move))
        after = merge_apply(forest, tree, move);
    else if (move->scope == SCOPE_ONE_COPY)
        after = forest_graft(forest, tree, move->site,
                             tree_relativise(forest, move->event, read, false, race));
    else
        after = read_every_copy(forest, tree, move, read, race);
    return after == tree ? NULL : after;
}

const Node *tree_marked(Forest *forest, const Node *tree, const Move *move, Marks *marks) {
    if (move->kind == MOVE_ISSUE)
        return goal_mark(forest, tree, (Goal){.label = move_label(move)}, marks);
    const Node *write = move->event;
    const Node *child =
        goal_mark(forest, write->branches[0].child, goal_to_overwrite(write), marks);
    return forest_graft(forest, tree, move->site, forest_replace(forest, write, 0, child));
}
