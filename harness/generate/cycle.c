#include "harness/generate/cycle.h"

#include <stddef.h>

const Edge *cycle_edge(const Cycle *cycle, uint32_t index) {
    return &cycle->edges[index % cycle->size];
}

Cycle cycle_rotated(const Cycle *cycle, uint32_t first) {
    Cycle rotated = {.size = cycle->size};
    for (uint32_t i = 0; i < cycle->size; i++)
        rotated.edges[i] = *cycle_edge(cycle, first + i);
    return rotated;
}

uint32_t cycle_location_changes(const Cycle *cycle) {
    uint32_t changes = 0;
    for (uint32_t i = 0; i < cycle->size; i++)
        changes += cycle->edges[i].changes_location;
    return changes;
}

uint32_t cycle_thread_end(const Cycle *cycle, uint32_t first) {
    while (cycle->edges[first].kind != EDGE_EXTERNAL)
        first++;
    return first;
}

void cycle_encode(const Cycle *cycle, uint16_t *codes) {
    for (uint32_t i = 0; i < cycle->size; i++) {
        const Edge *edge = &cycle->edges[i];
        codes[i] = (uint16_t)(edge->kind << 8 | edge->fence << 5 | edge->from.order << 2 |
                              (edge->changes_location ? 0U : 2U) | edge->from.direction);
    }
}

static bool order_suits(Access access) {
    return access.order != (access.direction == READ ? ORDER_RELEASE : ORDER_ACQUIRE);
}

const char *edge_fault(const Edge *edge) {
    const bool is_dependency = edge->kind >= EDGE_CTRL && edge->kind <= EDGE_ADDR;
    if (is_dependency && edge->from.direction != READ)
        return "a dependency starts at a read";
    if (edge->kind == EDGE_DATA && edge->to.direction != WRITE)
        return "a data dependency ends at a write";
    if (edge->kind == EDGE_RMW && (edge->from.direction != READ || edge->to.direction != WRITE))
        return "a read-modify-write goes from a read to a write";
    if (edge->kind == EDGE_EXTERNAL && edge->from.direction == READ && edge->to.direction == READ)
        return "a read does not communicate with a read";
    if (!order_suits(edge->from) || !order_suits(edge->to))
        return "a read cannot release, and a write cannot acquire";
    return NULL;
}

const char *junction_fault(const Edge *first, const Edge *second) {
    if (first->to.direction != second->from.direction)
        return first->to.direction == READ ? "one ends at a read and the other starts at a write"
                                           : "one ends at a write and the other starts at a read";
    if (first->to.order != ANY_ORDER && second->from.order != ANY_ORDER &&
        first->to.order != second->from.order)
        return "they give the access between them different orders";
    return NULL;
}

static Order asked_order(const Cycle *cycle, uint32_t access) {
    const Order order = cycle_edge(cycle, access)->from.order;
    return order != ANY_ORDER ? order : cycle_edge(cycle, access + cycle->size - 1)->to.order;
}

/* The halves of a read-modify-write share seq_cst. Of acq_rel, an access takes the half it can. */
static Order settled_order(const Cycle *cycle, uint32_t access) {
    const bool reads = cycle->edges[access].from.direction == READ;
    const uint32_t before = access + cycle->size - 1;
    Order order = asked_order(cycle, access);
    if (cycle_edge(cycle, reads ? access : before)->kind == EDGE_RMW) {
        const Order other = asked_order(cycle, reads ? access + 1 : before);
        if (other >= ORDER_ACQ_REL && other > order)
            order = other;
    }
    if (order == ORDER_ACQ_REL)
        return reads ? ORDER_ACQUIRE : ORDER_RELEASE;
    return order == ANY_ORDER ? ORDER_RELAXED : order;
}

static const char *shape_fault(const Cycle *cycle) {
    uint32_t threads = 0, orderings = 0;
    for (uint32_t i = 0; i < cycle->size; i++) {
        const Edge *edge = &cycle->edges[i];
        const char *fault = edge_fault(edge);
        if (fault || (fault = junction_fault(edge, cycle_edge(cycle, i + 1))))
            return fault;
        threads += edge->kind == EDGE_EXTERNAL;
        orderings += edge->kind != EDGE_EXTERNAL && edge->kind != EDGE_RMW;
    }
    if (threads < 2)
        return "it needs two or more edges between threads (Rfe, Fre or Coe)";
    if (orderings == 0)
        return "it needs an edge between two statements of one thread";
    if (cycle_location_changes(cycle) == 1)
        return "only one edge changes the location, so the cycle cannot come back to it";
    return NULL;
}

const char *cycle_close(Cycle *cycle) {
    const char *fault = shape_fault(cycle);
    if (fault)
        return fault;
    const Cycle asked = *cycle;
    for (uint32_t i = 0; i < cycle->size; i++)
        cycle->edges[i].from.order = cycle->edges[(i + cycle->size - 1) % cycle->size].to.order =
            settled_order(&asked, i);
    *cycle = cycle_rotated(cycle, cycle_thread_end(cycle, 0) + 1);
    return NULL;
}
