#include "tests/reference/unfold.h"

#include "model/lang/step.h"

/* The values that a read of one location ranges over. */
typedef struct Domain {
    uint32_t count;
    Value values[BITS];
} Domain;

typedef struct Unfolder {
    Arena *arena;
    const Domain *domains;
    const Thread *thread;
    Unfolding *unfolding;
    Structure *structure;
    bool too_large;
} Unfolder;

static Barrier barrier_for(Order order) {
    if (order == ORDER_SEQ_CST)
        return BARRIER_SYNC;
    return order_releases(order) ? BARRIER_LWSYNC : BARRIER_NONE;
}

static Label action_label(const Action *action, LabelKind kind, Value read) {
    const Stmt *stmt = action->stmt;
    Label label = {.kind = kind, .location = action->location, .read = read};
    if (kind == LABEL_LOCK)
        return (Label){kind, .acquires = true, .location = action->location, .written = 1};
    if (kind == LABEL_UNLOCK)
        return (Label){kind, BARRIER_LWSYNC, .location = action->location};
    if (kind == LABEL_UNDEF)
        return (Label){.kind = kind};
    const bool fails_sc = stmt->kind == STMT_CAS && stmt->failure_order == ORDER_SEQ_CST;
    label.barrier = barrier_for(fails_sc ? ORDER_SEQ_CST : stmt->order);
    label.plain = stmt->order == ORDER_PLAIN;
    label.acquires = kind != LABEL_WRITE &&
                     order_acquires(kind == LABEL_FAILED ? stmt->failure_order : stmt->order);
    if (label_writes(label))
        label.written = action_written(action, read);
    return label;
}

static void add_event(Unfolder *unfolder, const Action *action, LabelKind kind, Value read) {
    Unfolding *unfolding = unfolder->unfolding;
    if (unfolding->event_count == BITS) {
        unfolder->too_large = true;
        return;
    }
    unfolder->structure->events |= bit(unfolding->event_count);
    unfolding->labels[unfolding->event_count++] = action_label(action, kind, read);
}

/* Adds the events, all in immediate conflict, that one statement gives rise to. */
static Events add_group(Unfolder *unfolder, const Action *action) {
    static const LabelKind kinds[] = {
        [STMT_LOAD] = LABEL_READ,   [STMT_STORE] = LABEL_WRITE,   [STMT_RMW] = LABEL_UPDATE,
        [STMT_CAS] = LABEL_FAILED,  [STMT_FENCE] = LABEL_FENCE,   [STMT_LOCK] = LABEL_LOCK,
        [STMT_UNDEF] = LABEL_UNDEF, [STMT_UNLOCK] = LABEL_UNLOCK,
    };
    const Stmt *stmt = action->stmt;
    const Events others = unfolder->structure->events;
    if (stmt->kind != STMT_LOAD && stmt->kind != STMT_RMW && stmt->kind != STMT_CAS) {
        add_event(unfolder, action, kinds[stmt->kind], 0);
        return unfolder->structure->events & ~others;
    }
    const Domain *domain = &unfolder->domains[action->location];
    for (uint32_t i = 0; i < domain->count; i++) {
        const bool succeeds = stmt->kind == STMT_CAS && domain->values[i] == action->expected;
        if (succeeds)
            add_event(unfolder, action, LABEL_UPDATE, domain->values[i]);
        if (!succeeds || stmt->weak)
            add_event(unfolder, action, kinds[stmt->kind], domain->values[i]);
    }
    return unfolder->structure->events & ~others;
}

static void end_path(Unfolder *unfolder, Events events, Path path) {
    Unfolding *unfolding = unfolder->unfolding;
    if (unfolding->path_count == BITS) {
        unfolder->too_large = true;
        return;
    }
    unfolder->structure->paths |= bit(unfolding->path_count);
    FOR_EACH (e, events)
        unfolder->structure->at[e].paths |= bit(unfolding->path_count);
    unfolding->paths[unfolding->path_count++] = path;
}

