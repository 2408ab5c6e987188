#include "model/bubbly/tree.h"

#include <stdlib.h>
#include <string.h>

const Label *forest_label(Forest *forest, Label label) {
    bool added;
    const uint32_t number =
        keyset_add(&forest->label_keys, &label, offsetof(Label, bucket), &added);
    if (added) {
        label.bucket = (uint8_t)(number % 64);
        VECTOR_PUSH(forest->labels, arena_copy(&forest->arena, &label, sizeof label));
    }
    return forest->labels.items[number];
}

static Summary summarise_leaf(const Forest *forest, const Head *head) {
    const LabelKind kind = head->label->kind;
    if (kind == LABEL_CUT)
        return (Summary){.reads = UINT64_MAX, .writes = UINT64_MAX, .barrier = true};
    const bool fails =
        kind == LABEL_DEAD || (kind == LABEL_UNDEF && forest_has_rule(forest, BUBBLY_UNDEF_JOKER));
    return (Summary){.dead_level = head->level,
                     .may_fail = fails,
                     .doomed = fails,
                     .joker = fails,
                     .irregular = head->level > 0};
}

static Summary summarise(const Forest *forest, const Node *node) {
    const Label *label = node->head.label;
    if (node->count == 0)
        return summarise_leaf(forest, &node->head);
    Summary sum = {.doomed = true, .joker = !node->head.extinct};
    for (uint32_t i = 0; i < node->count; i++) {
        const Summary *part = &node->branches[i].child->below;
        sum.reads |= part->reads;
        sum.writes |= part->writes;
        sum.forks |= part->forks;
        sum.movable |= part->movable;
        sum.dead_level = part->dead_level > sum.dead_level ? part->dead_level : sum.dead_level;
        sum.barrier |= part->barrier;
        sum.acquire_fence |= part->acquire_fence;
        sum.may_fail |= part->may_fail;
        sum.irregular |= part->irregular;
        sum.doomed &= part->doomed;
        sum.joker &= part->joker && !label_acquires(label, node->branches[i].succeeded);
    }
    sum.irregular |= node->head.shared && (node->head.shared->bits & sum.movable);
    const uint64_t here = location_bit(label->location);
    sum.reads |= label_reads(label) ? here : 0;
    sum.writes |= label_writes(label) ? here : 0;
    sum.forks |= node_forks(node) ? here : 0;
    sum.movable |= label_is_movable(label) ? label_bit(label) : 0;
    sum.barrier |= label_releases(label);
    sum.acquire_fence |= label->kind == LABEL_FENCE && label->order == ORDER_ACQUIRE;
    return sum;
}

static const Node *intern(Forest *forest, const Head *head, const Branch *branches, size_t count) {
    const size_t length = sizeof *head + count * sizeof *branches;
    VECTOR_RESERVE(forest->key, length);
    memcpy(forest->key.items, head, sizeof *head);
    if (count > 0)
        memcpy(forest->key.items + sizeof *head, branches, count * sizeof *branches);
    bool added;
    const uint32_t number = keyset_add(&forest->node_keys, forest->key.items, length, &added);
    if (added) {
        const Head *kept = forest->node_keys.keys.items[number].bytes;
        Node node = {.head = *head, .count = (uint32_t)count, .branches = (const void *)(kept + 1)};
        node.below = summarise(forest, &node);
        VECTOR_PUSH(forest->nodes, arena_copy(&forest->arena, &node, sizeof node));
    }
    return forest->nodes.items[number];
}

size_t forest_open(const Forest *forest) {
    return forest->pending.count;
}

void forest_add(Forest *forest, Branch branch, const Node *child) {
    if (child)
        VECTOR_PUSH(forest->pending, (Branch){branch.value, child, branch.succeeded});
}

const Node *forest_close(Forest *forest, const Head *head, size_t opened) {
    const size_t count = forest->pending.count - opened;
    forest->pending.count = opened;
    return count > 0 ? intern(forest, head, forest->pending.items + opened, count) : NULL;
}

const Node *forest_leaf(Forest *forest, LabelKind kind, Head head) {
    head.label = forest_label(forest, (Label){.kind = (uint8_t)kind});
    return intern(forest, &head, NULL, 0);
}

const Node *forest_replace(Forest *forest, const Node *node, uint32_t branch, const Node *child) {
    const size_t opened = forest_open(forest);
    for (uint32_t i = 0; i < node->count; i++)
        forest_add(forest, node->branches[i], i == branch ? child : node->branches[i].child);
    return forest_close(forest, &node->head, opened);
}

static const Node *child_for(const Node *node, Value value, bool succeeded) {
    if (!node_forks(node))
        return node->branches[0].child;
    for (uint32_t i = 0; i < node->count; i++)
        if (node->branches[i].value == value && node->branches[i].succeeded == succeeded)
            return node->branches[i].child;
    return NULL;
}

const Node *tree_relativise(Forest *forest, const Node *node, Value value, bool succeeded,
                            uint32_t race) {
    const Node *child = child_for(node, value, succeeded);
    if (!child || child->head.label->kind == LABEL_DEAD)
        return NULL;
    if (!node->head.has_result && !race)
        return child;
    const Head done = {.label = forest_label(forest, (Label){.kind = LABEL_DONE}),
                       .pc = node->head.pc,
                       .tag = race};
    return intern(forest, &done, &(Branch){value, child, succeeded}, 1);
}

const Site *site_under(Forest *forest, uint32_t branch, const Site *rest) {
    return arena_copy(&forest->arena, &(Site){rest, branch}, sizeof(Site));
}

const Node *forest_graft(Forest *forest, const Node *tree, const Site *site,
                         const Node *replacement) {
    if (!site || !replacement)
        return replacement;
    const Node *child = tree->branches[site->branch].child;
    return forest_replace(forest, tree, site->branch,
                          forest_graft(forest, child, site->rest, replacement));
}

bool forest_recall(const Forest *forest, const Question *question, const void **answer) {
    const uint32_t number = keyset_find(&forest->questions, question, sizeof *question);
    if (number != KEY_ABSENT)
        *answer = forest->answers.items[number];
    return number != KEY_ABSENT;
}

const void *forest_remember(Forest *forest, const Question *question, const void *answer) {
    bool added;
    keyset_add(&forest->questions, question, sizeof *question, &added);
    REQUIRE(added);
    VECTOR_PUSH(forest->answers, answer);
    forest_spent(forest,
                 0); /* so that the end of the budget shows as soon as this operation ends */
    return answer;
}

size_t forest_bytes(const Forest *forest) {
    return forest->arena.bytes + keyset_bytes(&forest->label_keys) +
           keyset_bytes(&forest->label_sets) + keyset_bytes(&forest->node_keys) +
           keyset_bytes(&forest->questions) +
           (forest->nodes.capacity + forest->answers.capacity) * sizeof(void *);
}

bool forest_spent(Forest *forest, size_t extra_bytes) {
    return budget_spent(forest->budget, forest_bytes(forest) + forest->other_bytes + extra_bytes);
}

void forest_free(Forest *forest) {
    arena_free(&forest->arena);
    keyset_free(&forest->label_keys);
    keyset_free(&forest->label_sets);
    keyset_free(&forest->node_keys);
    keyset_free(&forest->questions);
    free(forest->labels.items);
    free(forest->nodes.items);
    free(forest->answers.items);
    free(forest->pending.items);
    free(forest->key.items);
}
