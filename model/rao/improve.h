/* A use of IM that the search leaves out. Once AU and CO have joined a write to another thread's
 * read of the same value, IM can drop it. What that uncovers is in no candidate, so the answer for
 * a program that has such a history is a lower bound. */
#pragma once

#include "model/history/history.h"

/* Whether dropping a write in that way would let some read of the history see a new value. */
bool im_reaches_across_threads(const History *history);
