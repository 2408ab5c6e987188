/* Hashing and seeded random numbers. Neither is cryptographic; both are the same on every machine.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

static inline uint64_t hash_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

uint64_t hash_bytes(const void *bytes, size_t length, uint64_t seed);

/* 128 bits in hexadecimal, to name content. */
typedef struct Digest {
    char hex[33];
} Digest;

Digest hash_digest(const void *bytes, size_t length);

/* SplitMix64. Any state is a good seed. */
typedef struct Random {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random) {
    return hash_mix(random->state += 0x9e3779b97f4a7c15U);
}

static inline uint32_t random_below(Random *random, uint32_t bound) {
    return (uint32_t)(((random_next(random) >> 32) * bound) >> 32);
}
