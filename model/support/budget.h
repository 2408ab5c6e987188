/* The time and memory that one search may take. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Limits {
    double seconds;
    size_t bytes;
} Limits;

typedef enum BudgetState {
    BUDGET_LEFT,
    BUDGET_OUT_OF_TIME,
    BUDGET_OUT_OF_MEMORY
} BudgetState;

typedef struct Budget {
    double deadline;
    size_t bytes;
    uint32_t calls;
    BudgetState state;
} Budget;

/* Monotonic seconds since some fixed moment. */
double clock_seconds(void);

Budget budget_start(Limits limits);

/* Whether a search that now holds `bytes_in_use` must stop. Cheap enough to ask at every state,
 * and once true it stays true. */
bool budget_spent(Budget *budget, size_t bytes_in_use);

/* "out of time" or "out of memory". */
const char *budget_reason(const Budget *budget);

/* Makes every budget in the process run out of time. Safe in a signal handler. */
void budget_cancel_all(void);
bool budget_cancelled(void);
