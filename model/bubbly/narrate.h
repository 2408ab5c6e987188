/* The steps of a history in the thesis's words: deorder, merge, speculate, execute and propagate.
 */
#pragma once

#include "model/bubbly/history.h"

/* Appends what an enabled step does: on one line, or on lines that are numbered on from the
 * history's. Returns the last line's number. The reads that it speculates dead go into `dead`,
 * which starts empty. */
uint32_t narrate_step(const History *history, const Step *step, bool numbered, ReadResults *dead,
                      Text *out);

/* Appends "W rel x=1 (P0 line 5)". */
void narrate_write(const History *history, uint32_t location, uint32_t write, Text *out);
