/* Which writes lie under more than one branch of a read; see Head.shared. */
#pragma once

#include "model/bubbly/tree.h"

/* Of the branches of an event with this label. NULL is the empty set. */
const LabelSet *shared_writes(Forest *forest, const Label *label, const Branch *branches,
                              size_t count);

bool label_set_has(const LabelSet *set, const Label *label);