/* Definition 43: the event structure of the statements from `pc` on, put below `above`. */
static void unfold(Unfolder *unfolder, uint32_t pc, Value *registers, Events above) {
    const Thread *thread = unfolder->thread;
    const Action action = step_to_action(thread, &pc, registers);
    if (!action.stmt || action.stmt->kind == STMT_BOUND) {
        end_path(unfolder, above, (Path){action.stmt != NULL, registers});
        return;
    }
    const Events group = add_group(unfolder, &action);
    FOR_EACH (e, group) {
        const Label label = unfolder->unfolding->labels[e];
        unfolder->unfolding->groups[e] = group;
        unfolder->structure->at[e] = (Event){.ancestors = above, .earlier = above};
        if (label.kind == LABEL_UNDEF) {
            end_path(unfolder, above | bit(e), (Path){false, registers});
            continue;
        }
        uint32_t next = pc;
        Value *copy = arena_copy(unfolder->arena, registers, thread->register_count * sizeof *copy);
        step_past_action(thread, &next, copy, label.read, label.kind == LABEL_UPDATE);
        unfold(unfolder, next, copy, above | bit(e));
    }
}

static Bits atomic_locations(const Program *program) {
    Bits locations = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t i = 0; i < program->threads[t].statement_count; i++) {
            const Stmt *stmt = &program->threads[t].statements[i];
            if (!stmt_accesses_memory(stmt) || stmt->order == ORDER_PLAIN)
                continue;
            const Variable *variable = address_variable(program, &stmt->address);
            for (uint32_t cell = 0; cell < variable->cells; cell++)
                locations |= bit(variable->first_location + cell);
        }
    return locations;
}

static bool unfold_threads(const Program *program, const Domain *domains, Arena *arena,
                           Structure *structures) {
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const Thread *thread = &program->threads[t];
        Unfolding *unfolding = arena_alloc(arena, sizeof *unfolding);
        unfolding->atomic_locations = atomic_locations(program);
        structures[t] = (Structure){.unfolding = unfolding};
        Unfolder unfolder = {arena, domains, thread, unfolding, &structures[t], false};
        unfold(&unfolder, 0, arena_alloc(arena, thread->register_count * sizeof(Value)), 0);
        if (unfolder.too_large)
            return false;
    }
    return true;
}

/* Returns whether the value is new. A full domain is too large for any read to unfold. */
static bool domain_add(Domain *domain, Value value) {
    for (uint32_t i = 0; i < domain->count; i++)
        if (domain->values[i] == value)
            return false;
    if (domain->count == BITS)
        return false;
    domain->values[domain->count++] = value;
    return true;
}

static bool add_written_values(const Program *program, const Structure *structures,
                               Domain *domains) {
    bool grew = false;
    for (uint32_t t = 0; t < program->thread_count; t++)
        FOR_EACH (e, structures[t].events) {
            const Label label = label_of(&structures[t], e);
            if (label_writes(label))
                grew |= domain_add(&domains[label.location], label.written);
        }
    return grew;
}

static uint32_t count_writes(const Program *program) {
    uint32_t writes = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t i = 0; i < program->threads[t].statement_count; i++) {
            const StmtKind kind = program->threads[t].statements[i].kind;
            writes += kind == STMT_STORE || kind == STMT_RMW || kind == STMT_CAS;
        }
    return writes;
}

/* The finite domain V of a location is what can be written to it. A value is computed from those
 * of other writes, so one round for each write of the program finds them all. */
bool initial_structures(const Program *program, Arena *arena, Structure *structures) {
    Domain *domains = arena_alloc(arena, program->location_count * sizeof *domains);
    for (uint32_t location = 0; location < program->location_count; location++)
        domain_add(&domains[location], program->locations[location].initial);
    for (uint32_t rounds = count_writes(program);; rounds--) {
        if (!unfold_threads(program, domains, arena, structures))
            return false;
        if (rounds == 0 || !add_written_values(program, structures, domains))
            return true;
    }
}
