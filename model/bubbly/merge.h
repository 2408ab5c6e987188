/* Forward and backward merging on trees (thesis 4.4.8). */
#pragma once

#include "model/bubbly/moves.h"

typedef VECTOR(Move) MoveVector;

/* Appends the merges whose earlier event is this very node. Their sites start at it. */
void merges_at(Forest *forest, const Node *node, Grain grain, MoveVector *moves);

/* The tree after one of those moves. */
const Node *merge_apply(Forest *forest, const Node *tree, const Move *move);

/* What a backward merge of the write needs in every branch below it. */
static inline Goal goal_to_overwrite(const Node *write) {
    return (Goal){.label = write->head.label, .overwrite = true};
}
