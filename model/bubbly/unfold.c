#include "model/bubbly/unfold.h"

#include "model/bubbly/shared.h"

enum {
    /* Operations on trees recurse, so this bounds the stack. */
    MOST_ACTIONS = 2048,
    /* One operation can copy a whole tree, and does not stop for the budget. */
    MOST_NODES = 1 << 19,
    TREES_PER_BUDGET = 8,
    WINDOW_EVENTS = 16,
    WINDOW_PATHS = 128,
};

typedef struct Unfolding {
    Forest *forest;
    Locals *locals;
    Extent extent;
    size_t first_local, first_bytes;
} Unfolding;

/* What is left of a window. */
typedef struct Room {
    uint32_t events, paths;
} Room;

static const Node *unfold(Unfolding *unfolding, const Local *local, Room room);

static const Label *label_of(Forest *forest, const Action *action) {
    static const uint8_t kinds[] = {
        [STMT_LOAD] = LABEL_READ,    [STMT_STORE] = LABEL_WRITE, [STMT_RMW] = LABEL_RMW,
        [STMT_CAS] = LABEL_CAS,      [STMT_FENCE] = LABEL_FENCE, [STMT_LOCK] = LABEL_LOCK,
        [STMT_UNLOCK] = LABEL_UNLOCK};
    const Stmt *stmt = action->stmt;
    const bool is_cas = stmt->kind == STMT_CAS;
    const Order order = stmt->kind == STMT_LOCK     ? ORDER_ACQUIRE
                        : stmt->kind == STMT_UNLOCK ? ORDER_RELEASE
                                                    : stmt->order;
    return forest_label(
        forest, (Label){.kind = kinds[stmt->kind],
                        .location = stmt->kind == STMT_FENCE ? 0 : (uint16_t)action->location,
                        .value = action->value,
                        .expected = action->expected,
                        .order = (uint8_t)order,
                        .failure_order = is_cas ? (uint8_t)stmt->failure_order : 0,
                        .op = stmt->kind == STMT_RMW ? (uint8_t)stmt->op : 0,
                        .weak = is_cas && stmt->weak});
}

static const Node *one_branch(Forest *forest, Head head, const Node *child) {
    const size_t opened = forest_open(forest);
    head.any_value = label_reads(head.label);
    forest_add(forest, (Branch){0}, child);
    return forest_close(forest, &head, opened);
}

/* A later read may merge into this one, and needs its value to pick a branch. */
static bool value_is_forwarded(const Label *label, const Node *child) {
    return child->below.forks & location_bit(label->location);
}

/* Closes the branches added since `opened`, as a single one if the value makes no difference. */
static const Node *close_fork(Forest *forest, Head head, const Stmt *stmt, size_t opened) {
    const Branch *branches = forest->pending.items + opened;
    const size_t count = forest_open(forest) - opened;
    const Node *first = branches[0].child;
    bool alike = !cas_acquires_one_way(stmt) && !value_is_forwarded(head.label, first);
    for (size_t i = 1; i < count; i++)
        alike &= branches[i].child == first;
    if (alike) {
        forest->pending.count = opened;
        return one_branch(forest, head, first);
    }
    head.shared = shared_writes(forest, head.label, branches, count);
    return forest_close(forest, &head, opened);
}

/* A branch for each result. They all lead to `same` unless it is NULL. */
static const Node *unfold_fork(Unfolding *unfolding, const Local *local, Head head,
                               const Node *same, Room room) {
    Forest *forest = unfolding->forest;
    const Action action = local_action(unfolding->locals, local);
    size_t count;
    const Value *values = domain_values(forest->domains, head_reader(&head), &count);
    const size_t opened = forest_open(forest);
    for (size_t i = 0; i < count; i++) {
        Result results[2];
        for (uint32_t r = action_results(&action, values[i], results); r-- > 0;) {
            const Branch branch = {.value = results[r].read, .succeeded = results[r].writes};
            const Node *child =
                same ? same
                     : unfold(unfolding,
                              local_after(unfolding->locals, local, branch.value, branch.succeeded),
                              room);
            if (!child) {
                forest->pending.count = opened;
                return NULL;
            }
            forest_add(forest, branch, child);
        }
    }
    return close_fork(forest, head, action.stmt, opened);
}

