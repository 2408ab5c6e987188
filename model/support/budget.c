#include "model/support/budget.h"

#include <stdatomic.h>
#include <time.h>

enum {
    CALLS_PER_CLOCK_READ = 64
};

static atomic_bool cancelled;

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

Budget budget_start(Limits limits) {
    return (Budget){.deadline = clock_seconds() + limits.seconds, .bytes = limits.bytes};
}

bool budget_spent(Budget *budget, size_t bytes_in_use) {
    if (budget->state != BUDGET_LEFT)
        return true;
    if (bytes_in_use > budget->bytes)
        budget->state = BUDGET_OUT_OF_MEMORY;
    else if (++budget->calls % CALLS_PER_CLOCK_READ == 0 &&
             (budget_cancelled() || clock_seconds() > budget->deadline))
        budget->state = BUDGET_OUT_OF_TIME;
    return budget->state != BUDGET_LEFT;
}

const char *budget_reason(const Budget *budget) {
    return budget->state == BUDGET_OUT_OF_MEMORY ? "out of memory" : "out of time";
}

void budget_cancel_all(void) {
    atomic_store(&cancelled, true);
}

bool budget_cancelled(void) {
    return atomic_load(&cancelled);
}
