/* The result row that a compiled thread stores for each copy of the test: its observed registers
 * and, if it can end early, its ThreadStatus. A register takes 8 bytes if its type does and 4
 * otherwise; the status takes 4. All are aligned, and in the target's byte order. When the status
 * is not THREAD_FINISHED, the registers hold anything. */
#pragma once

#include "model/lang/program.h"

enum {
    NOT_IN_ROW = -1
};

typedef struct RowLayout {
    uint32_t size;                 /* in bytes; 0 when the thread has nothing to report */
    int32_t status;                /* an offset, or NOT_IN_ROW */
    int32_t offsets[MAX_OBSERVED]; /* for each of the program's `observed`, or NOT_IN_ROW */
} RowLayout;

void row_layout(RowLayout *layout, const Program *program, uint32_t thread);
