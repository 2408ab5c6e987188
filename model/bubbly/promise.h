/* A cheap upper bound on the steps that are costly to search: running or merging single copies of a
 * read, and speculating.
 *
 * All that those steps can do is let a write run early. The write is then in every live branch, and
 * a read that can execute is never dead. So one live branch reads only values that exist already or
 * that it forwards to itself; and at the location of the thread's first event, where nothing can
 * have run early, it reads only the newest. A search that lets a thread *promise* any write on such
 * a branch, and drops the branches that would break the promise, finds every outcome and perhaps
 * more. Past a pending fetch operation, none of whose branches is dead, each must offer the write.
 */
#pragma once

#include "model/bubbly/engine.h"

bool promise_is_justified(Engine *engine, const ProgramState *state, uint32_t thread,
                          const Label *action);
