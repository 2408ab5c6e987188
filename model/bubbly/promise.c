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

static bool is_written(const ProgramState *state, uint32_t location, Value value) {
    for (uint32_t i = 0; i < storage_writes(state, location); i++)
        if (storage_value(state, location, i) == value)
            return true;
    return false;
}

static bool is_available(const Promise *promise, const OwnWrite *own, uint32_t location,
                         Value value) {
    while (own && own->location != location)
        own = own->earlier;
    if (label_accesses(promise->first) && promise->first->location == location)
        return value == (own ? own->value : storage_last_value(promise->state, location));
    return (own && own->value == value) || is_written(promise->state, location, value);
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

/* Whether the action could get out of a branch that no execution takes. Speculation is free there,
 * but an acquire load is neither dead, merged nor passed, so it has read a write that exists. */
static bool may_surface(const Promise *promise, const Node *node) {
    const Label *label = node->head.label;
    if (label == promise->action || node->below.may_fail)
        return true;
    if (!(node->below.movable & label_bit(promise->action)) ||
        forest_spent(&promise->engine->forest, 0))
        return false;
    const bool has_run =
        node_forks(node) && label->kind == LABEL_READ && label_acquires(label, false);
    for (uint32_t i = 0; i < node->count; i++)
        if ((!has_run || is_written(promise->state, label->location, node->branches[i].value)) &&
            may_surface(promise, node->branches[i].child))
            return true;
    return false;
}

static const Node *first_fork_before(const Node *node, const Label *action) {
    while (node->count == 1 && !node_forks(node) && node->head.label != action)
        node = node->branches[0].child;
    return node;
}

/* No branch of a fetch operation is ever dead, so a write that passes one leaves them all. */
static bool may_pass_first_fork(const Promise *promise, const Position *position) {
    const Node *fork = first_fork_before(position->pristine, promise->action);
    const Head *pending = &first_fork_before(position->tree, promise->action)->head;
    if (pending->label->kind != LABEL_RMW || pending->label == promise->action ||
        pending->pc != fork->head.pc)
        return true;
    for (uint32_t i = 0; i < fork->count; i++)
        if (!may_surface(promise, fork->branches[i].child))
            return false;
    return true;
}

/* The thread's own tree will not do: the search has resolved every copy of a read alike. */
bool promise_is_justified(Engine *engine, const ProgramState *state, uint32_t thread,
                          const Label *action) {
    Position *position = engine_position_in(engine, state, thread);
    if (!position->pristine)
        position->pristine =
            unfold_thread(&engine->forest, &engine->locals, position->local, engine->extent);
    const Promise promise = {engine, state, action, position->tree->head.label};
    return !position->pristine || (justifies(&promise, position->pristine, NULL) &&
                                   may_pass_first_fork(&promise, position));
}
