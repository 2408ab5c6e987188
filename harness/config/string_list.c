#include "harness/config/string_list.h"

#include <string.h>

StringList string_list_empty(void) {
    static const char *const none[] = {NULL};
    return (StringList){none, 0};
}

void string_list_add(StringList *list, Arena *arena, const char *item) {
    const char **items = arena_alloc(arena, (list->count + 2) * sizeof *items);
    for (size_t i = 0; i < list->count; i++)
        items[i] = list->items[i];
    items[list->count++] = item;
    list->items = items;
}

bool string_list_has(StringList list, const char *item) {
    for (size_t i = 0; i < list.count; i++)
        if (strcmp(list.items[i], item) == 0)
            return true;
    return false;
}
