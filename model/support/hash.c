#include "model/support/hash.h"

#include <endian.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

uint64_t hash_bytes(const void *bytes, size_t length, uint64_t seed) {
    const unsigned char *at = bytes;
    uint64_t hash = hash_mix(seed + 0x9e3779b97f4a7c15U) ^ length;
    uint64_t word = 0;
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = hash_mix(hash ^ le64toh(word));
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | at[length - 1];
    return hash_mix(hash ^ word);
}

Digest hash_digest(const void *bytes, size_t length) {
    Digest digest;
    snprintf(digest.hex, sizeof digest.hex, "%016" PRIx64 "%016" PRIx64,
             hash_bytes(bytes, length, 1), hash_bytes(bytes, length, 2));
    return digest;
}
