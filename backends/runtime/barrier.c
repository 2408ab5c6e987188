#include "barrier.h"

enum {
    EAGER_SPINS = 2000,
    SPINS_BETWEEN_CLOCKS = 64,
    NAP_MICROSECONDS = 50
};

/* Progress needs every worker on its CPU at once. One that slept at once would be off its CPU
 * whenever the late one came back, so it first spins for about a scheduler's time slice. It does
 * sleep then, or two binaries that share CPUs could each hold one of them for ever. */
static const double patience_seconds = 2e-3;

static bool has_come(const Flag *flag, uint32_t meeting) {
    return (int32_t)(atomic_load_explicit(&flag->meetings, memory_order_relaxed) - meeting) >= 0;
}

static __attribute__((noinline)) void wait_long(const Flag *flag, uint32_t meeting) {
    double awake_since = seconds_now();
    for (uint32_t spins = 1; !has_come(flag, meeting); spins++) {
        cpu_relax();
        if (spins % SPINS_BETWEEN_CLOCKS == 0 && seconds_now() - awake_since > patience_seconds) {
            sleep_microseconds(NAP_MICROSECONDS);
            awake_since = seconds_now();
        }
    }
}

void barrier_align(Barrier *barrier) {
    const uint32_t meeting = ++barrier->meetings;
    atomic_store_explicit(&barrier->flags[barrier->self].meetings, meeting, memory_order_relaxed);
    for (uint32_t worker = 0; worker < barrier->workers; worker++) {
        const Flag *flag = &barrier->flags[worker];
        for (uint32_t spins = 0; worker != barrier->self && !has_come(flag, meeting); spins++) {
            if (spins == EAGER_SPINS)
                wait_long(flag, meeting);
        }
    }
}

/* For any two workers this is message passing with a full fence on each side, which x86, Power
 * and ARM all order: access; fence; write own flag || read that flag; fence; access. A flag that
 * has moved on to a later meeting was also written after the first fence. */
void barrier_meet(Barrier *barrier) {
    cpu_fence();
    barrier_align(barrier);
    cpu_fence();
}

uint32_t barrier_agree_on_time(Barrier *barrier) {
    uint32_t latest = cpu_ticks();
    atomic_store_explicit(&barrier->flags[barrier->self].ticks, latest, memory_order_relaxed);
    barrier_meet(barrier);
    for (uint32_t worker = 0; worker < barrier->workers; worker++) {
        const uint32_t ticks =
            atomic_load_explicit(&barrier->flags[worker].ticks, memory_order_relaxed);
        if ((int32_t)(ticks - latest) > 0)
            latest = ticks;
    }
    return latest;
}
