/* What a thread's event structure offers to do next, whatever the storage subsystem holds. */
#pragma once

#include "model/bubbly/goal.h"

typedef enum MoveKind {
    MOVE_ISSUE,     /* execute a non-read, after any deordering that it needs */
    MOVE_READ,      /* execute a load or fail a compare-exchange, likewise */
    MOVE_DEAD_READ, /* execute a read that is being speculated dead */
    MOVE_SYNC,      /* the SC step (Def. 58) and its resumption */
    MOVE_FORWARD,   /* Def. 65 */
    MOVE_BACKWARD,  /* Def. 67 */
} MoveKind;

/* A statement has a copy in each branch that reaches it. Only one copy ends up in the induced
 * configuration, and what happens to the others matters only if it lets a write run early. */
typedef enum Grain {
    GRAIN_STATEMENT, /* a move treats all copies alike, and merges that add nothing are left out */
    GRAIN_COPY,      /* a move treats one copy, as the thesis's steps do */
    GRAIN_COUNT
} Grain;

typedef enum Scope {
    SCOPE_EVERY_COPY,
    SCOPE_WRITELESS_COPIES, /* those with no write below them */
    SCOPE_ONE_COPY
} Scope;

typedef struct Move {
    MoveKind kind;
    Scope scope;
    const Node *event; /* the copy at `site`; in a merge, the one that goes */
    const Site *site;
    const Node *partner; /* MOVE_FORWARD: the subsuming event. MOVE_DEAD_READ: the dead leaf. */
    Value value;         /* of those two kinds */
    Presence presence;   /* of its goal; short of everywhere, the move needs a speculation */
    bool early;          /* it passes an event */
    bool behind_barrier; /* some copy passes a release action */
    bool superfluous;    /* it adds no direct outcome, since it lies under no fork */
} Move;

typedef struct MoveList {
    size_t count;
    Move items[];
} MoveList;

/* The list lives in the forest. */
const MoveList *tree_moves(Forest *forest, const Node *tree, Grain grain);

/* The tree after the move, or NULL if it cannot read `read`. Branches that lack the move's goal are
 * dropped. A read keeps `race` with its result. */
const Node *tree_after(Forest *forest, const Node *tree, const Move *move, Value read,
                       uint32_t race);

/* The tree with reads marked dead so that the move's goal is everywhere; see goal_mark. */
const Node *tree_marked(Forest *forest, const Node *tree, const Move *move, Marks *marks);

static inline const Label *move_label(const Move *move) {
    return move->event->head.label;
}

static inline bool move_merges(const Move *move) {
    return move->kind == MOVE_FORWARD || move->kind == MOVE_BACKWARD;
}
