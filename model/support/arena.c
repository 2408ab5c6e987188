#include "model/support/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/support/alloc.h"

enum {
    FIRST_BLOCK = 4096,
    LARGEST_BLOCK = 1 << 20
};

typedef struct ArenaBlock {
    struct ArenaBlock *previous;
    size_t used, size;
    alignas(max_align_t) unsigned char bytes[];
} ArenaBlock;

static void add_block(Arena *arena, size_t at_least) {
    size_t size = arena->bytes < LARGEST_BLOCK ? arena->bytes + FIRST_BLOCK : LARGEST_BLOCK;
    if (size < at_least)
        size = at_least;
    ArenaBlock *block = xcalloc(1, sizeof *block + size);
    block->previous = arena->block;
    block->size = size;
    arena->block = block;
    arena->bytes += size;
}

void *arena_alloc(Arena *arena, size_t size) {
    const size_t padded = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (!arena->block || arena->block->size - arena->block->used < padded)
        add_block(arena, padded);
    void *memory = arena->block->bytes + arena->block->used;
    arena->block->used += padded;
    return memory;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_alloc(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_string(Arena *arena, const char *string) {
    return arena_copy(arena, string, strlen(string) + 1);
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    REQUIRE(length >= 0);
    char *string = arena_alloc(arena, (size_t)length + 1);
    va_start(arguments, format);
    vsnprintf(string, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return string;
}

void arena_free(Arena *arena) {
    while (arena->block) {
        ArenaBlock *previous = arena->block->previous;
        free(arena->block);
        arena->block = previous;
    }
    arena->bytes = 0;
}
