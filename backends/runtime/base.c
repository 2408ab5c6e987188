#include "base.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cpu.h"

enum {
    STACK_BYTES = 1 << 20,
    CALIBRATION_TRIES = 3
};

_Noreturn void die(ExitStatus status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    flockfile(stderr);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _exit((int)status);
}

void *allocate(size_t count, size_t size) {
    const size_t bytes = round_up(count * size + 1, SEPARATION);
    void *memory = aligned_alloc(SEPARATION, bytes);
    if (!memory)
        die(STATUS_INCOMPLETE, "out of memory");
    return memset(memory, 0, bytes);
}

void *enlarge(void *old, size_t old_count, size_t count, size_t size) {
    void *memory = allocate(count, size);
    if (old)
        memcpy(memory, old, old_count * size);
    free(old);
    return memory;
}

void start_pinned(uint32_t cpu, void *(*function)(void *), void *argument) {
    const size_t size = CPU_ALLOC_SIZE(cpu + 1);
    cpu_set_t *set = allocate(1, size);
    CPU_SET_S(cpu, size, set);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    int failure = pthread_attr_setaffinity_np(&attributes, size, set);
    if (!failure)
        failure = pthread_create(&thread, &attributes, function, argument);
    if (failure)
        die(STATUS_INCOMPLETE, "cannot pin a thread to CPU %u: %s", cpu, strerror(failure));
    pthread_attr_destroy(&attributes);
    free(set);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void sleep_microseconds(uint32_t microseconds) {
    nanosleep(&(struct timespec){.tv_nsec = (long)microseconds * 1000}, NULL);
}

/* The ticks are read inside the timed interval, so an interruption can only lower a try's rate. */
double ticks_per_nanosecond(void) {
    double best = 0;
    for (int try = 0; try < CALIBRATION_TRIES; try++) {
        const double start = seconds_now();
        const uint32_t first = cpu_ticks();
        uint32_t last;
        double elapsed;
        do {
            last = cpu_ticks();
            elapsed = seconds_now() - start;
        } while (elapsed < 10e-6);
        const double rate = (last - first) / (elapsed * 1e9);
        best = rate > best ? rate : best;
    }
    return best;
}

void dice_shuffle(Dice *dice, uint32_t *items, uint32_t count) {
    for (; count > 1; count--) {
        const uint32_t chosen = dice_roll(dice, count), item = items[chosen];
        items[chosen] = items[count - 1];
        items[count - 1] = item;
    }
}
