/* The steps by which a thread changes its own event structure (4.4.7 to 4.4.10). */
#pragma once

#include "model/support/alloc.h"
#include "tests/reference/events.h"

/* The functions that list steps append to these. The caller frees the items. */
typedef VECTOR(Structure) Structures;
typedef VECTOR(Events) EventSets;

/* The result of each single step. */
void non_read_deordering_steps(const Structure *structure, Structures *results);
void read_deordering_steps(const Structure *structure, Structures *results);
void forward_merging_steps(const Structure *structure, Structures *results);
void backward_merging_steps(const Structure *structure, Structures *results);

/* The rest of Definition 63: b comes to wait for guards from several branches (5.2.2). If one of
 * them fails, the write is lost to all. The model waits for the guards to be read instead. */
void conditional_deordering_steps(const Structure *structure, Structures *results);

/* The action of Definition 68. Its side condition is a search of the whole program. */
void speculate(Structure *structure, Events reads);

/* The rest serve the explorer's economies. */

/* Takes every deordering step that loses no execution. */
void deorder_eagerly(Structure *structure);

/* The sets of reads whose death would let a deordering or a backward merging happen. */
void speculations_for_deordering(const Structure *structure, EventSets *sets);
void speculations_for_merging(const Structure *structure, EventSets *sets);

/* False only if the two above will find nothing here, nor after any further steps. */
bool speculation_may_help_deordering(const Structure *structure);
bool speculation_may_help_merging(const Structure *structure);
