#include "model/bubbly/domain.h"

#include <stdlib.h>

/* Past these, growing the domains from executions is far cheaper than unfolding blindly. */
enum {
    MOST_VALUES = 64,
    MOST_LOCALS = 1 << 17
};

bool domains_admit(const Domains *domains, uint32_t location, Value value) {
    const Value key[] = {location, value};
    return !domains->analysis->locations[location].steers ||
           keyset_find(&domains->members, key, sizeof key) < domains->committed;
}

void domains_propose(Domains *domains, uint32_t location, Value value) {
    if (!domains->analysis->locations[location].steers)
        return;
    const Value key[] = {location, value};
    bool added;
    keyset_add(&domains->members, key, sizeof key, &added);
    if (added)
        VECTOR_PUSH(domains->of[location].values, value);
}

bool domains_commit(Domains *domains) {
    if (domains->committed == domains->members.keys.count)
        return false;
    domains->committed = domains->members.keys.count;
    for (uint32_t x = 0; x < domains->analysis->program->location_count; x++)
        domains->of[x].count = domains->of[x].values.count;
    return true;
}

void domains_start(Domains *domains, const Analysis *analysis) {
    *domains = (Domains){.analysis = analysis};
    for (uint32_t x = 0; x < analysis->program->location_count; x++)
        domains_propose(domains, x, analysis->program->locations[x].initial);
    domains_commit(domains);
}

void domains_free(Domains *domains) {
    for (uint32_t x = 0; x < domains->analysis->program->location_count; x++)
        free(domains->of[x].values.items);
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
    if (kind == STMT_STORE)
        domains_propose(domains, action.location, action.value);
    const bool reads = kind == STMT_LOAD || kind == STMT_RMW || kind == STMT_CAS;
    const bool forks =
        analysis_needs_result(locals->analysis, local->thread, local->pc, NEED_FOR_ACTIONS);
    if (!forks)
        local_after(locals, local, 0, false);
    for (size_t i = 0; reads && i < domains->of[action.location].count; i++) {
        Result results[2];
        const Value read = domains->of[action.location].values.items[i];
        for (uint32_t r = action_results(&action, read, results); r-- > 0;) {
            if (results[r].writes)
                domains_propose(domains, action.location, action_written(&action, read));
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
    for (uint32_t x = 0; x < analysis->program->location_count; x++)
        fits &= domains->of[x].values.count <= MOST_VALUES;
    return fits;
}

bool domains_saturate(Domains *domains, Budget *budget) {
    bool growing = domains->committed > 0;
    for (uint32_t round = 0; growing && round < domains->analysis->writes; round++) {
        if (!run_round(domains, budget))
            return false;
        growing = domains_commit(domains);
    }
    return true;
}
