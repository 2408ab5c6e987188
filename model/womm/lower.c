#include "model/womm/lower.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/support/alloc.h"

typedef struct Lowering {
    Program *program;
    uint32_t line;
    VECTOR(Stmt) statements;
    VECTOR(Register) registers;
} Lowering;

static void emit(Lowering *lowering, Stmt stmt) {
    stmt.line = lowering->line;
    VECTOR_PUSH(lowering->statements, stmt);
}

static void emit_assign(Lowering *lowering, int32_t reg, const Expr *value) {
    if (reg != NO_REGISTER)
        emit(lowering, (Stmt){.kind = STMT_ASSIGN, .reg = reg, .value = value});
}

static const Expr *new_expr(Lowering *lowering, Expr expr) {
    return arena_copy(&lowering->program->arena, &expr, sizeof expr);
}

static const Expr *new_register(Lowering *lowering, ValueType type) {
    const int32_t reg = (int32_t)lowering->registers.count;
    VECTOR_PUSH(lowering->registers, (Register){"", type, true});
    return new_expr(lowering, (Expr){.kind = EXPR_REGISTER, .type = type, .reg = reg});
}

static const Expr *new_binary(Lowering *lowering, Operator op, const Expr *left,
                              const Expr *right) {
    return new_expr(
        lowering,
        (Expr){.kind = EXPR_BINARY, .type = left->type, .op = op, .left = left, .right = right});
}

/* The statement's own registers are assigned last, because its operands may name them. */
static void emit_update(Lowering *lowering, const Stmt *stmt) {
    const Address address = stmt->address;
    const Expr *old = new_register(lowering, address.type);
    Stmt store = {.kind = STMT_STORE, .address = address, .value = stmt->value};
    emit(lowering, (Stmt){.kind = STMT_LOAD, .address = address, .reg = old->reg});
    if (stmt->kind == STMT_RMW) {
        if (stmt->op != OP_SECOND)
            store.value = new_binary(lowering, stmt->op, old, stmt->value);
        emit(lowering, store);
    } else {
        const Expr *matches = new_register(lowering, TYPE_I32);
        emit_assign(lowering, matches->reg, new_binary(lowering, OP_EQ, old, stmt->expected));
        emit(lowering, (Stmt){.kind = STMT_IF, .value = matches});
        emit(lowering, store);
        emit(lowering, (Stmt){.kind = STMT_END});
        emit_assign(lowering, stmt->flag, matches);
    }
    emit_assign(lowering, stmt->reg, old);
}

/* Acquire the location, do the work, release it. */
static void emit_atomic_operation(Lowering *lowering, Stmt stmt) {
    stmt.order = ORDER_PLAIN;
    if (stmt.address.index) {
        const Expr *index = new_register(lowering, TYPE_I64);
        emit_assign(lowering, index->reg, stmt.address.index);
        stmt.address.index = index;
    }
    emit(lowering, (Stmt){.kind = STMT_LOCK, .address = stmt.address});
    if (stmt.kind == STMT_RMW || stmt.kind == STMT_CAS)
        emit_update(lowering, &stmt);
    else
        emit(lowering, stmt);
    emit(lowering, (Stmt){.kind = STMT_UNLOCK, .address = stmt.address});
}

/* Acquire and release a location that only this processor uses. */
static void emit_barrier(Lowering *lowering, uint32_t location) {
    emit(lowering, (Stmt){.kind = STMT_LOCK, .address.location = location});
    emit(lowering, (Stmt){.kind = STMT_UNLOCK, .address.location = location});
}

static void lower_thread(Program *program, Thread *thread, uint32_t barrier) {
    Lowering lowering = {.program = program};
    for (uint32_t i = 0; i < thread->register_count; i++)
        VECTOR_PUSH(lowering.registers, thread->registers[i]);
    for (uint32_t at = 0; at < thread->statement_count; at++) {
        const Stmt *stmt = &thread->statements[at];
        lowering.line = stmt->line;
        if (stmt->kind == STMT_FENCE)
            emit_barrier(&lowering, barrier);
        else if (stmt_features(program, stmt) & WOMM_ATOMIC)
            emit_atomic_operation(&lowering, *stmt);
        else
            emit(&lowering, *stmt);
    }
    *thread = (Thread){arena_copy(&program->arena, lowering.statements.items,
                                  lowering.statements.count * sizeof(Stmt)),
                       (uint32_t)lowering.statements.count,
                       arena_copy(&program->arena, lowering.registers.items,
                                  lowering.registers.count * sizeof(Register)),
                       (uint32_t)lowering.registers.count};
    thread_link(thread);
    free(lowering.statements.items);
    free(lowering.registers.items);
}

Program *womm_lower(const Program *original) {
    Program *program = program_derive(original);
    program->location_count += program->thread_count;
    program->locations = arena_alloc(&program->arena, program->location_count * sizeof(Location));
    for (uint32_t i = 0; i < original->location_count; i++)
        program->locations[i] = original->locations[i];
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const uint32_t barrier = original->location_count + t;
        program->locations[barrier].name =
            arena_format(&program->arena, "the barrier of P%" PRIu32, t);
        lower_thread(program, &program->threads[t], barrier);
    }
    return program;
}
