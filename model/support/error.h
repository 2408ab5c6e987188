/* Why a library call failed, in words for the user. Library code fills it; a command prints it. */
#pragma once

#include <stdbool.h>

typedef struct Error {
    char message[1536]; /* may span lines; no newline at the end */
} Error;

void error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the message and is false, for `return FAIL(error, "...")`. */
#define FAIL(error, ...) (error_set((error), __VA_ARGS__), false)
