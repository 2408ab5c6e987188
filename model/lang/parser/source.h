/* The text of a test, and errors that point into it.
 * Reading stops at the first error by a jump back to the entry point, so every stage keeps what it
 * allocates in an arena or in a structure that the entry point frees. */
#pragma once

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>

#include "model/support/error.h"
#include "model/support/text.h"

typedef struct Source {
    const char *path;
    const char *text; /* UTF-8 with LF line ends and no NUL inside */
    Error *error;
    jmp_buf escape;
} Source;

/* Appends the bytes as UTF-8 with LF line ends. They may be UTF-8, UTF-16, UTF-32 or Latin-1.
 * False when they hold a NUL, and so are no text; `out` then ends at it. */
bool source_decode(const void *bytes, size_t length, Text *out);

/* The length of the UTF-8 character that starts at `at`, which is in decoded text. */
size_t character_length(const char *at);

/* Sets the error, with the place of `at`, its line and a caret, and jumps to `escape`. */
_Noreturn void source_fail(Source *source, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
