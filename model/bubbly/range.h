/* The speculation that value domains stand for. The engine gives a read no branch for a value that
 * it can never read, where the thesis would speculate that branch dead; a witness should say so. */
#pragma once

#include "model/bubbly/history.h"

/* Whether the step's move, which passes `read`, is missing from some branch just outside its
 * domain. */
bool range_is_speculated(const History *history, const Step *step, const Node *read);
