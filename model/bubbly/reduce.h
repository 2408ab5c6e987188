/* Partial-order reduction: which of a state's enabled steps a search has to try. */
#pragma once

#include "model/bubbly/steps.h"

/* Appends enough steps to keep every final state, race and dead read reachable; none only if no
 * step is enabled. Those that need no deordering come first within a thread. */
void steps_to_try(const Scene *scene, StepVector *steps);
