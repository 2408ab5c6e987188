/* A finished execution for Graphviz: the initial event structures, and the events that ran. */
#pragma once

#include "model/bubbly/history.h"

void history_draw(const History *history, Text *out);
