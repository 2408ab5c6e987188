#include "model/optimise/context.h"

#include <string.h>

#include "model/support/alloc.h"

bool register_set_has(const RegisterSet *set, int32_t reg) {
    return reg != NO_REGISTER && (set->words[reg / 64] >> (reg % 64) & 1);
}

bool register_sets_meet(const RegisterSet *a, const RegisterSet *b) {
    for (size_t i = 0; i < COUNT_OF(a->words); i++)
        if (a->words[i] & b->words[i])
            return true;
    return false;
}

static void add_register(RegisterSet *set, int32_t reg) {
    if (reg != NO_REGISTER)
        set->words[reg / 64] |= (uint64_t)1 << (reg % 64);
}

static void add_operands(RegisterSet *set, const Expr *expr) {
    if (!expr || expr->kind == EXPR_CONSTANT)
        return;
    if (expr->kind == EXPR_REGISTER) {
        add_register(set, expr->reg);
        return;
    }
    add_operands(set, expr->left);
    add_operands(set, expr->right);
}

static void add_read(RegisterSet *set, const Stmt *stmt) {
    add_operands(set, stmt->value);
    add_operands(set, stmt->expected);
    add_operands(set, stmt->address.index);
}

static bool reads_memory(const Stmt *stmt) {
    return stmt->kind == STMT_LOAD || stmt->kind == STMT_RMW || stmt->kind == STMT_CAS;
}

static void add_written(RegisterSet *set, const Stmt *stmt) {
    if (stmt->kind == STMT_ASSIGN || reads_memory(stmt))
        add_register(set, stmt->reg);
    if (stmt->kind == STMT_CAS)
        add_register(set, stmt->flag);
}

RegisterSet registers_read(const Stmt *stmt) {
    RegisterSet set = {0};
    add_read(&set, stmt);
    return set;
}

RegisterSet registers_written(const Stmt *stmt) {
    RegisterSet set = {0};
    add_written(&set, stmt);
    return set;
}

static bool same_variable(const Program *program, const Stmt *a, const Stmt *b) {
    return stmt_accesses_memory(a) && stmt_accesses_memory(b) &&
           address_variable(program, &a->address) == address_variable(program, &b->address);
}

bool may_alias(const Program *program, const Stmt *a, const Stmt *b) {
    return same_variable(program, a, b) &&
           (a->address.index || b->address.index || a->address.location == b->address.location);
}

bool location_is_typed(const Program *program, const Stmt *access) {
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *other = &program->threads[t].statements[at];
            if (same_variable(program, access, other) &&
                ((other->order == ORDER_PLAIN) != (access->order == ORDER_PLAIN) ||
                 other->address.type != access->address.type ||
                 address_is_mixed_size(program, &other->address)))
                return false;
        }
    return true;
}

/* Puts a statement in front of those that are between the two. */
static void include(Site *site, const Stmt *stmt) {
    Between *between = &site->between;
    add_read(&between->read, stmt);
    add_written(&between->written, stmt);
    between->non_assignment |= stmt->kind != STMT_ASSIGN;
    between->loop_bound |= stmt->kind == STMT_BOUND;
    if (!stmt_accesses_memory(stmt) && stmt->kind != STMT_FENCE)
        return;
    const Order failure = stmt->kind == STMT_CAS ? stmt->failure_order : ORDER_RELAXED;
    const bool releases = stmt->kind == STMT_UNLOCK || order_releases(stmt->order);
    between->same_location |= may_alias(site->program, stmt, site->second);
    between->rmw |= stmt->kind == STMT_RMW || stmt->kind == STMT_CAS;
    between->seq_cst |= stmt->order == ORDER_SEQ_CST || failure == ORDER_SEQ_CST;
    between->acquire |=
        stmt->kind == STMT_LOCK || order_acquires(stmt->order) || order_acquires(failure);
    between->release |= releases;
    between->release_then_acquire |= releases && between->acquire;
}

Site site_at(const Program *program, uint32_t thread, uint32_t second_at) {
    const Stmt *stmt = &program->threads[thread].statements[second_at];
    return (Site){program, thread, second_at, second_at, stmt, stmt, .between = {.read = {{0}}}};
}

