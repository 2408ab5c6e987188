/* Seeded random litmus tests, as text, for differential and property tests.
 *
 * Most are load-buffering cycles whose dependencies are of the kinds that the causality test cases
 * use, with orders changed and statements added at random; the rest are free-form. Each statement,
 * and each `if (...) {`, `} else {` and `}`, is a line of its own, so a test shrinks by lines. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* What a program may use beyond relaxed loads and stores of constants and registers. */
typedef enum Construct {
    USE_BRANCHES = 1 << 0,
    USE_ARITHMETIC = 1 << 1,
    USE_ACQUIRE_RELEASE = 1 << 2,
    USE_SEQ_CST = 1 << 3,
    USE_FENCES = 1 << 4, /* at the orders that the two above allow */
    USE_RMW = 1 << 5,    /* exchange and the fetch operations */
    USE_CAS = 1 << 6,
    USE_PLAIN = 1 << 7, /* locations whose accesses are all non-atomic */
    USE_MIXED = 1 << 8, /* locations that are accessed both ways */
    USE_LOCKS = 1 << 9,
    USE_UNDEF = 1 << 10, /* undef(), division, indices out of range and locking errors */
    USE_LOOPS = 1 << 11,
    USE_ARRAYS = 1 << 12,
    USE_64_BITS = 1 << 13,
    USE_EVERYTHING = (1 << 14) - 1,
} Construct;

typedef struct Profile {
    uint32_t constructs; /* each program draws a few of these, so that none drowns the others */
    uint32_t threads;    /* at most; from 2 to 4 */
    uint32_t accesses;   /* roughly, in the whole program */
    bool fenced;         /* a seq_cst fence after every access */
} Profile;

/* Small enough for the reference explorer. */
#define SMALL_PROGRAMS(allowed) ((Profile){.constructs = (allowed), .threads = 3, .accesses = 6})

/* The same seed and profile give the same test, named "random-SEED". The caller frees it. */
char *random_program(uint64_t seed, Profile profile);
