/* Puts histories into words and pictures, for witnesses. Each function appends to `out`. */
#pragma once

#include "model/history/history.h"
#include "model/support/text.h"

/* "P0 line 7". Accesses of the thread past the last are the reads of the final values. */
void draw_place(Text *out, const History *history, uint32_t access);
/* "read x = 1". */
void draw_deed(Text *out, const History *history, uint32_t access);
/* Both: "P0 line 7: read x = 1". */
void draw_access(Text *out, const History *history, uint32_t access);
/* ", seeing P1 line 9" or ", after P1 line 9", if the access has a source that is worth naming. */
void draw_source(Text *out, const History *history, uint32_t access);

/* A Graphviz graph: a column for each thread, with the sources and the order between threads.
 * `remarks` has a further line or NULL for each access. Only those in `shown` are drawn. */
void draw_history(Text *out, const History *history, AccessSet shown, const char *const *remarks);
