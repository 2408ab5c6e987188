#include "model/bubbly/promise.h"

/* The writes on the path so far, newest first. */
typedef struct OwnWrite {
    const struct OwnWrite *earlier;
    uint32_t location;
    Value value;
} OwnWrite;

typedef struct Promise {
    Engine *engine;
    const ProgramState *state;
    const Label *action;
    const Label *first; /* the thread's first event */
} Promise;

static bool is_available(const Promise *promise, const OwnWrite *own, uint32_t location,
                         Value value) {
    while (own && own->location != location)
        own = own->earlier;
    if (label_accesses(promise->first) && promise->first->location == location)
        return value == (own ? own->value : storage_last_value(promise->state, location));
    if (own && own->value == value)
        return true;
    for (uint32_t i = 0; i < storage_writes(promise->state, location); i++)
        if (storage_value(promise->state, location, i) == value)
            return true;
    return false;
}

static bool justifies(const Promise *promise, const Node *node, const OwnWrite *own) {
    const Label *label = node->head.label;
    if (label == promise->action || node->below.doomed)
        return true;
    if ((!(node->below.movable & label_bit(promise->action)) && !node->below.may_fail) ||
        forest_spent(&promise->engine->forest, 0))
        return false;
    const bool forks = node_forks(node);
    for (uint32_t i = 0; i < node->count; i++) {
        const Branch *branch = &node->branches[i];
        if (forks && !is_available(promise, own, label->location, branch->value))
            continue;
        const OwnWrite write = {own, label->location,
                                label_written(promise->engine->program, label, branch->value)};
        const bool writes = label->kind == LABEL_WRITE || branch->succeeded;
        if (justifies(promise, branch->child, writes ? &write : own))
            return true;
    }
    return false;
}

/* The thread's own tree will not do: the search has resolved every copy of a read alike. */
bool promise_is_justified(Engine *engine, const ProgramState *state, uint32_t thread,
                          const Label *action) {
    Position *position = engine_position_in(engine, state, thread);
    if (!position->pristine)
        position->pristine =
            unfold_thread(&engine->forest, &engine->locals, position->local, engine->extent);
    return !position->pristine ||
           justifies(&(Promise){engine, state, action, position->tree->head.label},
                     position->pristine, NULL);
}
