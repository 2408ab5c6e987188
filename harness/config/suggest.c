#include "harness/config/suggest.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST_WORD = 40,
    FARTHEST = 2
};

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t edit_distance(const char *typed, const char *word) {
    const size_t length = smaller(strlen(word), LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = diagonal + (*typed != word[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

void suggestion_offer(Suggestion *suggestion, const char *word) {
    const size_t distance = edit_distance(suggestion->typed, word);
    if (distance > FARTHEST || distance >= strlen(word) ||
        (suggestion->hint[0] && distance >= suggestion->distance))
        return;
    suggestion->distance = distance;
    snprintf(suggestion->hint, sizeof suggestion->hint, "; did you mean '%s'?", word);
}