static const Node *unfold_event(Unfolding *unfolding, const Local *local, const Action *action,
                                Room room) {
    Forest *forest = unfolding->forest;
    const Analysis *analysis = forest->analysis;
    const Head head = {
        .label = label_of(forest, action),
        .pc = local->pc,
        .has_result = analysis_needs_result(analysis, local->thread, local->pc, NEED_FOR_OUTCOME)};
    const bool windowed = unfolding->extent == EXTENT_WINDOW;
    room.events -= windowed;
    if (analysis_needs_result(analysis, local->thread, local->pc, NEED_FOR_ACTIONS) ||
        cas_acquires_one_way(action->stmt)) {
        size_t values = SIZE_MAX;
        if (forest->domains)
            domain_values(forest->domains, head_reader(&head), &values);
        if (windowed)
            room.paths = (uint32_t)(room.paths / values);
        if (room.paths > 0)
            return unfold_fork(unfolding, local, head, NULL, room);
        return one_branch(forest, head, forest_leaf(forest, LABEL_CUT, (Head){.pc = head.pc + 1}));
    }
    const Node *child = unfold(unfolding, local_after(unfolding->locals, local, 0, false), room);
    if (child && label_reads(head.label) && value_is_forwarded(head.label, child) &&
        analysis->locations[action->location].steers)
        return unfold_fork(unfolding, local, head, child, room);
    return one_branch(forest, head, child);
}

static size_t bytes_held(const Unfolding *unfolding) {
    return forest_bytes(unfolding->forest) + keyset_bytes(&unfolding->locals->states);
}

static bool is_too_large(const Unfolding *unfolding) {
    Forest *forest = unfolding->forest;
    return unfolding->locals->states.keys.count - unfolding->first_local > MOST_NODES ||
           bytes_held(unfolding) - unfolding->first_bytes >
               forest->budget->bytes / TREES_PER_BUDGET ||
           forest_spent(forest, 0);
}

static const Node *unfold(Unfolding *unfolding, const Local *local, Room room) {
    Forest *forest = unfolding->forest;
    if (unfolding->extent == EXTENT_WHOLE && is_too_large(unfolding))
        return NULL;
    const Question question = {
        .operation = OPERATION_UNFOLD, .subject = local, .variant = room.paths << 8 | room.events};
    const void *known;
    if (forest_recall(forest, &question, &known))
        return known;
    const Action action = local_action(unfolding->locals, local);
    const Head head = {.pc = local->pc};
    const Node *tree = !action.stmt                      ? forest_leaf(forest, LABEL_END, head)
                       : action.stmt->kind == STMT_UNDEF ? forest_leaf(forest, LABEL_UNDEF, head)
                       : action.stmt->kind == STMT_BOUND ? forest_leaf(forest, LABEL_BOUND, head)
                       : room.events == 0                ? forest_leaf(forest, LABEL_CUT, head)
                                          : unfold_event(unfolding, local, &action, room);
    return tree ? forest_remember(forest, &question, tree) : NULL;
}

const Node *unfold_thread(Forest *forest, Locals *locals, const Local *local, Extent extent) {
    if (extent == EXTENT_WHOLE && forest->analysis->threads[local->thread].actions > MOST_ACTIONS)
        return NULL;
    Unfolding unfolding = {forest, locals, extent, locals->states.keys.count, 0};
    unfolding.first_bytes = bytes_held(&unfolding);
    return unfold(&unfolding, local_for_actions(locals, local),
                  (Room){WINDOW_EVENTS, WINDOW_PATHS});
}
