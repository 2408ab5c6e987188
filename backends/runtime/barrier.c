#include "barrier.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    EAGER_SPINS = 2000,
    SPINS_BETWEEN_CLOCKS = 64,
    MOST_DOUBLINGS = 4,
    /* Bounds the cost of a missed wake-up, so that coming to a meeting needs no fence. */
    NAP_NANOSECONDS = 4000000
};

/* Progress needs every worker on its CPU at once. One that waits for a worker that has lost its CPU
 * soon sleeps, which saves its own share of time for when both can run. */
static const double patience_seconds = 200e-6;

static bool has_come(uint32_t meetings, uint32_t meeting) {
    return (int32_t)(meetings - meeting) >= 0;
}

static uint32_t meetings_of(const Flag *flag) {
    return atomic_load_explicit(&flag->meetings, memory_order_relaxed);
}

/* Where waking takes longer than the patience, two workers would take turns to sleep at every
 * meeting, so the patience grows until they meet awake. */
static __attribute__((noinline)) void wait_long(Barrier *barrier, Flag *flag) {
    const uint32_t meeting = barrier->meetings;
    if (meeting - barrier->last_sleep > 2)
        barrier->quick_sleeps = 0;
    const uint32_t doublings = smaller(barrier->quick_sleeps / 2, MOST_DOUBLINGS);
    const double bedtime = seconds_now() + patience_seconds * (1U << doublings);
    for (uint32_t spins = 1, seen; !has_come(seen = meetings_of(flag), meeting); spins++) {
        cpu_relax();
        if (spins % SPINS_BETWEEN_CLOCKS != 0 || seconds_now() < bedtime)
            continue;
        barrier->quick_sleeps += barrier->last_sleep != meeting;
        barrier->last_sleep = meeting;
        atomic_store(&flag->has_sleepers, true);
        /* This call takes two longs, even where a 32-bit libc has a 64-bit struct timespec. */
        const long nap[] = {0, NAP_NANOSECONDS};
        syscall(SYS_futex, &flag->meetings, FUTEX_WAIT_PRIVATE, seen, nap);
    }
}

static __attribute__((noinline)) void rouse(Flag *own) {
    atomic_store(&own->has_sleepers, false);
    syscall(SYS_futex, &own->meetings, FUTEX_WAKE_PRIVATE, INT_MAX);
}

void barrier_align(Barrier *barrier) {
    const uint32_t meeting = ++barrier->meetings;
    Flag *own = &barrier->flags[barrier->self];
    atomic_store_explicit(&own->meetings, meeting, memory_order_relaxed);
    if (atomic_load_explicit(&own->has_sleepers, memory_order_relaxed))
        rouse(own);
    for (Flag *flag = barrier->flags; flag < barrier->flags + barrier->workers; flag++) {
        for (uint32_t spins = 0; flag != own && !has_come(meetings_of(flag), meeting); spins++) {
            if (spins == EAGER_SPINS)
                wait_long(barrier, flag);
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
