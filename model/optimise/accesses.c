/* Theorems 3 to 8 of the thesis: the passes that remove, move and add memory accesses. */
#include <string.h>

#include "model/optimise/passes.h"

static bool is_ordinary(const Stmt *stmt, StmtKind kind) {
    return stmt->kind == kind && stmt->order <= ORDER_RELAXED;
}

/* What Theorems 3, 4 and 6 ask of left(Cs2). `atomics_stopped` is whether it holds the action that
 * an atomic access may not be merged across. */
static bool may_merge(const Site *site, bool atomics_stopped) {
    const Address *first = &site->first->address, *second = &site->second->address;
    const Between *between = &site->between;
    if (first->index || second->index || first->location != second->location)
        return false;
    if (between->same_location || between->seq_cst)
        return false;
    if (site->second->order == ORDER_PLAIN ? between->release_then_acquire || between->rmw
                                           : atomics_stopped)
        return false;
    return location_is_typed(site->program, site->second);
}

static bool may_be_passed_by_writes(const Stmt *stmt) {
    return (stmt->kind == STMT_RMW || stmt->kind == STMT_CAS) && !order_acquires(stmt->order);
}

/* A merge can take a value out of a location's domain. The branch of a read-modify-write for that
 * value, which could not have been speculated dead, then no longer holds back a later write. */
static bool narrows_domain_hazardously(const Site *site) {
    for (uint32_t t = 0; t < site->program->thread_count; t++) {
        const Thread *thread = &site->program->threads[t];
        bool after_rmw = false;
        for (uint32_t at = 0; at < thread->statement_count; at++) {
            const Stmt *stmt = &thread->statements[at];
            if (after_rmw && stmt_accesses_memory(stmt) && stmt->kind != STMT_LOAD)
                return true;
            after_rmw |= may_be_passed_by_writes(stmt);
        }
    }
    return false;
}

static void replace_load(Stmt *load, const Expr *value) {
    *load = (Stmt){STMT_ASSIGN, load->line, .reg = load->reg, .flag = NO_REGISTER, .value = value};
}

static bool load_may_merge_into(const Site *site, StmtKind kind) {
    return site->first->kind == kind && is_ordinary(site->second, STMT_LOAD) &&
           site->second->reg != NO_REGISTER && may_merge(site, site->between.acquire);
}

/* r1 = load(x); ... r2 = load(x)   becomes   r1 = load(x); ... r2 = r1 */

static bool theorem_3(const Site *site) {
    const Register *registers = site->program->threads[site->thread].registers;
    const int32_t r1 = site->first->reg;
    return load_may_merge_into(site, STMT_LOAD) && r1 != NO_REGISTER &&
           registers[r1].type == site->first->address.type &&
           !register_set_has(&site->between.written, r1);
}

static void reuse_load(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    const int32_t r1 = thread->statements[first].reg;
    const Expr value = {EXPR_REGISTER, thread->registers[r1].type, .reg = r1};
    replace_load(&thread->statements[second], arena_copy(&program->arena, &value, sizeof value));
}

const Rule common_subexpression_elimination = {
    "common subexpression elimination", .applies = theorem_3,
    .is_hazardous = narrows_domain_hazardously, .apply = reuse_load};

/* store(x, v); ... r = load(x)   becomes   store(x, v); ... r = v */

static bool theorem_4(const Site *site) {
    return load_may_merge_into(site, STMT_STORE) && site->first->value->kind == EXPR_CONSTANT;
}

static void forward_store(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    const Stmt *store = &thread->statements[first];
    replace_load(&thread->statements[second],
                 constant_in(program, store->value->constant, store->address.type));
}

const Rule constant_propagation = {"constant propagation", .applies = theorem_4,
                                   .is_hazardous = narrows_domain_hazardously,
                                   .apply = forward_store};

/* A load whose value is ignored goes, and so does such an assignment (Lemma 5). */

static bool theorem_5(const Site *site) {
    const Stmt *stmt = site->second;
    if (stmt->kind != STMT_ASSIGN && !is_ordinary(stmt, STMT_LOAD))
        return false;
    return result_is_ignored(site->program, site->thread, site->second_at) &&
           (stmt->kind == STMT_ASSIGN || location_is_typed(site->program, stmt));
}

