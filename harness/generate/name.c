#include "harness/generate/name.h"

#include <string.h>

#include "harness/generate/family.h"

typedef struct Shape {
    char text[2 * MAX_CYCLE];
} Shape;

static Shape shape_of(const Cycle *cycle) {
    Shape shape;
    char *out = shape.text;
    for (uint32_t first = 0, last; first < cycle->size; first = last + 1) {
        last = cycle_thread_end(cycle, first);
        *out++ = "RW"[cycle->edges[first].from.direction];
        if (last > first)
            *out++ = "RW"[cycle->edges[last].from.direction];
        *out++ = last + 1 < cycle->size ? '+' : '\0';
    }
    return shape;
}

static const Family *family_of(const Cycle *cycle) {
    const Shape shape = shape_of(cycle);
    const Family *family;
    for (size_t i = 0; (family = family_at(i)); i++)
        if (strcmp(family->shape, shape.text) == 0 &&
            (!family->one_location || cycle_location_changes(cycle) == 0))
            break;
    return family;
}

/* Writers go first, and among threads of one shape, the more strongly ordered. */
static bool goes_before(const Cycle *a, const Cycle *b) {
    const bool named = family_of(a) != NULL;
    if (named != (family_of(b) != NULL))
        return named;
    const int by_shape = strcmp(shape_of(a).text, shape_of(b).text);
    if (by_shape != 0)
        return by_shape > 0;
    uint16_t codes_a[MAX_CYCLE], codes_b[MAX_CYCLE];
    cycle_encode(a, codes_a);
    cycle_encode(b, codes_b);
    for (uint32_t i = 0; i < a->size; i++)
        if (codes_a[i] != codes_b[i])
            return codes_a[i] > codes_b[i];
    return false;
}

Cycle cycle_canonical(const Cycle *cycle) {
    Cycle best = *cycle;
    for (uint32_t i = 0; i + 1 < cycle->size; i++) {
        if (cycle->edges[i].kind != EDGE_EXTERNAL)
            continue;
        const Cycle rotated = cycle_rotated(cycle, i + 1);
        if (goes_before(&rotated, &best))
            best = rotated;
    }
    return best;
}

static bool has_orders(const Cycle *cycle, uint32_t first, uint32_t last) {
    while (first <= last && cycle->edges[first].from.order == ORDER_RELAXED)
        first++;
    return first <= last;
}

/* A thread lists its edges. If it has orders it lists them too, and plain "po" goes unsaid. */
static void print_thread_word(Text *out, const Cycle *cycle, uint32_t first, uint32_t last) {
    const bool ordered = first == last || has_orders(cycle, first, last);
    if (ordered)
        text_append(out, order_word(cycle->edges[first].from.order));
    for (uint32_t i = first; i < last; i++) {
        const Edge *edge = &cycle->edges[i];
        if (!ordered || edge->kind != EDGE_PO || !edge->changes_location) {
            text_append(out, ordered || i > first ? "-" : "");
            print_edge_word(out, edge);
        }
        if (ordered)
            text_printf(out, "-%s", order_word(edge->to.order));
        if (i + 1 < last && !word_tells_to(edge) && !word_tells_from(edge + 1))
            text_append_char(out, "RW"[edge->to.direction]);
    }
}

static bool lone_access_has_order(const Cycle *cycle) {
    for (uint32_t first = 0, last; first < cycle->size; first = last + 1) {
        last = cycle_thread_end(cycle, first);
        if (first == last && has_orders(cycle, first, last))
            return true;
    }
    return false;
}

/* The bare family name stands for relaxed accesses in plain program order, two to a thread. */
static bool is_bare(const Cycle *cycle, const Family *family) {
    for (uint32_t i = 0; i < cycle->size; i++) {
        const Edge *edge = &cycle->edges[i];
        if (edge->kind != EDGE_EXTERNAL &&
            (edge->kind != EDGE_PO || cycle_edge(cycle, i + 1)->kind != EDGE_EXTERNAL ||
             !(edge->changes_location || (family && family->one_location))))
            return false;
    }
    return !has_orders(cycle, 0, cycle->size - 1);
}

/* "+fence+fence" becomes "+fences". */
static void print_plural_if_alike(Text *out, const Text *words) {
    const char *text = text_string(words);
    const size_t length = 1 + strcspn(text + 1, "+");
    if (length < words->length && words->length % length == 0 &&
        memcmp(text, text + length, words->length - length) == 0)
        text_printf(out, "%.*ss", (int)length, text);
    else
        text_append(out, text);
}

void cycle_name(Text *out, const Cycle *cycle) {
    const Family *family = family_of(cycle);
    const Shape shape = shape_of(cycle);
    text_append(out, family ? family->name : shape.text);
    if (is_bare(cycle, family))
        return;
    const bool lists_lone_accesses = lone_access_has_order(cycle);
    Text words = {0};
    for (uint32_t first = 0, last; first < cycle->size; first = last + 1) {
        last = cycle_thread_end(cycle, first);
        if (first < last || lists_lone_accesses) {
            text_append_char(&words, '+');
            print_thread_word(&words, cycle, first, last);
        }
    }
    if (has_orders(cycle, 0, cycle->size - 1))
        text_append(out, text_string(&words));
    else
        print_plural_if_alike(out, &words);
    text_free(&words);
}
