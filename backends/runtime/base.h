/* Failure, memory, threads, time and random numbers. The runtime stands alone, with nothing but
 * libc, so that a reproducer builds anywhere. What it allocates lives until the process ends. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The same as fenceline's. */
typedef enum ExitStatus {
    STATUS_OK,
    STATUS_FORBIDDEN_SEEN,
    STATUS_BAD_USAGE,
    STATUS_INCOMPLETE
} ExitStatus;

/* Prints the message and ends the process, from any thread. */
_Noreturn void die(ExitStatus status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Zeroed, and sharing no cache line with anything else. free releases it. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
/* Moves `old_count` items from an allocation to a larger one. */
void *enlarge(void *old, size_t old_count, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* Starts a thread that runs on that CPU alone. A failed pin ends the process. */
void start_pinned(uint32_t cpu, void *(*function)(void *), void *argument);

double seconds_now(void);
void sleep_microseconds(uint32_t microseconds);
/* Measures the rate of cpu_ticks. */
double ticks_per_nanosecond(void);

static inline size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static inline uint32_t smaller(uint64_t a, uint32_t b) {
    return a < b ? (uint32_t)a : b;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline uint32_t larger(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

/* A 64-bit linear congruential generator, of which only the high bits are used. */
typedef struct Dice {
    uint64_t state;
} Dice;

static inline uint32_t dice_roll(Dice *dice, uint32_t sides) {
    dice->state = dice->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(((dice->state >> 32) * sides) >> 32);
}

/* Neighbouring seeds give unrelated rolls. */
static inline Dice dice_seeded(uint64_t seed) {
    seed = (seed ^ (seed >> 31)) * 0x9e3779b97f4a7c15U;
    return (Dice){(seed ^ (seed >> 29)) * 0xbf58476d1ce4e5b9U};
}

void dice_shuffle(Dice *dice, uint32_t *items, uint32_t count);
