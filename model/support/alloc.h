/* Heap allocation that cannot fail, growable arrays, and invariants.
 * Running out of memory ends the process with exit code 3; searches avoid it through their Budget.
 */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A broken invariant is a bug in Fenceline, never bad input: it aborts, in every build. */
#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : invariant_failed(#condition, __FILE__, __LINE__))
#define UNREACHABLE() invariant_failed("unreachable", __FILE__, __LINE__)
_Noreturn void invariant_failed(const char *condition, const char *file, int line);

/* The caller frees what these return. */
void *xmalloc(size_t size) __attribute__((returns_nonnull));
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xmemdup(const void *bytes, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *string) __attribute__((returns_nonnull));
char *xformat(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* A growable array. All zeroes is empty; free(v.items) releases it. */
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }
#define VECTOR_RESERVE(v, wanted)                                                                  \
    ((v).items = vector_reserve((v).items, &(v).capacity, (wanted), sizeof *(v).items))
#define VECTOR_PUSH(v, ...)                                                                        \
    do {                                                                                           \
        VECTOR_RESERVE(v, (v).count + 1);                                                          \
        (v).items[(v).count] = (__VA_ARGS__);                                                      \
        (v).count++;                                                                               \
    } while (0)

void *vector_grow(void *items, size_t *capacity, size_t wanted, size_t item_size)
    __attribute__((returns_nonnull));

static inline void *vector_reserve(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    return items && wanted <= *capacity ? items : vector_grow(items, capacity, wanted, item_size);
}
