#include "model/bubbly/goal.h"

#include "model/bubbly/shared.h"

static bool is_met(Goal goal, const Node *node) {
    const Label *label = node->head.label;
    return goal.overwrite ? label->kind == LABEL_WRITE && label->location == goal.label->location
                          : label == goal.label;
}

static bool is_joker(Goal goal, const Node *node) {
    return goal.overwrite ? node->below.doomed : node->below.joker;
}

bool goal_crosses(const Forest *forest, Goal *goal, const Node *node, uint32_t branch) {
    const bool worthwhile = !node_forks(node) || node->below.may_fail || goal->cornered ||
                            label_set_has(node->head.shared, goal->label);
    goal->cornered |= node_forks(node) && !value_range_speculation(node->head.label);
    if (!goal->overwrite)
        return worthwhile && !node->head.extinct &&
               non_read_deordering(forest, goal->label, node, branch);
    MergePath path = {goal->label->location, goal->released};
    const bool crosses = backward_merging_crosses(forest, &path, node, branch);
    goal->released = path.released;
    return crosses;
}

static Question question_for(Operation operation, const Node *node, Goal goal, Value read) {
    return (Question){.operation = (uint16_t)operation,
                      .subject = node,
                      .detail = goal.label,
                      .value = read,
                      .variant = 4U * goal.cornered + 2U * goal.overwrite + goal.released};
}

/* A path that the goal cannot follow needs no overwriting write if it holds a joker anywhere. */
static Presence presence_past_obstacle(Goal goal, const Node *child) {
    if (!goal.overwrite || !child->below.may_fail)
        return PRESENT_NOWHERE;
    return child->below.doomed ? PRESENT_EVERYWHERE : PRESENT_SOMEWHERE;
}

static Presence presence_in_branch(Forest *forest, const Node *node, uint32_t branch, Goal goal) {
    const Node *child = node->branches[branch].child;
    return goal_crosses(forest, &goal, node, branch) ? goal_presence(forest, child, goal)
                                                     : presence_past_obstacle(goal, child);
}

Presence goal_presence(Forest *forest, const Node *node, Goal goal) {
    static const Presence answers[] = {PRESENT_NOWHERE, PRESENT_SOMEWHERE, PRESENT_EVERYWHERE};
    if (is_met(goal, node) || is_joker(goal, node))
        return PRESENT_EVERYWHERE;
    const bool unwritten =
        label_writes(goal.label) && !(node->below.writes & location_bit(goal.label->location));
    if (node->count == 0 || (unwritten && !node->below.may_fail))
        return PRESENT_NOWHERE;
    const Question question = question_for(OPERATION_PRESENCE, node, goal, 0);
    const void *known;
    if (forest_recall(forest, &question, &known))
        return *(const Presence *)known;
    Presence presence = presence_in_branch(forest, node, 0, goal);
    for (uint32_t i = 1; i < node->count && presence != PRESENT_SOMEWHERE; i++)
        if (presence_in_branch(forest, node, i, goal) != presence)
            presence = PRESENT_SOMEWHERE;
    forest_remember(forest, &question, &answers[presence]);
    return presence;
}

const Node *goal_take(Forest *forest, const Node *node, Goal goal, Value read) {
    if (is_met(goal, node))
        return goal.overwrite ? node : tree_relativise(forest, node, read, true, 0);
    const Presence presence = goal_presence(forest, node, goal);
    if (presence == PRESENT_NOWHERE)
        return NULL;
    if (node->count == 0 || (goal.overwrite && presence == PRESENT_EVERYWHERE))
        return node;
    const Question question = question_for(OPERATION_TAKE, node, goal, read);
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *child = node->branches[i].child;
        Goal below = goal;
        if (goal_crosses(forest, &below, node, i))
            child = goal_take(forest, child, below, read);
        else if (!is_joker(goal, node) && presence_past_obstacle(goal, child) == PRESENT_NOWHERE)
            child = NULL;
        forest_add(forest, node->branches[i], child);
    }
    return forest_remember(forest, &question, forest_close(forest, &node->head, opened));
}

static const Node *mark_below(Forest *forest, const Node *node, Goal goal, Marks *marks,
                              uint32_t above);

/* What is to be below a branch, or NULL if the branch can only die. Past an obstacle a goal to
 * overwrite, which no write can meet any more, is met by dead reads alone. */
static const Node *mark_child(Forest *forest, const Node *node, uint32_t branch, Goal goal,
                              Marks *marks, uint32_t mark) {
    const Node *child = node->branches[branch].child;
    if (goal.label && presence_in_branch(forest, node, branch, goal) == PRESENT_EVERYWHERE)
        return child;
    if (goal.label && !goal_crosses(forest, &goal, node, branch))
        goal.label = NULL;
    const bool exhaustive = goal.overwrite && goal.cornered;
    if (exhaustive && child->below.doomed)
        return child;
    return exhaustive || (goal.label && goal_presence(forest, child, goal) != PRESENT_NOWHERE)
               ? mark_below(forest, child, goal, marks, mark)
               : NULL;
}

static const Node *mark_below(Forest *forest, const Node *node, Goal goal, Marks *marks,
                              uint32_t above) {
    const size_t opened = forest_open(forest);
    bool possible = !forest_spent(forest, keyset_bytes(&marks->branches));
    Head head = node->head;
    head.extinct = true;
    for (uint32_t i = 0; possible && i < node->count; i++) {
        const uint32_t way[] = {above, i};
        const uint32_t mark = keyset_add(&marks->branches, way, sizeof way, NULL);
        const Node *child = mark_child(forest, node, i, goal, marks, mark);
        head.extinct &= !child || child->head.label->kind == LABEL_DEAD;
        if (!child) {
            possible = value_range_speculation(node->head.label) &&
                       keyset_find(&marks->refused, &mark, sizeof mark) == KEY_ABSENT;
            const Head dead = {.tag = marks->level ? mark : 0, .level = marks->level};
            child = forest_leaf(forest, LABEL_DEAD, dead);
        }
        forest_add(forest, node->branches[i], child);
    }
    const Node *marked = forest_close(forest, &head, opened);
    return possible && (!head.extinct || (goal.overwrite && goal.cornered)) ? marked : NULL;
}

const Node *goal_mark(Forest *forest, const Node *node, Goal goal, Marks *marks) {
    return mark_below(forest, node, goal, marks, KEY_ABSENT);
}

void marks_refuse(Marks *marks, uint32_t mark) {
    keyset_add(&marks->refused, &mark, sizeof mark, NULL);
}

void marks_free(Marks *marks) {
    keyset_free(&marks->branches);
    keyset_free(&marks->refused);
}
