#include "model/support/alloc.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void invariant_failed(const char *condition, const char *file, int line) {
    fprintf(stderr, "fenceline: internal error at %s:%d: %s\n", file, line, condition);
    abort();
}

static void *checked(void *memory) {
    if (!memory) {
        fputs("fenceline: out of memory\n", stderr);
        _Exit(3);
    }
    return memory;
}

void *xmalloc(size_t size) {
    return checked(malloc(size ? size : 1));
}

void *xcalloc(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void *xmemdup(const void *bytes, size_t size) {
    void *copy = xmalloc(size);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *xstrdup(const char *string) {
    return xmemdup(string, strlen(string) + 1);
}

char *xformat(const char *format, ...) {
    char *result = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&result, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : result);
}

void *vector_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    const size_t doubled = *capacity ? *capacity * 2 : 8;
    *capacity = wanted > doubled ? wanted : doubled;
    return checked(reallocarray(items, *capacity, item_size));
}
