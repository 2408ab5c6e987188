/* Many small allocations that are freed together. All zeroes is an empty arena. */
#pragma once

#include <stddef.h>

typedef struct Arena {
    struct ArenaBlock *block;
    size_t bytes; /* taken from the heap so far */
} Arena;

/* Zeroed and aligned for any type. */
void *arena_alloc(Arena *arena, size_t size) __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *bytes, size_t size) __attribute__((returns_nonnull));
char *arena_string(Arena *arena, const char *string) __attribute__((returns_nonnull));
char *arena_format(Arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));
void arena_free(Arena *arena);
