/* The side conditions of deordering and merging (thesis 4.4.7 and 4.4.8). Each says whether a later
 * event may cross the earlier event that is one `branch` of `node`. */
#pragma once

#include "model/bubbly/tree.h"

/* Def. 64, for a load or a failing compare-exchange. */
bool read_deordering(const Forest *forest, const Label *read, const Node *node, uint32_t branch);

/* Def. 63, but for its demand that the action be in every branch. */
bool non_read_deordering(const Forest *forest, const Label *action, const Node *node,
                         uint32_t branch);

/* What lies on the path between the two events of a merge, so far. */
typedef struct MergePath {
    uint32_t location;
    bool released;
} MergePath;

/* Defs. 65 and 67: whether the path may go on through the event, which it then includes. */
bool forward_merging_crosses(const Forest *forest, MergePath *path, const Node *node,
                             uint32_t branch);
bool backward_merging_crosses(const Forest *forest, MergePath *path, const Node *node,
                              uint32_t branch);

/* The event e0 of Def. 65. */
typedef enum SubsumerKind {
    SUBSUMER_READ,
    SUBSUMER_WRITE,
    SUBSUMER_RMW
} SubsumerKind;

typedef struct Subsumer {
    SubsumerKind kind;
    Value value;
} Subsumer;

/* Def. 65: whether `later`, the next action at the subsumer's location, may merge into it. */
bool forward_merging(const Forest *forest, Subsumer subsumer, const Label *later);

/* Def. 67: whether an overwriting write may subsume this action. */
bool backward_merging(const Forest *forest, const Label *earlier);

/* Def. 68: whether the branches of this action may be speculated dead. */
bool value_range_speculation(const Label *label);
