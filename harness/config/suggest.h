/* "Did you mean...?" for a mistyped key, flag or command. */
#pragma once

#include <stddef.h>

/* Set `typed`, offer each known word, and append `hint` to the message. */
typedef struct Suggestion {
    const char *typed;
    size_t distance;
    char hint[64]; /* "; did you mean 'word'?", or empty when no word is close */
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *word);
