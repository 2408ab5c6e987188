/* Numbers as people write them in flags and in config.yaml. The parsers are false on anything else.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* "5000", "10k", "1.5M", "2G", "1_000_000" or "1e6": a whole number below 2^63. */
bool parse_count(const char *text, uint64_t *count);
/* "4096", "64k", "512M" or "2G", with an optional "B" or "iB": powers of 1024. */
bool parse_size(const char *text, uint64_t *bytes);
/* "250ms", "2s", "1.5m", "6h" or "1h30m"; a bare number is seconds. */
bool parse_duration(const char *text, double *seconds);

typedef struct Phrase {
    char text[32];
} Phrase;

/* "1,000,000". */
Phrase count_phrase(uint64_t count);
/* "0.02 s", "41 s", "3 min 20 s" or "2 h 5 min". */
Phrase duration_phrase(double seconds);
