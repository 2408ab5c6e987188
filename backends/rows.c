#include "backends/rows.h"

static bool can_end_early(const Thread *thread) {
    for (uint32_t at = 0; at < thread->statement_count; at++) {
        const StmtKind kind = thread->statements[at].kind;
        if (kind == STMT_BOUND || kind == STMT_LOCK || kind == STMT_UNDEF)
            return true;
    }
    return false;
}

static int32_t place(RowLayout *layout, uint32_t size) {
    layout->size += size;
    return (int32_t)(layout->size - size);
}

static void place_registers(RowLayout *layout, const Program *program, uint32_t thread,
                            uint32_t size) {
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread == (int32_t)thread && (type_size(observed->type) == 8) == (size == 8))
            layout->offsets[i] = place(layout, size);
    }
}

void row_layout(RowLayout *layout, const Program *program, uint32_t thread) {
    layout->size = 0;
    for (uint32_t i = 0; i < program->observed_count; i++)
        layout->offsets[i] = NOT_IN_ROW;
    place_registers(layout, program, thread, 8);
    const bool has_wide = layout->size > 0;
    place_registers(layout, program, thread, 4);
    layout->status = can_end_early(&program->threads[thread]) ? place(layout, 4) : NOT_IN_ROW;
    if (has_wide)
        layout->size += layout->size % 8;
}
