/* The rules of `bubbly`, one bit each. A copy of the model whose `variant` holds some of these bits
 * runs without those rules, which is how the tests show that each rule matters. */
#pragma once

#include <stdint.h>

typedef enum BubblyRule {
    BUBBLY_READ_DEORDERING = 1 << 0,
    BUBBLY_NON_READ_DEORDERING = 1 << 1,
    BUBBLY_READ_AFTER_READ = 1 << 2,
    BUBBLY_READ_AFTER_WRITE = 1 << 3,
    BUBBLY_WRITE_AFTER_WRITE = 1 << 4,
    BUBBLY_WRITE_AFTER_READ = 1 << 5,
    BUBBLY_OVERWRITTEN_WRITE = 1 << 6,
    BUBBLY_SPECULATION = 1 << 7,
    BUBBLY_UNDEF_JOKER = 1 << 8,
    BUBBLY_ACQUIRE = 1 << 9,        /* nothing passes an acquire access or a lock */
    BUBBLY_ACQUIRE_FENCE = 1 << 10, /* nothing passes an acquire fence */
    BUBBLY_RELEASE = 1 << 11,       /* the lwsync of a release access or an unlock */
    BUBBLY_RELEASE_FENCE = 1 << 12, /* the lwsync of a release fence */
    BUBBLY_SYNC = 1 << 13,          /* the sync of a seq_cst access is more than an lwsync */
    BUBBLY_SYNC_FENCE = 1 << 14,    /* and so is that of a seq_cst fence */
    BUBBLY_ALL_RULES = (1 << 15) - 1,
} BubblyRule;

typedef uint32_t BubblyRules;
