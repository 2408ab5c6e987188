#include "model/bubbly/shared.h"

#include <stdlib.h>

typedef VECTOR(const Label *) LabelBag;

static int by_address(const void *left, const void *right) {
    const uintptr_t a = (uintptr_t)(*(const Label *const *)left);
    const uintptr_t b = (uintptr_t)(*(const Label *const *)right);
    return (a > b) - (a < b);
}

bool label_set_has(const LabelSet *set, const Label *label) {
    return set && (set->bits & label_bit(label)) &&
           bsearch(&label, set->members, set->count, sizeof label, by_address);
}

static void add_all(LabelBag *bag, const LabelSet *set) {
    for (size_t i = 0; set && i < set->count; i++)
        VECTOR_PUSH(*bag, set->members[i]);
}

/* The labels that are in the bag at least `times` times. Frees the bag. */
static const LabelSet *set_of(Forest *forest, LabelBag *bag, size_t times) {
    if (bag->count > 1)
        qsort(bag->items, bag->count, sizeof *bag->items, by_address);
    LabelSet *set = xcalloc(1, sizeof *set + bag->count * sizeof *bag->items);
    for (size_t i = 0, run = 0; i < bag->count; i++) {
        run = i > 0 && bag->items[i] == bag->items[i - 1] ? run + 1 : 1;
        if (run == times) {
            set->members[set->count++] = bag->items[i];
            set->bits |= label_bit(bag->items[i]);
        }
    }
    const LabelSet *interned = NULL;
    if (set->count > 0) {
        const size_t size = sizeof *set + set->count * sizeof *bag->items;
        const uint32_t number = keyset_add(&forest->label_sets, set, size, NULL);
        interned = forest->label_sets.keys.items[number].bytes;
    }
    free(set);
    free(bag->items);
    return interned;
}

static const LabelSet *movable_writes(Forest *forest, const Node *node) {
    if (!node->below.movable || forest_spent(forest, 0))
        return NULL;
    const Question question = {.operation = OPERATION_MOVABLE, .subject = node};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    LabelBag bag = {0};
    if (label_is_movable(node->head.label))
        VECTOR_PUSH(bag, node->head.label);
    for (uint32_t i = 0; i < node->count; i++)
        add_all(&bag, movable_writes(forest, node->branches[i].child));
    return forest_remember(forest, &question, set_of(forest, &bag, 1));
}

/* A single branch is enough beside a joker, which has every write, or one that is still unknown;
 * and where leaving the read until later could let it race. */
const LabelSet *shared_writes(Forest *forest, const Label *label, const Branch *branches,
                              size_t count) {
    LabelBag bag = {0};
    bool one_is_enough = count == 1 || forest->domains->growing ||
                         forest->analysis->locations[label->location].may_race;
    for (size_t i = 0; i < count; i++)
        if (!order_acquires(label_order(label, branches[i].succeeded))) {
            add_all(&bag, movable_writes(forest, branches[i].child));
            one_is_enough |= branches[i].child->below.may_fail;
        }
    return set_of(forest, &bag, one_is_enough ? 1 : 2);
}
