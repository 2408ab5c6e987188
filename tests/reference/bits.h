/* Sets of small numbers: events, paths, locations, writes and barriers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t Bits;

enum {
    BITS = 64
};

/* The empty set for BITS, which stands for no member. */
static inline Bits bit(uint32_t member) {
    return member < BITS ? (Bits)1 << member : 0;
}

static inline bool has(Bits set, uint32_t member) {
    return (set & bit(member)) != 0;
}

static inline bool subset(Bits part, Bits whole) {
    return (part & ~whole) == 0;
}

static inline uint32_t size_of(Bits set) {
    return (uint32_t)__builtin_popcountll(set);
}

/* BITS for the empty set. */
static inline uint32_t lowest(Bits set) {
    return set ? (uint32_t)__builtin_ctzll(set) : BITS;
}

/* Declares `member`. The set is evaluated once. */
#define FOR_EACH(member, set)                                                                      \
    for (Bits member##_rest = (set), member; /* NOLINT(bugprone-macro-parentheses) */              \
         ((member) = lowest(member##_rest)) < BITS; member##_rest &= member##_rest - 1)
