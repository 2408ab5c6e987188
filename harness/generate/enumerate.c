#include "harness/generate/enumerate.h"

#include "harness/generate/name.h"
#include "model/support/keyset.h"

enum {
    MAX_STEPS = 200 * MAX_GENERATED /* for lists of edges that seldom close a cycle */
};

typedef struct Enumerator {
    const EdgeList *edges;
    Bounds bounds;
    CycleVisitor *visit;
    void *context;
    Error *error;
    Cycle path;
    KeySet seen;
    uint64_t steps;
} Enumerator;

/* What the path has used: in all, and in the thread that it is in. */
typedef struct Used {
    uint32_t threads;
    bool change, stay;
} Used;

static bool too_many(Error *error) {
    return FAIL(error, "too many cycles: the limit is %d; lower --size or give fewer --edges",
                MAX_GENERATED);
}

static bool offer(Enumerator *enumerator) {
    Cycle cycle = enumerator->path;
    if (cycle_close(&cycle))
        return true;
    cycle = cycle_canonical(&cycle);
    uint16_t codes[MAX_CYCLE];
    cycle_encode(&cycle, codes);
    bool added;
    if (keyset_add(&enumerator->seen, codes, cycle.size * sizeof *codes, &added) == MAX_GENERATED)
        return too_many(enumerator->error);
    return !added || enumerator->visit(enumerator->context, &cycle, enumerator->error);
}

/* The path starts with a thread's first access, and ends with the edge that leads back to it. */
static bool may_follow(const Enumerator *enumerator, uint32_t length, Used used, const Edge *edge) {
    if (length > 0 && junction_fault(&enumerator->path.edges[length - 1], edge))
        return false;
    const bool is_last = length + 1 == enumerator->path.size;
    if (edge->kind != EDGE_EXTERNAL)
        return !is_last && !(edge->changes_location ? used.change : used.stay);
    if (!is_last && used.threads + 1 >= enumerator->bounds.threads)
        return false;
    return used.change || used.stay || edge->to.direction == READ;
}

static Used after(Used used, const Edge *edge) {
    if (edge->kind == EDGE_EXTERNAL)
        return (Used){.threads = used.threads + 1};
    *(edge->changes_location ? &used.change : &used.stay) = true;
    return used;
}

static bool extend(Enumerator *enumerator, uint32_t length, Used used) {
    if (length == enumerator->path.size)
        return offer(enumerator);
    for (size_t i = 0; i < enumerator->edges->count; i++) {
        const Edge *edge = &enumerator->edges->items[i];
        if (!may_follow(enumerator, length, used, edge))
            continue;
        if (++enumerator->steps > MAX_STEPS)
            return too_many(enumerator->error);
        enumerator->path.edges[length] = *edge;
        if (!extend(enumerator, length + 1, after(used, edge)))
            return false;
    }
    return true;
}

bool enumerate_cycles(const EdgeList *edges, Bounds bounds, CycleVisitor *visit, void *context,
                      Error *error) {
    Enumerator enumerator = {edges, bounds, visit, context, .error = error};
    bool going = true;
    for (uint32_t size = bounds.smallest; going && size <= bounds.size; size++) {
        enumerator.path.size = size;
        going = extend(&enumerator, 0, (Used){0});
    }
    keyset_free(&enumerator.seen);
    return going;
}
