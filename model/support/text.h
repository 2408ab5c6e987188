/* A growable string, which may hold any bytes. All zeroes is empty; the owner calls text_free. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

typedef struct Text {
    char *bytes; /* NUL-terminated, or NULL before the first append */
    size_t length, capacity;
} Text;

void text_append(Text *text, const char *string);
void text_append_bytes(Text *text, const void *bytes, size_t length);
void text_append_char(Text *text, char character);
void text_printf(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_vprintf(Text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Never NULL, and valid until the text next changes. */
const char *text_string(const Text *text);
/* Hands the string to the caller, who frees it, and leaves the text empty. */
char *text_take(Text *text);
void text_clear(Text *text);
void text_free(Text *text);
