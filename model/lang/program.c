#include "model/lang/program.h"

#include <stdlib.h>

#include "model/support/alloc.h"

const char *order_name(Order order) {
    static const char *const names[] = {"plain",   "relaxed", "acquire",
                                        "release", "acq_rel", "seq_cst"};
    return names[order];
}

Program *program_new(void) {
    static const Prop always = {.kind = PROP_TRUE};
    Program *program = xmalloc(sizeof *program);
    *program = (Program){.name = "", .path = "", .source = "", .condition = &always};
    return program;
}

void program_free(Program *program) {
    if (program)
        arena_free(&program->arena);
    free(program);
}

Program *program_derive(const Program *original) {
    Program *copy = xmemdup(original, sizeof *original);
    Arena *arena = &copy->arena;
    *arena = (Arena){0};
    copy->threads = arena_copy(arena, copy->threads, copy->thread_count * sizeof(Thread));
    for (uint32_t t = 0; t < copy->thread_count; t++) {
        Thread *thread = &copy->threads[t];
        thread->statements =
            arena_copy(arena, thread->statements, thread->statement_count * sizeof(Stmt));
        thread->registers =
            arena_copy(arena, thread->registers, thread->register_count * sizeof(Register));
    }
    return copy;
}

void thread_link(Thread *thread) {
    VECTOR(uint32_t) open = {0};
    for (uint32_t at = 0; at < thread->statement_count; at++) {
        const StmtKind kind = thread->statements[at].kind;
        if (kind == STMT_ELSE || kind == STMT_END) {
            REQUIRE(open.count > 0);
            thread->statements[open.items[--open.count]].partner = at;
        }
        if (kind == STMT_IF || kind == STMT_ELSE)
            VECTOR_PUSH(open, at);
    }
    REQUIRE(open.count == 0);
    free(open.items);
}

bool stmt_accesses_memory(const Stmt *stmt) {
    return stmt->kind >= STMT_LOAD && stmt->kind <= STMT_UNLOCK && stmt->kind != STMT_FENCE;
}

const Variable *address_variable(const Program *program, const Address *address) {
    return &program->variables[program->locations[address->location].variable];
}

bool address_is_mixed_size(const Program *program, const Address *address) {
    return type_size(address->type) != type_size(address_variable(program, address)->type);
}

Value expr_evaluate(const Expr *expr, const Value *registers) {
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return expr->constant;
    case EXPR_REGISTER:
        return registers[expr->reg];
    case EXPR_CAST:
        return value_convert(expr_evaluate(expr->left, registers), expr->type);
    case EXPR_BINARY:
        return value_apply(expr->op, expr->type, expr_evaluate(expr->left, registers),
                           expr_evaluate(expr->right, registers));
    }
    UNREACHABLE();
}

bool expr_equal(const Expr *a, const Expr *b) {
    if (!a || !b)
        return a == b;
    return a->kind == b->kind && a->type == b->type && a->op == b->op && a->reg == b->reg &&
           a->constant == b->constant && expr_equal(a->left, b->left) &&
           expr_equal(a->right, b->right);
}

bool prop_holds(const Prop *prop, const Value *values) {
    switch (prop->kind) {
    case PROP_TRUE:
        return true;
    case PROP_FALSE:
        return false;
    case PROP_IS:
        return values[prop->observed] == prop->value;
    case PROP_SAME:
        return values[prop->observed] == values[prop->other];
    case PROP_NOT:
        return !prop_holds(prop->left, values);
    case PROP_AND:
        return prop_holds(prop->left, values) && prop_holds(prop->right, values);
    case PROP_OR:
        return prop_holds(prop->left, values) || prop_holds(prop->right, values);
    }
    UNREACHABLE();
}