static void remove_first(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    (void)program, (void)second;
    remove_statements(thread, first, 1);
}

const Rule dead_code_elimination = {"dead code elimination", .single = true, .applies = theorem_5,
                                    .apply = remove_first};

/* store(x, e); ... store(x, e')   becomes   ... store(x, e') */

static bool theorem_6(const Site *site) {
    return is_ordinary(site->first, STMT_STORE) && site->second->kind == STMT_STORE &&
           !site->between.branching && !site->between.loop_bound &&
           may_merge(site, site->between.release);
}

const Rule overwritten_write_elimination = {"overwritten write elimination", .applies = theorem_6,
                                            .is_hazardous = narrows_domain_hazardously,
                                            .apply = remove_first};

/* A load or a store moves above the one before it, and above any assignments between them. */

static bool is_ordinary_access(const Stmt *stmt) {
    return is_ordinary(stmt, STMT_LOAD) || is_ordinary(stmt, STMT_STORE);
}

static bool registers_let_pass(const Stmt *stmt, const RegisterSet *read,
                               const RegisterSet *written) {
    const RegisterSet needs = registers_read(stmt), sets = registers_written(stmt);
    return !register_sets_meet(&needs, written) && !register_sets_meet(&sets, read) &&
           !register_sets_meet(&sets, written);
}

static bool theorem_7(const Site *site) {
    if (!is_ordinary_access(site->first) || !is_ordinary_access(site->second) ||
        site->between.non_assignment || may_alias(site->program, site->first, site->second))
        return false;
    const RegisterSet read = registers_read(site->first), written = registers_written(site->first);
    return registers_let_pass(site->second, &read, &written) &&
           registers_let_pass(site->second, &site->between.read, &site->between.written);
}

static bool is_overwritten_later(const Site *site, uint32_t store_at) {
    const Thread *thread = &site->program->threads[site->thread];
    for (uint32_t at = store_at + 1; at < thread->statement_count; at++)
        if (thread->statements[at].kind == STMT_STORE &&
            may_alias(site->program, &thread->statements[store_at], &thread->statements[at]))
            return true;
    return false;
}

/* Whatever a load moves above gets a copy in each of the load's branches, and the model may then
 * treat the copies differently: reads may take different values, a store may be merged away in
 * some branches only, and a release must wait for the load, which speculation can exploit. */
static bool raises_load_hazardously(const Site *site) {
    if (site->second->kind != STMT_LOAD)
        return false;
    const Stmt *statements = site->program->threads[site->thread].statements;
    for (uint32_t at = site->first_at; at < site->second_at; at++)
        if (statements[at].kind != STMT_ASSIGN &&
            (!is_ordinary(&statements[at], STMT_STORE) || is_overwritten_later(site, at)))
            return true;
    return false;
}

static void move_up(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    (void)program;
    const Stmt moved = thread->statements[second];
    memmove(&thread->statements[first + 1], &thread->statements[first],
            (second - first) * sizeof moved);
    thread->statements[first] = moved;
}

const Rule access_reordering = {"reordering", .applies = theorem_7,
                                .is_hazardous = raises_load_hazardously, .apply = move_up};

/* first; ... r2 = load(x)   becomes   r1 = load(x); first; ... r2 = load(x)   for a new r1. */

static bool theorem_8(const Site *site) {
    const Thread *thread = &site->program->threads[site->thread];
    if (!is_ordinary(site->second, STMT_LOAD) || site->second->address.index ||
        thread->register_count == MAX_REGISTERS || thread->statement_count == MAX_STATEMENTS)
        return false;
    const Between crossed = site_including_first(site);
    return site->first->kind != STMT_ASSIGN && !crossed.branching && !crossed.acquire &&
           !crossed.seq_cst && !crossed.same_location && !crossed.loop_bound &&
           location_is_typed(site->program, site->second);
}

static void introduce_read(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    Stmt load = thread->statements[second];
    load.reg = add_fresh_register(program, thread, load.address.type);
    insert_statement(program, thread, first, load);
}

const Rule irrelevant_read_introduction = {"irrelevant read introduction", .applies = theorem_8,
                                           .is_hazardous = raises_load_hazardously,
                                           .apply = introduce_read};
