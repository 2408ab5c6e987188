/* The two rules that ask for something in every live branch: non-read deordering wants the same
 * action (Def. 63), and backward merging wants an overwriting write (Def. 67). */
#pragma once

#include "model/bubbly/conditions.h"

typedef struct Goal {
    const Label *label;
    bool overwrite; /* any write to the label's location will do */
    bool released;  /* for `overwrite`: the path so far holds a release action */
    /* The path holds a branch that cannot be speculated dead. If no execution takes that branch,
     * speculation below it can leave any reads alive, even one that could never run. */
    bool cornered;
} Goal;

typedef enum Presence {
    PRESENT_NOWHERE,
    PRESENT_SOMEWHERE,
    PRESENT_EVERYWHERE /* counting `undef` and dead reads, which are jokers */
} Presence;

/* Whether the goal's event may cross this branch; `goal` becomes the goal below it. */
bool goal_crosses(const Forest *forest, Goal *goal, const Node *node, uint32_t branch);

Presence goal_presence(Forest *forest, const Node *node, Goal goal);

/* The tree without the branches that lack the goal. Unless the goal is to overwrite, its action is
 * executed too, reading `read` if it reads. NULL when no branch is left. */
const Node *goal_take(Forest *forest, const Node *node, Goal goal, Value read);

/* A choice of reads to speculate dead. A mark is the number of one branch of one copy of a read.
 * All zeroes is a fresh choice at level 0; the owner calls marks_free. */
typedef struct Marks {
    KeySet branches;
    KeySet refused;
    uint32_t level; /* of the dead leaves to put in; 0 once they are known never to execute */
} Marks;

/* Marks dead the deepest reads that make the goal present everywhere, but for those that were
 * refused. NULL when no choice is left. */
const Node *goal_mark(Forest *forest, const Node *node, Goal goal, Marks *marks);
void marks_refuse(Marks *marks, uint32_t mark);
void marks_free(Marks *marks);
