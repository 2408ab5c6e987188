/* From a name back to its cycle. */
#include "harness/generate/name.h"

#include <string.h>

#include "harness/generate/family.h"

/* A part of a longer string. */
typedef struct Slice {
    const char *text;
    size_t length;
} Slice;

/* The cycle so far. Its last edge is the one that will leave the access being described. */
typedef struct Builder {
    Cycle *cycle;
    bool one_location;
} Builder;

static bool slice_is(Slice slice, const char *text) {
    return strlen(text) == slice.length && memcmp(slice.text, text, slice.length) == 0;
}

/* Takes the text up to the next separator, and the separator. */
static Slice take_part(Slice *rest, char separator) {
    const char *found = memchr(rest->text, separator, rest->length);
    const Slice part = {rest->text, found ? (size_t)(found - rest->text) : rest->length};
    *rest = (Slice){rest->text + part.length + !!found, rest->length - part.length - !!found};
    return part;
}

static size_t count_parts(Slice rest, size_t least_length) {
    size_t count = 0;
    while (rest.length > 0)
        count += take_part(&rest, '+').length >= least_length;
    return count;
}

static Direction direction_of(char letter) {
    return letter == 'W' ? WRITE : READ;
}

static bool find_order(Slice word, Order *order) {
    for (*order = ORDER_RELAXED; *order <= ORDER_SEQ_CST; ++*order)
        if (slice_is(word, order_word(*order)))
            return true;
    return false;
}

static bool has_word(const Edge *edge, Slice word) {
    Text text = {0};
    print_edge_word(&text, edge);
    const bool same = slice_is(word, text_string(&text));
    text_free(&text);
    return same;
}

/* Tries every edge, so that the words are defined in one place. */
static bool find_edge(Slice word, Edge *edge) {
    for (EdgeKind kind = EDGE_PO; kind <= EDGE_RMW; kind++)
        for (Order fence = ORDER_ACQUIRE; fence <= ORDER_SEQ_CST; fence++)
            for (uint32_t bits = 0; bits < 8; bits++) {
                *edge = (Edge){.kind = kind,
                               .changes_location = bits & 4,
                               .fence = kind == EDGE_FENCE ? fence : ORDER_PLAIN,
                               .from.direction = bits & 1,
                               .to.direction = bits >> 1 & 1};
                if (!edge_fault(edge) && has_word(edge, word))
                    return true;
            }
    return false;
}

static Edge *open_edge(const Builder *builder) {
    return &builder->cycle->edges[builder->cycle->size - 1];
}

/* Adds an access, which is the last of its thread until an edge is given to it. */
static bool add_access(Builder *builder, Direction direction) {
    if (builder->cycle->size == MAX_CYCLE)
        return false;
    builder->cycle->edges[builder->cycle->size++] = (Edge){.from.direction = direction};
    return true;
}

static bool add_edge(Builder *builder, Edge edge) {
    Edge *open = open_edge(builder);
    const Cycle *cycle = builder->cycle;
    const bool is_first = cycle->size == 1 || open[-1].kind == EDGE_EXTERNAL;
    if (is_first || !word_tells_from(&edge))
        edge.from.direction = open->from.direction;
    edge.from.order = open->from.order;
    *open = edge;
    return add_access(builder, edge.to.direction);
}

static bool add_plain_edge(Builder *builder) {
    return add_edge(builder, (Edge){.kind = EDGE_PO, .changes_location = !builder->one_location});
}

/* item = (order | edge) ("R" | "W")? */
static bool add_item(Builder *builder, Slice item) {
    const char *letter = item.length > 0 ? strchr("RW", item.text[item.length - 1]) : NULL;
    item.length -= letter != NULL;
    Order order;
    Edge edge;
    if (find_order(item, &order)) {
        if (open_edge(builder)->from.order != ANY_ORDER && !add_plain_edge(builder))
            return false;
        open_edge(builder)->from.order = order;
    } else if (!find_edge(item, &edge) || !add_edge(builder, edge)) {
        return false;
    }
    if (letter)
        open_edge(builder)->from.direction = direction_of(*letter);
    return true;
}

/* word = item ("-" item)*, or nothing for relaxed accesses in program order */
static bool add_thread(Builder *builder, Slice shape, Slice word) {
    const uint32_t first = builder->cycle->size;
    if (!add_access(builder, direction_of(shape.text[0])) ||
        (word.length == 0 && shape.length == 2 && !add_plain_edge(builder)))
        return false;
    while (word.length > 0)
        if (!add_item(builder, take_part(&word, '-')))
            return false;
    open_edge(builder)->from.direction = direction_of(shape.text[shape.length - 1]);
    return (builder->cycle->size - first > 1) == (shape.length == 2);
}

/* There is a word for each thread, or for each with several accesses, or one plural for those. */
static bool add_threads(Builder *builder, Slice shapes, Slice words) {
    const size_t count = count_parts(words, 0), long_threads = count_parts(shapes, 2);
    const bool for_each = count == count_parts(shapes, 1);
    const bool is_plural = count == 1 && long_threads > 1 && words.text[words.length - 1] == 's';
    if (count > 0 && !for_each && !is_plural && count != long_threads)
        return false;
    while (shapes.length > 0) {
        const Slice shape = take_part(&shapes, '+');
        Slice word = {"", 0};
        if (for_each || shape.length == 2)
            word = is_plural ? (Slice){words.text, words.length - 1} : take_part(&words, '+');
        if (shape.length < 1 || shape.length > 2 || !add_thread(builder, shape, word))
            return false;
    }
    return true;
}

/* The family is all that comes before the first word in lower case. */
static size_t family_length(const char *name) {
    size_t length = 0;
    while (name[length] && !(name[length] == '+' && name[length + 1] >= 'a'))
        length++;
    return length;
}

bool cycle_from_name(const char *name, Cycle *cycle, Error *error) {
    const size_t length = family_length(name);
    const char *words = name + length + (name[length] == '+');
    Slice shapes = {name, length};
    const Family *family;
    for (size_t i = 0; (family = family_at(i)) && !slice_is(shapes, family->name);)
        i++;
    if (family)
        shapes = (Slice){family->shape, strlen(family->shape)};
    else if (length == 0 || strspn(name, "RW+") < length)
        return FAIL(error, "'%s' is neither a family of tests, such as MP, nor a cycle of edges",
                    name);

    *cycle = (Cycle){0};
    Builder builder = {cycle, family && family->one_location};
    if (!add_threads(&builder, shapes, (Slice){words, strlen(words)}))
        return FAIL(error, "cannot read '%s' as a word for each thread of %.*s", words, (int)length,
                    name);
    for (uint32_t i = 0; i < cycle->size; i++)
        cycle->edges[i].to = cycle_edge(cycle, i + 1)->from;
    const char *fault = cycle_close(cycle);
    return !fault || FAIL(error, "'%s' makes no test: %s", name, fault);
}
