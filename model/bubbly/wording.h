/* Events in the thesis's notation. Each function appends to `out`. */
#pragma once

#include "model/bubbly/history.h"

/* "W rel x=1", or with the result of a read, "R acq x=0". `result` may be NULL. */
void word_action(Text *out, const Program *program, const Label *label, const Branch *result);
/* "line 5" or "lines 5, 7". */
void word_lines(Text *out, const Program *program, uint32_t thread, Copies copies);
/* The action of one branch of a node, or of all if `branch` is NULL, and its line. */
void word_event(Text *out, const Program *program, uint32_t thread, const Node *node,
                const Branch *branch);
void word_value(Text *out, const Program *program, uint32_t location, Value value);
