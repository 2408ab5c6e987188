#include "harness/config/quantity.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_DECIMALS = 9,
    LONGEST_SECONDS = 366 * 24 * 3600
};

/* `digits / scale`, kept apart so that counts stay exact. */
typedef struct Decimal {
    uint64_t digits, scale;
} Decimal;

static bool is_digit(char character) {
    return isdigit((unsigned char)character);
}

static bool append_digit(uint64_t *number, char digit) {
    return !__builtin_mul_overflow(*number, 10, number) &&
           !__builtin_add_overflow(*number, (uint64_t)(digit - '0'), number);
}

/* Moves past the number and the spaces after it. */
static bool read_decimal(const char **text, Decimal *number) {
    const char *at = *text;
    *number = (Decimal){0, 1};
    if (!is_digit(*at))
        return false;
    for (; is_digit(*at) || (*at == '_' && is_digit(at[1])); at++)
        if (*at != '_' && !append_digit(&number->digits, *at))
            return false;
    if (*at == '.' && is_digit(at[1]))
        for (const char *point = at++; is_digit(*at); at++, number->scale *= 10)
            if (at - point > MOST_DECIMALS || !append_digit(&number->digits, *at))
                return false;
    *text = at + strspn(at, " ");
    return true;
}

/* Moves past k, M or G, if there is one, and returns what it multiplies by. */
static uint64_t read_prefix(const char **text, const char *letters, uint64_t base) {
    const char *letter = **text ? strchr(letters, **text) : NULL;
    if (!letter)
        return 1;
    ++*text;
    const int upper = toupper((unsigned char)*letter);
    return upper == 'K' ? base : upper == 'M' ? base * base : base * base * base;
}

static bool read_exponent(const char **text, uint64_t *factor) {
    if (tolower((unsigned char)**text) != 'e' || !is_digit((*text)[1]))
        return true;
    char *end;
    unsigned long exponent = strtoul(*text + 1, &end, 10);
    *text = end;
    for (; exponent > 0; exponent--)
        if (!append_digit(factor, '0'))
            return false;
    return true;
}

bool parse_count(const char *text, uint64_t *count) {
    Decimal number;
    if (!read_decimal(&text, &number))
        return false;
    /* "1.000" is one to some people and a thousand to others. */
    if (number.scale > 1 && !*text)
        return false;
    uint64_t factor = read_prefix(&text, "kKMG", 1000), product;
    if ((factor == 1 && !read_exponent(&text, &factor)) || *text ||
        __builtin_mul_overflow(number.digits, factor, &product) || product % number.scale != 0)
        return false;
    *count = product / number.scale;
    return *count <= INT64_MAX;
}

bool parse_size(const char *text, uint64_t *bytes) {
    Decimal number;
    uint64_t product;
    if (!read_decimal(&text, &number) ||
        __builtin_mul_overflow(number.digits, read_prefix(&text, "kKmMgG", 1024), &product))
        return false;
    *bytes = product / number.scale;
    return *bytes <= INT64_MAX &&
           (!*text || strcasecmp(text, "B") == 0 || strcasecmp(text, "iB") == 0);
}

static bool read_unit(const char **text, double *seconds) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"ms", 1e-3}, {"min", 60}, {"s", 1}, {"m", 60}, {"h", 3600}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        const size_t length = strlen(units[i].name);
        if (strncmp(*text, units[i].name, length) == 0) {
            *text += length + strspn(*text + length, " ");
            *seconds = units[i].seconds;
            return true;
        }
    }
    return false;
}

bool parse_duration(const char *text, double *seconds) {
    *seconds = 0;
    for (bool first = true; first || *text; first = false) {
        Decimal number;
        double unit = 1;
        if (!read_decimal(&text, &number) || (!read_unit(&text, &unit) && (*text || !first)))
            return false;
        *seconds += (double)number.digits * unit / (double)number.scale;
    }
    return *seconds <= LONGEST_SECONDS;
}

Phrase count_phrase(uint64_t count) {
    char digits[21];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    Phrase phrase = {{0}};
    char *out = phrase.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return phrase;
}

Phrase duration_phrase(double seconds) {
    Phrase phrase;
    const uint32_t whole = (uint32_t)(seconds + 0.5);
    if (seconds < 10)
        snprintf(phrase.text, sizeof phrase.text, "%.2f s", seconds);
    else if (whole < 120)
        snprintf(phrase.text, sizeof phrase.text, "%" PRIu32 " s", whole);
    else if (whole < 3600)
        snprintf(phrase.text, sizeof phrase.text, "%" PRIu32 " min %" PRIu32 " s", whole / 60,
                 whole % 60);
    else
        snprintf(phrase.text, sizeof phrase.text, "%" PRIu32 " h %" PRIu32 " min", whole / 3600,
                 whole / 60 % 60);
    return phrase;
}
