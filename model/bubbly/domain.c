#include "model/bubbly/domain.h"

#include <stdlib.h>

/* Past these, growing the domains from executions is far cheaper than unfolding blindly. */
enum {
    MOST_VALUES = 64,
    MOST_LOCALS = 1 << 17
};

typedef struct Member {
    Reader reader;
    Value value;
} Member;

static Reader owner_of(const Domains *domains, Reader reader) {
    return (Reader){reader.location, domains->per_load ? reader.load : 0};
}

static const Value *initial_value(const Domains *domains, Reader reader) {
    return &domains->analysis->program->locations[reader.location].initial;
}

static bool needs_no_entry(const Domains *domains, Reader reader, Value value) {
    return !domains->analysis->locations[reader.location].steers ||
           value == *initial_value(domains, reader);
}

const Value *domain_values(const Domains *domains, Reader reader, size_t *count) {
    reader = owner_of(domains, reader);
    const uint32_t number = keyset_find(&domains->readers, &reader, sizeof reader);
    *count = number == KEY_ABSENT ? 1 : domains->of.items[number].count;
    return number == KEY_ABSENT ? initial_value(domains, reader)
                                : domains->of.items[number].values.items;
}

bool domains_admit(const Domains *domains, Reader reader, Value value) {
    const Member member = {owner_of(domains, reader), value};
    return needs_no_entry(domains, reader, value) ||
           keyset_find(&domains->members, &member, sizeof member) < domains->committed;
}

void domains_propose(Domains *domains, Reader reader, Value value) {
    if (needs_no_entry(domains, reader, value))
        return;
    const Member member = {owner_of(domains, reader), value};
    bool added;
    const uint32_t number = keyset_add(&domains->readers, &member.reader, sizeof reader, &added);
    if (added) {
        VECTOR_PUSH(domains->of, (Domain){.count = 1});
        VECTOR_PUSH(domains->of.items[number].values, *initial_value(domains, reader));
    }
    keyset_add(&domains->members, &member, sizeof member, &added);
    if (added)
        VECTOR_PUSH(domains->of.items[number].values, value);
}

bool domains_commit(Domains *domains) {
    if (domains->committed == domains->members.keys.count)
        return false;
    domains->committed = domains->members.keys.count;
    for (size_t i = 0; i < domains->of.count; i++)
        domains->of.items[i].count = domains->of.items[i].values.count;
    return true;
}

void domains_start(Domains *domains, const Analysis *analysis, bool per_load) {
    *domains = (Domains){.analysis = analysis, .per_load = per_load, .growing = true};
}

void domains_free(Domains *domains) {
    for (size_t i = 0; i < domains->of.count; i++)
        free(domains->of.items[i].values.items);
    free(domains->of.items);
    keyset_free(&domains->readers);
    keyset_free(&domains->members);
}

uint32_t action_results(const Action *action, Value read, Result results[2]) {
    const Stmt *stmt = action->stmt;
    const bool writes = stmt->kind == STMT_CAS ? read == action->expected : stmt->kind != STMT_LOAD;
    results[0] = (Result){read, writes};
    results[1] = (Result){read, false};
    return stmt->kind == STMT_CAS && stmt->weak && writes ? 2 : 1;
}

/* Proposes what the state's action writes, and interns the states that follow it. */
static void visit(Domains *domains, Locals *locals, const Local *local) {
    const Action action = local_action(locals, local);
    const StmtKind kind = action.stmt ? action.stmt->kind : STMT_BOUND;
    if (kind == STMT_BOUND || kind == STMT_UNDEF)
        return;
    const Reader reader = {.location = action.location};
    if (kind == STMT_STORE)
        domains_propose(domains, reader, action.value);
    const bool reads = kind == STMT_LOAD || kind == STMT_RMW || kind == STMT_CAS;
    const bool forks =
        analysis_needs_result(locals->analysis, local->thread, local->pc, NEED_FOR_ACTIONS);
    if (!forks)
        local_after(locals, local, 0, false);
    for (size_t i = 0, count = reads; i < count; i++) {
        Result results[2];
        const Value read = domain_values(domains, reader, &count)[i];
        for (uint32_t r = action_results(&action, read, results); r-- > 0;) {
            if (results[r].writes)
                domains_propose(domains, reader, action_written(&action, read));
            if (forks)
                local_after(locals, local, read, results[r].writes);
        }
    }
}

static bool run_round(Domains *domains, Budget *budget) {
    const Analysis *analysis = domains->analysis;
    Locals *locals = xcalloc(1, sizeof *locals);
    locals->analysis = analysis;
    for (uint32_t t = 0; t < analysis->program->thread_count; t++)
        local_start(locals, t, NEED_FOR_ACTIONS);
    bool fits = true;
    for (size_t i = 0; fits && i < locals->states.keys.count; i++) {
        visit(domains, locals, locals->states.keys.items[i].bytes);
        const size_t bytes =
            analysis->arena.bytes + keyset_bytes(&locals->states) + keyset_bytes(&domains->members);
        fits = locals->states.keys.count <= MOST_LOCALS && !budget_spent(budget, bytes);
    }
    locals_free(locals);
    free(locals);
    for (size_t i = 0; i < domains->of.count; i++)
        fits &= domains->of.items[i].values.count <= MOST_VALUES;
    return fits;
}

bool domains_saturate(Domains *domains, Budget *budget) {
    bool growing = false;
    for (uint32_t x = 0; x < domains->analysis->program->location_count; x++)
        growing |= domains->analysis->locations[x].steers;
    for (uint32_t round = 0; growing && round < domains->analysis->writes; round++) {
        if (!run_round(domains, budget))
            return false;
        growing = domains_commit(domains);
    }
    domains->growing = false;
    return true;
}
