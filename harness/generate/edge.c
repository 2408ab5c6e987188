#include "harness/generate/edge.h"

#include <stdlib.h>
#include <string.h>

#define SEPARATORS " ,\t\n"

enum {
    MAX_WILDCARDS = 4 /* two directions and two orders */
};

static const char *const order_words[ORDER_COUNT] = {
    [ANY_ORDER] = "P",       [ORDER_RELAXED] = "Rlx", [ORDER_ACQUIRE] = "Acq",
    [ORDER_RELEASE] = "Rel", [ORDER_ACQ_REL] = "AR",  [ORDER_SEQ_CST] = "Sc"};

/* By the directions of their ends. */
static const char *const communications[2][2] = {{NULL, "Fr"}, {"Rf", "Co"}};

static const char *const kind_words[] = {
    [EDGE_PO] = "Po",       [EDGE_CTRL] = "DpCtrl", [EDGE_DATA] = "DpData",
    [EDGE_ADDR] = "DpAddr", [EDGE_FENCE] = "Fence", [EDGE_RMW] = "Rmw"};

static bool take(const char **at, const char *word) {
    if (!word || strncmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

static bool take_order(const char **at, Order *order) {
    for (Order candidate = ANY_ORDER; candidate <= ORDER_SEQ_CST; candidate++)
        if (take(at, order_words[candidate]) || (candidate == ORDER_ACQUIRE && take(at, "Con"))) {
            *order = candidate;
            return true;
        }
    return false;
}

static bool take_direction(const char **at, Access *access) {
    access->direction = **at == 'W' ? WRITE : READ;
    return take(at, "R") || take(at, "W");
}

/* communication = ("Rf" | "Fr" | "Co" | "Ws") ("e" | "i") */
static bool take_communication(const char **at, Edge *edge) {
    for (Direction from = READ; from <= WRITE; from++)
        for (Direction to = READ; to <= WRITE; to++)
            if (take(at, communications[from][to]) ||
                (from == WRITE && to == WRITE && take(at, "Ws"))) {
                edge->from.direction = from;
                edge->to.direction = to;
                edge->kind = **at == 'e' ? EDGE_EXTERNAL : EDGE_PO;
                return take(at, "e") || take(at, "i");
            }
    return false;
}

/* ordering = "Rmw" | ("Po" | "Fence" order?) place direction direction
 *          | ("DpAddr" | "DpData" | "DpCtrl") place direction
 * place = "d" | "s" */
static bool take_ordering(const char **at, Edge *edge) {
    if (edge->kind == EDGE_RMW) {
        edge->to.direction = WRITE;
        return true;
    }
    if (edge->kind == EDGE_FENCE && !take_order(at, &edge->fence))
        edge->fence = ORDER_SEQ_CST;
    if (edge->kind == EDGE_FENCE && edge->fence <= ORDER_RELAXED)
        *edge = (Edge){.kind = EDGE_PO};
    edge->changes_location = take(at, "d");
    if (!edge->changes_location && !take(at, "s"))
        return false;
    const bool names_source = edge->kind == EDGE_PO || edge->kind == EDGE_FENCE;
    return (!names_source || take_direction(at, &edge->from)) && take_direction(at, &edge->to);
}

/* edge = (communication | ordering) (order order)? */
static bool read_edge(const char *at, Edge *edge) {
    *edge = (Edge){.kind = EDGE_RMW};
    while (edge->kind != EDGE_EXTERNAL && !take(&at, kind_words[edge->kind]))
        edge->kind--;
    if (!(edge->kind == EDGE_EXTERNAL ? take_communication(&at, edge) : take_ordering(&at, edge)))
        return false;
    return *at == '\0' ||
           (take_order(&at, &edge->from.order) && take_order(&at, &edge->to.order) && *at == '\0');
}

static bool parse_edge(const char *word, Edge *edge, Error *error) {
    if (!read_edge(word, edge))
        return FAIL(error, "unknown edge '%s'; 'fenceline generate --help' lists the edges", word);
    const char *fault = edge_fault(edge);
    return !fault || FAIL(error, "there is no edge '%s': %s", word, fault);
}

/* The next word of the text, which the caller frees; or NULL. */
static char *next_word(const char **text) {
    *text += strspn(*text, SEPARATORS);
    const size_t length = strcspn(*text, SEPARATORS);
    *text += length;
    return length > 0 ? xformat("%.*s", (int)length, *text - length) : NULL;
}

static void print_edge(Text *out, const Edge *edge) {
    const char *communication = communications[edge->from.direction][edge->to.direction];
    if (edge->kind <= EDGE_PO && !edge->changes_location && communication) {
        text_printf(out, "%s%c", communication, edge->kind == EDGE_EXTERNAL ? 'e' : 'i');
    } else if (edge->kind == EDGE_RMW) {
        text_append(out, kind_words[EDGE_RMW]);
    } else {
        text_printf(out, "%s%s%c", kind_words[edge->kind],
                    edge->kind == EDGE_FENCE ? order_words[edge->fence] : "",
                    edge->changes_location ? 'd' : 's');
        if (edge->kind == EDGE_PO || edge->kind == EDGE_FENCE)
            text_append_char(out, "RW"[edge->from.direction]);
        text_append_char(out, "RW"[edge->to.direction]);
    }
    if (edge->from.order > ORDER_RELAXED || edge->to.order > ORDER_RELAXED)
        text_printf(out, "%s%s", order_words[edge->from.order], order_words[edge->to.order]);
}

void cycle_print(Text *out, const Cycle *cycle) {
    for (uint32_t i = 0; i < cycle->size; i++) {
        text_append(out, i > 0 ? " " : "");
        print_edge(out, &cycle->edges[i]);
    }
}

/* `orders[i]` is the order that stood alone before edge i. */
static bool add_word(const char *word, Cycle *cycle, Order *orders, Error *error) {
    const char *at = word;
    Order order;
    if (take_order(&at, &order) && *at == '\0') {
        if (orders[cycle->size] != ANY_ORDER)
            return FAIL(error, "'%s' follows another order: an access has one", word);
        orders[cycle->size] = order;
        return true;
    }
    if (cycle->size == MAX_CYCLE)
        return FAIL(error, "too many edges: the limit is %d", MAX_CYCLE);
    return parse_edge(word, &cycle->edges[cycle->size++], error);
}

static bool apply_orders(Cycle *cycle, const Order *orders, Error *error) {
    for (uint32_t i = 0; i <= cycle->size && cycle->size > 0; i++) {
        Order *order = &cycle->edges[i % cycle->size].from.order;
        if (orders[i] == ANY_ORDER)
            continue;
        if (*order != ANY_ORDER && *order != orders[i])
            return FAIL(error, "one access is given two orders, %s and %s", order_words[*order],
                        order_words[orders[i]]);
        *order = orders[i];
    }
    return true;
}

static bool check_junctions(const Cycle *cycle, Error *error) {
    for (uint32_t i = 0; i < cycle->size; i++) {
        const char *fault = junction_fault(&cycle->edges[i], cycle_edge(cycle, i + 1));
        if (!fault)
            continue;
        Text pair = {0};
        print_edge(&pair, cycle_edge(cycle, i + 1));
        text_append(&pair, " cannot follow ");
        print_edge(&pair, &cycle->edges[i]);
        error_set(error, "%s: %s", text_string(&pair), fault);
        text_free(&pair);
        return false;
    }
    return true;
}

bool cycle_parse(const char *text, Cycle *cycle, Error *error) {
    Order orders[MAX_CYCLE + 1] = {ANY_ORDER};
    *cycle = (Cycle){0};
    for (char *word; (word = next_word(&text));) {
        const bool added = add_word(word, cycle, orders, error);
        free(word);
        if (!added)
            return false;
    }
    if (!apply_orders(cycle, orders, error) || !check_junctions(cycle, error))
        return false;
    const char *fault = cycle_close(cycle);
    return !fault || FAIL(error, "this cycle makes no test: %s", fault);
}

static void expand(const char *pattern, int wildcards, EdgeList *edges) {
    static const char *const fillings[] = {"R", "W", "Rlx", "Acq", "Rel", "Sc"};
    const char *star = strchr(pattern, '*');
    Edge edge;
    if (!star && read_edge(pattern, &edge) && !edge_fault(&edge))
        VECTOR_PUSH(*edges, edge);
    for (size_t i = 0; star && wildcards < MAX_WILDCARDS && i < COUNT_OF(fillings); i++) {
        char *filled = xformat("%.*s%s%s", (int)(star - pattern), pattern, fillings[i], star + 1);
        expand(filled, wildcards + 1, edges);
        free(filled);
    }
}

bool edges_parse(const char *text, EdgeList *edges, Error *error) {
    for (char *word; (word = next_word(&text));) {
        const size_t before = edges->count;
        expand(word, 0, edges);
        Edge unused;
        const bool known = edges->count > before || parse_edge(word, &unused, error);
        free(word);
        if (!known)
            return false;
    }
    return true;
}
