#include "tally.h"

#include <string.h>

enum {
    BLOCK = 16,      /* copies that are counted at once if their results are equal */
    NARROW_WIDTH = 4 /* results of up to so many words have a loop of their own */
};

typedef Word Lanes __attribute__((vector_size(16), aligned(4), may_alias));

/* Returns where the stream starts in a raw result. */
static uint32_t add_stream(Tally *tally, uint32_t *width, Stream stream) {
    const uint32_t start = *width;
    if (stream.width > 0)
        tally->streams[tally->stream_count++] = stream;
    for (uint32_t i = 0; i < stream.width; i++)
        tally->columns[(*width)++] = (Stream){.words = stream.words + i, .width = stream.width};
    return start;
}

Tally tally_new(const Test *test, const Space *space) {
    const uint32_t most_streams = test->thread_count + test->value_count;
    Tally tally = {.test = test,
                   .streams = allocate(most_streams, sizeof(Stream)),
                   .columns = allocate(2 * most_streams, sizeof(Stream)),
                   .value_starts = allocate(test->value_count, sizeof(uint32_t))};
    uint32_t width = 0;
    for (uint32_t i = 0; i < test->thread_count; i++) {
        const Stream rows = {.words = (Word *)space->rows[i],
                             .width = test->threads[i].row_size / (uint32_t)sizeof(Word)};
        tally.row_starts[i] = add_stream(&tally, &width, rows);
    }
    for (uint32_t i = 0; i < test->value_count; i++) {
        const TestValue *value = &test->values[i];
        if (value->thread != ABSENT) {
            tally.value_starts[i] =
                tally.row_starts[value->thread] + value->offset / (uint32_t)sizeof(Word);
            continue;
        }
        const uint32_t words = value->size > sizeof(Word) ? 2 : 1;
        const Stream cells = {allocate(space->copies, words * sizeof(Word)), words, value};
        tally.value_starts[i] = add_stream(&tally, &width, cells);
    }
    table_init(&tally.results, width);
    tally.scratch = allocate(width, sizeof(Word));
    return tally;
}

static void gather(const Stream *stream, const Layout *layout, size_t first, size_t end) {
    const unsigned char *base = layout->bases[stream->cell->variable] + stream->cell->offset;
    const uint32_t *offsets = layout->offsets;
    Word *words = stream->words;
    switch (stream->cell->size) {
    case sizeof(uint8_t):
        for (size_t i = first; i < end; i++)
            words[i] = base[offsets[i]];
        break;
    case sizeof(uint16_t):
        for (size_t i = first; i < end; i++)
            words[i] = *(const uint16_t *)(base + offsets[i]);
        break;
    case sizeof(uint32_t):
        for (size_t i = first; i < end; i++)
            words[i] = *(const Word *)(base + offsets[i]);
        break;
    default:
        for (size_t i = first; i < end; i++)
            memcpy(&words[2 * i], base + offsets[i], sizeof(uint64_t));
    }
}

/* Whether the BLOCK copies from `first` all have the result of the copy after them. */
static inline bool block_is_uniform(const Tally *tally, size_t first) {
    Lanes difference = {0};
    for (uint32_t s = 0; s < tally->stream_count; s++) {
        const size_t width = tally->streams[s].width;
        const Word *at = tally->streams[s].words + first * width;
        for (const Word *end = at + BLOCK * width; at < end; at += BLOCK) {
            const Lanes *these = (const Lanes *)at, *next = (const Lanes *)(at + width);
            difference |= (these[0] ^ next[0]) | (these[1] ^ next[1]) | (these[2] ^ next[2]) |
                          (these[3] ^ next[3]);
        }
    }
    return (difference[0] | difference[1] | difference[2] | difference[3]) == 0;
}

static inline __attribute__((always_inline)) void read_result(const Stream *columns, uint32_t width,
                                                              size_t copy, Word *result) {
#pragma GCC unroll 4
    for (uint32_t i = 0; i < width; i++)
        result[i] = columns[i].words[copy * columns[i].width];
}

static __attribute__((noinline)) void count_slowly(Tally *tally, size_t copy, uint64_t count) {
    read_result(tally->columns, tally->results.width, copy, tally->scratch);
    table_add(&tally->results, tally->scratch, count);
}

static inline __attribute__((always_inline)) void count_copy(Tally *tally, uint32_t width,
                                                             size_t copy, uint64_t count) {
    Word narrow[NARROW_WIDTH];
    Word *result = width <= NARROW_WIDTH ? narrow : tally->scratch;
    read_result(tally->columns, width, copy, result);
    if (!table_try_add(&tally->results, result, width, count))
        count_slowly(tally, copy, count);
}

static inline __attribute__((always_inline)) void count_copies(Tally *tally, uint32_t width,
                                                               size_t first, size_t end) {
    while (first < end) {
        if (first + BLOCK < end && block_is_uniform(tally, first)) {
            count_copy(tally, width, first, BLOCK);
            first += BLOCK;
            continue;
        }
        for (const size_t stop = smaller(first + BLOCK, (uint32_t)end); first < stop; first++)
            count_copy(tally, width, first, 1);
    }
}

void tally_count(Tally *tally, const Layout *layout, uint32_t first, uint32_t end) {
    for (uint32_t s = 0; s < tally->stream_count; s++) {
        if (tally->streams[s].cell)
            gather(&tally->streams[s], layout, first, end);
    }
    switch (tally->results.width) {
    case 2:
        count_copies(tally, 2, first, end);
        break;
    case 3:
        count_copies(tally, 3, first, end);
        break;
    case 4:
        count_copies(tally, 4, first, end);
        break;
    default:
        count_copies(tally, tally->results.width, first, end);
    }
}

static int64_t decode_value(const TestValue *value, const Word *words) {
    int64_t wide;
    if (value->size == sizeof wide) {
        memcpy(&wide, words, sizeof wide);
        return wide;
    }
    const int64_t range = INT64_C(1) << (8 * value->size), low = words[0] & (range - 1);
    return value->is_signed && low >= range / 2 ? low - range : low;
}

ThreadStatus tally_decode(const Tally *tally, uint32_t number, int64_t *values) {
    const Test *test = tally->test;
    const Word *result = table_key(&tally->results, number);
    for (uint32_t i = 0; i < test->value_count; i++)
        values[i] = decode_value(&test->values[i], result + tally->value_starts[i]);
    uint32_t status = THREAD_FINISHED;
    for (uint32_t i = 0; i < test->thread_count; i++) {
        const int32_t offset = test->threads[i].status;
        if (offset != ABSENT)
            status = larger(status, result[tally->row_starts[i] + (size_t)offset / sizeof(Word)]);
    }
    if (status > THREAD_UNDEF)
        die(STATUS_INCOMPLETE, "a test thread ended with the unknown status %u", status);
    return (ThreadStatus)status;
}
