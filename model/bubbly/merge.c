#include "model/bubbly/merge.h"

/* A forward merge on its way down from the subsuming event. */
typedef struct Descent {
    Subsumer subsumer;
    MergePath path;
    Grain grain;
} Descent;

static Descent descent_from(const Forest *forest, const Node *node, uint32_t branch, Grain grain) {
    const Label *label = node->head.label;
    const Branch *result = &node->branches[branch];
    Subsumer subsumer = {SUBSUMER_READ, result->value};
    if (label->kind == LABEL_WRITE || result->succeeded)
        subsumer = (Subsumer){label->kind == LABEL_WRITE ? SUBSUMER_WRITE : SUBSUMER_RMW,
                              label_written(forest->analysis->program, label, result->value)};
    return (Descent){subsumer, {.location = label->location}, grain};
}

/* Merging an atomic read is the same as running it just after the event that it merges into, unless
 * something below it gets to run before that event: a write that depends on its value, that must
 * follow it, or that is held up by an acquire fence waiting for it. */
static bool merge_can_matter(const Forest *forest, const Node *later, Grain grain) {
    const Label *label = later->head.label;
    if (label->kind == LABEL_WRITE || forest->analysis->locations[label->location].non_atomic)
        return true;
    if (grain == GRAIN_COPY)
        return later->below.writes != 0;
    return (later->below.writes & location_bit(label->location)) ||
           (later->below.movable && (node_forks(later) || later->below.acquire_fence));
}

static const Node *merge_here(Forest *forest, const Node *later, Descent descent) {
    const Label *label = later->head.label;
    const Value value = descent.subsumer.value;
    if (!forward_merging(forest, descent.subsumer, label) ||
        !merge_can_matter(forest, later, descent.grain) ||
        (label_reads(label) && forest->domains &&
         !domains_admit(forest->domains, head_reader(&later->head), value)))
        return later;
    const Node *merged = tree_relativise(forest, later, value, false, 0);
    return merged ? merged : later;
}

static bool is_next_access(const Node *node, Descent descent) {
    return label_accesses(node->head.label) && node->head.label->location == descent.path.location;
}

/* Merges the next access to the location on every path where it may merge. */
static const Node *absorb(Forest *forest, const Node *node, Descent descent) {
    if (is_next_access(node, descent))
        return merge_here(forest, node, descent);
    if (node->count == 0 ||
        !((node->below.reads | node->below.writes) & location_bit(descent.path.location)))
        return node;
    const Question question = {.operation = OPERATION_ABSORB,
                               .subject = node,
                               .value = descent.subsumer.value,
                               .variant = descent.path.location << 8 | descent.subsumer.kind << 2 |
                                          descent.grain << 1 | descent.path.released};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++) {
        Descent below = descent;
        const Node *child = node->branches[i].child;
        if (forward_merging_crosses(forest, &below.path, node, i))
            child = absorb(forest, child, below);
        forest_add(forest, node->branches[i], child);
    }
    return forest_remember(forest, &question, forest_close(forest, &node->head, opened));
}

/* Appends a move for each event under the branch that absorb would merge, or for the first. */
static void list_absorbed(Forest *forest, const Node *parent, uint32_t branch, Descent descent,
                          MoveVector *moves) {
    const Node *node = parent->branches[branch].child;
    if (absorb(forest, node, descent) == node ||
        forest_spent(forest, moves->capacity * sizeof(Move)))
        return;
    const size_t first = moves->count;
    if (is_next_access(node, descent))
        VECTOR_PUSH(*moves, (Move){.kind = MOVE_FORWARD,
                                   .event = node,
                                   .value = descent.subsumer.value,
                                   .presence = PRESENT_EVERYWHERE});
    for (uint32_t i = 0; i < node->count && (descent.grain == GRAIN_COPY || moves->count == first);
         i++) {
        Descent below = descent;
        if (forward_merging_crosses(forest, &below.path, node, i))
            list_absorbed(forest, node, i, below, moves);
    }
    for (size_t i = first; i < moves->count; i++)
        moves->items[i].site = site_under(forest, branch, moves->items[i].site);
}

/* An atomic write that no fork hides can run just before the write that overwrites it, which makes
 * no difference unless that one starts with a barrier. */
static void list_overwritten(Forest *forest, const Node *node, Grain grain, MoveVector *moves) {
    const Label *label = node->head.label;
    const Node *child = node->branches[0].child;
    if (!backward_merging(forest, label) || !(child->below.writes & location_bit(label->location)))
        return;
    const Presence presence = goal_presence(forest, child, goal_to_overwrite(node));
    const bool matters = grain == GRAIN_COPY || child->below.barrier ||
                         forest->analysis->locations[label->location].non_atomic;
    if (presence != PRESENT_NOWHERE)
        VECTOR_PUSH(*moves, (Move){.kind = MOVE_BACKWARD,
                                   .event = node,
                                   .presence = presence,
                                   .superfluous = !matters});
}

void merges_at(Forest *forest, const Node *node, Grain grain, MoveVector *moves) {
    if (node->head.label->kind != LABEL_WRITE && !node_forks(node))
        return;
    const size_t first = moves->count;
    for (uint32_t i = 0; i < node->count && (grain == GRAIN_COPY || moves->count == first); i++)
        list_absorbed(forest, node, i, descent_from(forest, node, i, grain), moves);
    list_overwritten(forest, node, grain, moves);
    for (size_t i = first; i < moves->count; i++) {
        moves->items[i].scope = grain == GRAIN_COPY ? SCOPE_ONE_COPY : SCOPE_EVERY_COPY;
        moves->items[i].partner = node;
    }
}

static const Node *overwrite(Forest *forest, const Node *write, Presence wanted) {
    const Node *child = write->branches[0].child;
    const Goal goal = goal_to_overwrite(write);
    return goal_presence(forest, child, goal) >= wanted ? goal_take(forest, child, goal, 0) : write;
}

static const Node *merge_every_copy(Forest *forest, const Node *node, const Move *move) {
    const Head *earlier = &move->partner->head;
    const bool is_copy = node->head.pc == earlier->pc && node->head.label->kind != LABEL_DONE;
    if (node->count == 0 || node->head.pc > earlier->pc)
        return node;
    if (is_copy && move->kind == MOVE_BACKWARD)
        return overwrite(forest, node, move->presence);
    if (is_copy && node->head.any_value)
        return node;
    const Question question = {.operation = OPERATION_MERGE,
                               .subject = node,
                               .pc = (uint16_t)earlier->pc,
                               .variant = move->kind << 2 | move->presence};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *child = node->branches[i].child;
        forest_add(forest, node->branches[i],
                   is_copy ? absorb(forest, child, descent_from(forest, node, i, GRAIN_STATEMENT))
                           : merge_every_copy(forest, child, move));
    }
    return forest_remember(forest, &question, forest_close(forest, &node->head, opened));
}

const Node *merge_apply(Forest *forest, const Node *tree, const Move *move) {
    if (move->scope == SCOPE_EVERY_COPY)
        return merge_every_copy(forest, tree, move);
    return forest_graft(forest, tree, move->site,
                        tree_relativise(forest, move->event, move->value, false, 0));
}
