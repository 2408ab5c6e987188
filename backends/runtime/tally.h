/* One worker's count of the raw results of copies. A raw result is every thread's row and then
 * every observed cell, as words. Only the distinct ones are ever decoded. */
#pragma once

#include "abi.h"
#include "layout.h"

/* `width` words for each copy in turn. */
typedef struct Stream {
    Word *words;
    uint32_t width;
    const TestValue *cell; /* that is gathered here; NULL for a thread's rows */
} Stream;

typedef struct Tally {
    const Test *test;
    Table results;
    Stream *streams, *columns; /* a column is one word of a stream */
    uint32_t stream_count;
    uint32_t row_starts[MOST_THREADS], *value_starts; /* in a raw result */
    Word *scratch;
} Tally;

Tally tally_new(const Test *test, const Space *space);

/* Counts the copies that ran from `first` up to `end`. */
void tally_count(Tally *tally, const Layout *layout, uint32_t first, uint32_t end);

/* The gravest status of any thread in that result, and its values for each of the test's. */
ThreadStatus tally_decode(const Tally *tally, uint32_t number, int64_t *values);
