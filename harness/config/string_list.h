/* A list of borrowed strings, whose array lives in an arena. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "model/support/arena.h"

/* `items` also ends in NULL. */
typedef struct StringList {
    const char *const *items;
    size_t count;
} StringList;

StringList string_list_empty(void);
/* Copies the array, so it suits lists that a person typed. */
void string_list_add(StringList *list, Arena *arena, const char *item);
bool string_list_has(StringList list, const char *item);