/* The STMT_IF of a STMT_ELSE or a STMT_END. */
static uint32_t opening(const Stmt *statements, uint32_t at) {
    while (statements[at].kind != STMT_IF) {
        const uint32_t closing = at;
        do
            at--;
        while (statements[at].partner != closing ||
               (statements[at].kind != STMT_IF && statements[at].kind != STMT_ELSE));
    }
    return at;
}

bool site_widen(Site *site) {
    const Stmt *statements = site->program->threads[site->thread].statements;
    if (site->first_at == 0)
        return false;
    if (site->first != site->second)
        include(site, site->first);
    uint32_t at = site->first_at - 1;
    if (statements[at].kind == STMT_END) {
        for (const uint32_t start = opening(statements, at); at > start; at--)
            include(site, &statements[at]);
    } else if (statements[at].kind == STMT_ELSE || statements[at].kind == STMT_IF) {
        at = opening(statements, at);
        site->between.branching = true;
    }
    site->first_at = at;
    site->first = &statements[at];
    return true;
}

Between site_including_first(const Site *site) {
    Site wider = *site;
    include(&wider, site->first);
    return wider.between;
}

static bool is_observed(const Program *program, uint32_t thread, int32_t reg) {
    for (uint32_t i = 0; i < program->observed_count; i++)
        if (program->observed[i].thread == (int32_t)thread &&
            program->observed[i].index == (uint32_t)reg)
            return true;
    return false;
}

bool result_is_ignored(const Program *program, uint32_t thread, uint32_t at) {
    const Thread *code = &program->threads[thread];
    const int32_t reg = code->statements[at].reg;
    if (reg == NO_REGISTER)
        return true;
    for (uint32_t depth = 0; ++at < code->statement_count;) {
        const Stmt *stmt = &code->statements[at];
        const RegisterSet read = registers_read(stmt), written = registers_written(stmt);
        if (register_set_has(&read, reg))
            return false;
        if (depth == 0 && register_set_has(&written, reg))
            return true;
        if (stmt->kind == STMT_IF)
            depth++;
        else if (stmt->kind == STMT_END && depth > 0)
            depth--;
        else if (stmt->kind == STMT_ELSE && depth == 0)
            at = stmt->partner;
    }
    return !is_observed(program, thread, reg);
}

void remove_statements(Thread *thread, uint32_t at, uint32_t count) {
    thread->statement_count -= count;
    memmove(&thread->statements[at], &thread->statements[at + count],
            (thread->statement_count - at) * sizeof(Stmt));
}

/* A copy of the array with room for one more item. */
static void *lengthen(Program *program, const void *items, size_t count, size_t size) {
    void *longer = arena_alloc(&program->arena, (count + 1) * size);
    return count ? memcpy(longer, items, count * size) : longer;
}

void insert_statement(Program *program, Thread *thread, uint32_t at, Stmt stmt) {
    Stmt *statements = lengthen(program, thread->statements, thread->statement_count, sizeof stmt);
    memmove(&statements[at + 1], &statements[at], (thread->statement_count - at) * sizeof stmt);
    statements[at] = stmt;
    thread->statements = statements;
    thread->statement_count++;
}

static bool has_register_named(const Thread *thread, const char *name) {
    for (uint32_t i = 0; i < thread->register_count; i++)
        if (strcmp(thread->registers[i].name, name) == 0)
            return true;
    return false;
}

int32_t add_fresh_register(Program *program, Thread *thread, ValueType type) {
    const char *name;
    uint32_t number = 0;
    do
        name = arena_format(&program->arena, "early_read%u", number++);
    while (has_register_named(thread, name));
    thread->registers =
        lengthen(program, thread->registers, thread->register_count, sizeof(Register));
    thread->registers[thread->register_count] = (Register){name, type, .is_temporary = true};
    return (int32_t)thread->register_count++;
}

const Expr *constant_in(Program *program, Value value, ValueType type) {
    const Expr expr = {EXPR_CONSTANT, type, .reg = NO_REGISTER,
                       .constant = value_convert(value, type)};
    return arena_copy(&program->arena, &expr, sizeof expr);
}
