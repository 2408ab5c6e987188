#include "model/bubbly/conditions.h"

static bool is_at(const Label *label, uint32_t location) {
    return label_accesses(label) && label->location == location;
}

static bool acquires(const Forest *forest, const Node *node, uint32_t branch) {
    const Label *label = node->head.label;
    const BubblyRule rule = label->kind == LABEL_FENCE ? BUBBLY_ACQUIRE_FENCE : BUBBLY_ACQUIRE;
    return label_acquires(label, node->branches[branch].succeeded) &&
           (forest_has_rule(forest, rule) || label_needs_sync(label));
}

static bool deordering(const Forest *forest, const Label *later, const Node *node,
                       uint32_t branch) {
    return !label_releases(later) && !acquires(forest, node, branch) &&
           !(label_accesses(later) && is_at(node->head.label, later->location));
}

bool read_deordering(const Forest *forest, const Label *read, const Node *node, uint32_t branch) {
    return node->head.label->kind == LABEL_DONE ||
           (forest_has_rule(forest, BUBBLY_READ_DEORDERING) &&
            deordering(forest, read, node, branch));
}

bool non_read_deordering(const Forest *forest, const Label *action, const Node *node,
                         uint32_t branch) {
    const Label *earlier = node->head.label;
    if (earlier->kind == LABEL_DONE)
        return true;
    const bool fenced = action->kind == LABEL_FENCE
                            ? label_reads(earlier)
                            : earlier->kind == LABEL_FENCE && label_releases(earlier);
    return !fenced && forest_has_rule(forest, BUBBLY_NON_READ_DEORDERING) &&
           deordering(forest, action, node, branch);
}

static bool is_non_atomic(const Forest *forest, uint32_t location) {
    return forest->analysis->locations[location].non_atomic;
}

static bool merging_crosses(const Forest *forest, MergePath *path, const Node *node,
                            uint32_t branch, bool stops_atomics) {
    const Label *label = node->head.label;
    if (is_at(label, path->location) || label_needs_sync(label))
        return false;
    if (!is_non_atomic(forest, path->location))
        return !stops_atomics;
    path->released |= label_releases(label);
    return !label_is_rmw(label) && !(path->released && acquires(forest, node, branch));
}

bool forward_merging_crosses(const Forest *forest, MergePath *path, const Node *node,
                             uint32_t branch) {
    return merging_crosses(forest, path, node, branch, acquires(forest, node, branch));
}

bool backward_merging_crosses(const Forest *forest, MergePath *path, const Node *node,
                              uint32_t branch) {
    return merging_crosses(forest, path, node, branch, label_releases(node->head.label));
}

static bool synchronises(const Label *label) {
    return label_releases(label) || label_acquires(label, false);
}

bool forward_merging(const Forest *forest, Subsumer subsumer, const Label *later) {
    const bool into_read = subsumer.kind == SUBSUMER_READ;
    if (synchronises(later))
        return false;
    if (label_only_reads(later, subsumer.value))
        return forest_has_rule(forest,
                               into_read ? BUBBLY_READ_AFTER_READ : BUBBLY_READ_AFTER_WRITE);
    if (later->kind != LABEL_WRITE || later->value != subsumer.value)
        return false;
    if (into_read)
        return is_non_atomic(forest, later->location) &&
               forest_has_rule(forest, BUBBLY_WRITE_AFTER_READ);
    return subsumer.kind == SUBSUMER_WRITE && forest_has_rule(forest, BUBBLY_WRITE_AFTER_WRITE);
}

bool backward_merging(const Forest *forest, const Label *earlier) {
    return earlier->kind == LABEL_WRITE && !synchronises(earlier) &&
           forest_has_rule(forest, BUBBLY_OVERWRITTEN_WRITE);
}

bool value_range_speculation(const Label *label) {
    return label->kind == LABEL_READ && !synchronises(label);
}
