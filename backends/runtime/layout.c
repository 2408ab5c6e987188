#include "layout.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cpu.h"

enum {
    SPACE_BYTES = 256 << 10, /* stays in a level 2 cache */
    ROW_BYTES = 256 << 10,
    MOST_GROUPS = 128, /* keeps a round short */
    STAGGER_LINES = 13,
    LEAP = 17,
    WIDEST_CELL = 8
};

/* The room for any one variable, which keeps the next copy of every variable aligned. */
static uint32_t slot_size(const Test *test) {
    uint32_t size = 1, alignment = sizeof(uint32_t);
    for (uint32_t i = 0; i < test->variable_count; i++) {
        size = larger(size, test->variables[i].size);
        alignment = larger(alignment, test->variables[i].cell_size);
    }
    return (uint32_t)round_up(size, alignment);
}

static unsigned char *map_pages(size_t size) {
    void *pages =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (pages == MAP_FAILED)
        die(STATUS_INCOMPLETE, "out of memory");
    return pages;
}

Space space_new(const Test *test) {
    Space space = {.page = (size_t)sysconf(_SC_PAGESIZE)};
    const uint32_t planes = larger(test->variable_count, 1);
    /* The extra page is room to stagger the planes. */
    space.plane = round_up(larger(SPACE_BYTES / planes, slot_size(test)), space.page) + space.page;
    space.size = planes * space.plane;
    space.bytes = map_pages(space.size);

    space.copies = MOST_COPIES;
    while (space.copies * test->value_count * sizeof(Word) > ROW_BYTES)
        space.copies /= 2;
    for (uint32_t i = 0; i < test->thread_count; i++)
        space.rows[i] = map_pages(space.copies * test->threads[i].row_size + 1);
    return space;
}

Layout layout_new(const Test *test, const Space *space, unsigned char **bases) {
    return (Layout){.test = test,
                    .space = space,
                    .bases = bases,
                    .offsets = allocate(space->copies, sizeof(uint32_t))};
}

/* These two set the bases and the stride, and return how many copies fit. */
static size_t place_together(Layout *layout, uint32_t stride) {
    size_t used = 0;
    for (uint32_t i = 0; i < layout->test->variable_count; i++) {
        const TestVariable *variable = &layout->test->variables[i];
        used = round_up(used, variable->cell_size);
        layout->bases[i] = layout->space->bytes + used;
        used += variable->size;
    }
    layout->stride = larger(larger(stride, WIDEST_CELL), (uint32_t)round_up(used, WIDEST_CELL));
    return layout->space->size / layout->stride;
}

static size_t place_apart(Layout *layout, uint32_t stride, size_t stagger) {
    const Space *space = layout->space;
    for (uint32_t i = 0; i < layout->test->variable_count; i++)
        layout->bases[i] = space->bytes + i * space->plane + i * stagger % space->page;
    layout->stride = larger(stride, slot_size(layout->test));
    return (space->plane - space->page) / layout->stride;
}

static void order_copies(const Layout *layout, CopyOrder order, uint64_t seed) {
    const uint32_t leap = order == ORDER_LEAPING ? LEAP : 1;
    const uint32_t stride = layout->stride, end = layout->copies * stride;
    uint32_t *next = layout->offsets;
    for (uint32_t first = 0; first < leap; first++) {
        for (uint32_t offset = first * stride; offset < end; offset += leap * stride)
            *next++ = offset;
    }
    Dice dice = dice_seeded(seed);
    if (order == ORDER_SHUFFLED)
        dice_shuffle(&dice, layout->offsets, layout->copies);
}

void layout_arrange(Layout *layout, const Setting *setting, uint64_t seed) {
    const LayoutKind kind = setting_value(setting, KNOB_LAYOUT);
    const uint32_t stride = setting_value(setting, KNOB_STRIDE);
    const size_t stagger = kind == LAYOUT_APART ? STAGGER_LINES * CACHE_LINE : 0;
    layout->is_interleaved = kind == LAYOUT_TOGETHER;
    const size_t fit = layout->is_interleaved ? place_together(layout, stride)
                                              : place_apart(layout, stride, stagger);
    const uint32_t wanted = smaller(setting_value(setting, KNOB_COPIES),
                                    setting_value(setting, KNOB_GROUP) * MOST_GROUPS);
    layout->copies = smaller(fit, smaller(wanted, layout->space->copies));
    order_copies(layout, setting_value(setting, KNOB_ORDER), seed);
}

static inline __attribute__((always_inline)) void fill(unsigned char *cell,
                                                       const unsigned char *initial, size_t size,
                                                       size_t stride, uint32_t count) {
    for (; count > 0; count--, cell += stride)
        memcpy(cell, initial, size);
}

void layout_reset(const Layout *layout, uint32_t variable, Span span) {
    const TestVariable *fresh = &layout->test->variables[variable];
    const size_t stride = layout->stride;
    unsigned char *first = layout->bases[variable] + span.first * stride;
    if (fresh->is_zero && !layout->is_interleaved && stride < CACHE_LINE)
        memset(first, 0, span.count * stride);
    else if (fresh->size == sizeof(uint32_t))
        fill(first, fresh->initial, sizeof(uint32_t), stride, span.count);
    else if (fresh->size == sizeof(uint64_t))
        fill(first, fresh->initial, sizeof(uint64_t), stride, span.count);
    else
        fill(first, fresh->initial, fresh->size, stride, span.count);
}

static size_t line_step(const Layout *layout, uint32_t variable) {
    const bool spans_lines = layout->test->variables[variable].size > CACHE_LINE;
    return spans_lines ? CACHE_LINE : larger(layout->stride, CACHE_LINE);
}

static size_t extent(const Layout *layout, uint32_t variable) {
    return (layout->copies - 1) * layout->stride + layout->test->variables[variable].size;
}

void layout_touch(const Layout *layout, uint32_t variable) {
    const volatile unsigned char *base = layout->bases[variable];
    const size_t step = line_step(layout, variable), end = extent(layout, variable);
    for (size_t offset = 0; offset < end; offset += step)
        (void)base[offset];
}

void layout_flush(const Layout *layout, uint32_t variable) {
    const size_t step = line_step(layout, variable), end = extent(layout, variable);
    for (size_t offset = 0; offset < end; offset += step)
        cpu_flush(layout->bases[variable] + offset);
}
