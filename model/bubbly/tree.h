/* Event structures as interned trees.
 *
 * Deordering is fused with the execution that it enables, so program order stays a tree: a node is
 * a set of events in immediate conflict, with a branch for each. Equal trees are the same pointer,
 * and nothing changes one. The forest owns them all. */
#pragma once

#include "model/bubbly/domain.h"
#include "model/bubbly/label.h"
#include "model/bubbly/rules.h"
#include "model/support/keyset.h"

typedef struct Node Node;

typedef struct Branch {
    Value value; /* that is read */
    const Node *child;
    uintptr_t succeeded; /* the event also writes; as wide as a pointer, to leave no padding */
} Branch;

/* Interned, and sorted by address. */
typedef struct LabelSet {
    uint64_t bits;
    size_t count;
    const Label *members[];
} LabelSet;

/* A node apart from its branches. */
typedef struct Head {
    /* The writes that lay under two or more of its branches when it was unfolded, or NULL. No other
     * is worth deordering with it: if only one value can be read, the read can simply run first. */
    const LabelSet *shared;
    const Label *label;
    uint32_t pc;
    uint32_t tag;      /* LABEL_DONE: the race that it completes, or 0. LABEL_DEAD: which mark. */
    uint32_t level;    /* LABEL_DEAD: how deeply its speculation is nested; 0 once it is accepted */
    uint8_t any_value; /* all values lead to the same actions, so one branch stands for them */
    uint8_t has_result; /* a register needs what it reads */
    uint16_t extinct;   /* every branch was speculated dead, so there is nothing to deorder */
} Head;

/* What lies at or below a node. */
typedef struct Summary {
    uint64_t reads, writes; /* locations */
    uint64_t forks;         /* locations with a read that has a branch for each value */
    uint64_t movable;       /* labels of writes that are no release actions */
    uint32_t dead_level;    /* the highest of any dead leaf, or 0 */
    bool barrier;           /* an lwsync or a sync */
    bool acquire_fence;
    bool may_fail;  /* some configuration holds an `undef` or a dead read */
    bool doomed;    /* every configuration does */
    bool joker;     /* and it can be deordered to the top */
    bool irregular; /* whether a write may run early can depend on single copies of a read */
} Summary;

struct Node {
    Head head;
    Summary below;
    uint32_t count;
    const Branch *branches;
};

/* The operations whose results the forest remembers. */
typedef enum Operation {
    OPERATION_UNFOLD,
    OPERATION_MOVABLE,
    OPERATION_PRESENCE,
    OPERATION_TAKE,
    OPERATION_READ,
    OPERATION_ABSORB,
    OPERATION_MERGE,
    OPERATION_MOVES,
    OPERATION_ADVANCE,
} Operation;

typedef struct Question {
    Value value;
    const void *subject, *detail;
    uint16_t operation, pc;
    uint32_t variant;
} Question;

/* Set the first four fields, leave the rest zero, and call forest_free at the end. */
typedef struct Forest {
    const Analysis *analysis;
    const Domains *domains; /* NULL when they are unknown */
    BubblyRules disabled;
    Budget *budget;
    size_t other_bytes; /* that count against the budget too */
    Arena arena;
    KeySet label_keys, label_sets, node_keys, questions;
    VECTOR(const Label *) labels;
    VECTOR(const Node *) nodes;
    VECTOR(const void *) answers;
    VECTOR(Branch) pending; /* the branches of nodes under construction, innermost last */
    VECTOR(char) key;
} Forest;

const Label *forest_label(Forest *forest, Label label);

/* To build a node: note forest_open, add its branches, and close it. A NULL child leaves the branch
 * out, and a node that is left with no branch is NULL. */
size_t forest_open(const Forest *forest);
void forest_add(Forest *forest, Branch branch, const Node *child);
const Node *forest_close(Forest *forest, const Head *head, size_t opened);

const Node *forest_leaf(Forest *forest, LabelKind kind, Head head);
/* The node with one child replaced. */
const Node *forest_replace(Forest *forest, const Node *node, uint32_t branch, const Node *child);

/* Relativisation (Def. 54) by the node's event with this result. NULL when it has none, or it is
 * dead. A `race` other than 0 is kept with the result. */
const Node *tree_relativise(Forest *forest, const Node *node, Value value, bool succeeded,
                            uint32_t race);

/* The way down to one copy of an event. NULL is the root. */
typedef struct Site {
    const struct Site *rest;
    uint32_t branch;
} Site;

const Site *site_under(Forest *forest, uint32_t branch, const Site *rest);
/* The tree with the node at `site` replaced. NULL if `replacement` is. */
const Node *forest_graft(Forest *forest, const Node *tree, const Site *site,
                         const Node *replacement);

/* Memoisation. forest_remember returns `answer`. */
bool forest_recall(const Forest *forest, const Question *question, const void **answer);
const void *forest_remember(Forest *forest, const Question *question, const void *answer);

size_t forest_bytes(const Forest *forest);
/* Once the budget is spent, operations on trees may miss possibilities; they never invent one. */
bool forest_spent(Forest *forest, size_t extra_bytes);
void forest_free(Forest *forest);

static inline bool forest_has_rule(const Forest *forest, BubblyRule rule) {
    return !(forest->disabled & rule);
}

static inline Reader head_reader(const Head *head) {
    return (Reader){head->label->location, head->label->kind == LABEL_READ ? head->pc + 1 : 0};
}

/* Whether the node has a branch for each value that it may read. */
static inline bool node_forks(const Node *node) {
    const Label *label = node->head.label;
    return (label->kind == LABEL_READ || label_is_rmw(label)) && !node->head.any_value;
}
