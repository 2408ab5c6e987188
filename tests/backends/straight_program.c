#include "tests/backends/straight_program.h"

#include <stdlib.h>

#include "model/support/alloc.h"
#include "model/support/hash.h"

enum {
    CHECKSUM = 0, /* a register */
    ARRAY_CELLS = 4,
    ARRAYS = 8
};

typedef struct Maker {
    Program *program;
    Thread *thread;
    Shape shape;
    Random random;
    VECTOR(Stmt) statements;
} Maker;

static uint32_t pick(Maker *maker, uint32_t bound) {
    return random_below(&maker->random, bound);
}

static ValueType any_type(Maker *maker) {
    return (ValueType)pick(maker, pick(maker, 3) ? TYPE_U64 + 1 : TYPE_U16 + 1);
}

/* Most are at the edges of a type or of some instruction's immediate field. */
static Value any_value(Maker *maker, ValueType type) {
    static const uint32_t edges[] = {0, 0, 1, 2, 5, 6, 7, 8, 12, 15, 16, 31, 32, 63};
    uint64_t bits = (UINT64_C(1) << edges[pick(maker, COUNT_OF(edges))]) - 1 + pick(maker, 3);
    if (pick(maker, 4) == 0)
        bits = random_next(&maker->random);
    return value_convert((Value)(pick(maker, 3) ? bits : -bits), type);
}

static const Expr *expr_new(Maker *maker, Expr expr) {
    return arena_copy(&maker->program->arena, &expr, sizeof expr);
}

static const Expr *constant(Maker *maker, ValueType type, Value value) {
    return expr_new(maker, (Expr){EXPR_CONSTANT, type, .constant = value});
}

static const Expr *reg_expr(Maker *maker, int32_t reg) {
    return expr_new(maker, (Expr){EXPR_REGISTER, maker->thread->registers[reg].type, .reg = reg});
}

static const Expr *binary(Maker *maker, Operator op, ValueType type, const Expr *left,
                          const Expr *right) {
    return expr_new(maker, (Expr){EXPR_BINARY, type, op, .left = left, .right = right});
}

static int32_t any_destination(Maker *maker) {
    return 1 + (int32_t)pick(maker, maker->shape.registers - 1);
}

static const Expr *any_expr(Maker *maker, uint32_t depth) {
    const ValueType type = any_type(maker);
    if (depth == 0 || pick(maker, 5) == 0)
        return pick(maker, 3) ? reg_expr(maker, pick(maker, 4) ? any_destination(maker) : CHECKSUM)
                              : constant(maker, type, any_value(maker, type));
    const Expr *left = any_expr(maker, depth - 1);
    if (pick(maker, 8) == 0)
        return expr_new(maker, (Expr){EXPR_CAST, type, .left = left});
    const Expr *right = pick(maker, 10) ? any_expr(maker, depth - 1) : left;
    const Operator op = (Operator)pick(maker, OP_GE + 1);
    return binary(maker, op, (ValueType)pick(maker, TYPE_U64 + 1), left, right);
}

static const Expr *any_condition(Maker *maker) {
    const Expr *left = any_expr(maker, maker->shape.depth);
    if (pick(maker, 5) == 0)
        return left;
    const Expr *right = pick(maker, 3) ? any_expr(maker, 0) : left;
    const Operator op = (Operator)(OP_EQ + pick(maker, OP_GE - OP_EQ + 1));
    return binary(maker, op, (ValueType)pick(maker, TYPE_U64 + 1), left, right);
}

static Address any_address(Maker *maker) {
    const Variable *variable = &maker->program->variables[pick(maker, maker->shape.variables)];
    Address address = {.location = variable->first_location, .type = variable->type};
    if (variable->is_array) {
        address.location += pick(maker, ARRAY_CELLS - 1);
        if (pick(maker, 2))
            address.index =
                binary(maker, OP_AND, TYPE_I64, any_expr(maker, 1), constant(maker, TYPE_I32, 1));
    }
    const ValueType part = any_type(maker);
    if (type_size(part) < type_size(variable->type) && pick(maker, 2)) {
        address.type = part;
        address.offset = type_size(part) * pick(maker, type_size(variable->type) / type_size(part));
    }
    return address;
}

static void add(Maker *maker, Stmt stmt) {
    stmt.line = (uint32_t)maker->statements.count + 1;
    VECTOR_PUSH(maker->statements, stmt);
}

static Stmt statement(StmtKind kind, int32_t reg, const Expr *value) {
    return (Stmt){.kind = kind, .reg = reg, .flag = NO_REGISTER, .value = value};
}

static void add_to_checksum(Maker *maker, int32_t reg) {
    if (reg == NO_REGISTER)
        return;
    const Expr *scaled =
        binary(maker, OP_MUL, TYPE_U64, reg_expr(maker, CHECKSUM), constant(maker, TYPE_I32, 31));
    add(maker, statement(STMT_ASSIGN, CHECKSUM,
                         binary(maker, OP_ADD, TYPE_U64, scaled, reg_expr(maker, reg))));
}

static void add_access(Maker *maker, StmtKind kind) {
    static const Operator updates[] = {OP_ADD, OP_SUB, OP_AND, OP_OR, OP_XOR, OP_SECOND};
    const bool keeps_result = kind != STMT_STORE && pick(maker, 6);
    Stmt stmt = statement(kind, keeps_result ? any_destination(maker) : NO_REGISTER, NULL);
    stmt.address = any_address(maker);
    stmt.op = updates[pick(maker, COUNT_OF(updates))];
    stmt.order = pick(maker, 2) ? ORDER_RELAXED : ORDER_SEQ_CST;
    if (kind <= STMT_STORE && pick(maker, 3) == 0)
        stmt.order = ORDER_PLAIN;
    if (kind != STMT_LOAD)
        stmt.value = any_expr(maker, 1);
    if (kind == STMT_CAS) { /* expecting what was just read, so that it often succeeds */
        Stmt load = statement(STMT_LOAD, any_destination(maker), NULL);
        load.address = stmt.address;
        if (!stmt.address.index)
            add(maker, load);
        stmt.expected = reg_expr(maker, load.reg);
        stmt.failure_order = ORDER_RELAXED;
        stmt.flag = any_destination(maker);
    }
    add(maker, stmt);
    add_to_checksum(maker, stmt.reg);
    add_to_checksum(maker, stmt.flag);
}

static void add_statement(Maker *maker, uint32_t nesting) {
    const uint32_t choice = pick(maker, 12);
    if (choice < 4) {
        add_access(maker, (StmtKind)(STMT_LOAD + choice));
    } else if (choice < 6 && nesting < 3) {
        add(maker, statement(STMT_IF, NO_REGISTER, any_condition(maker)));
        add_statement(maker, nesting + 1);
        if (pick(maker, 2)) {
            add(maker, statement(STMT_ELSE, NO_REGISTER, NULL));
            add_statement(maker, nesting + 1);
        }
        add(maker, statement(STMT_END, NO_REGISTER, NULL));
    } else {
        const int32_t reg = any_destination(maker);
        add(maker, statement(STMT_ASSIGN, reg, any_expr(maker, maker->shape.depth)));
        add_to_checksum(maker, reg);
    }
}

static void observe(Program *program, const char *name, int32_t thread, uint32_t index,
                    ValueType type) {
    program->observed[program->observed_count++] = (Observed){name, thread, index, type};
    program->outcome_width = program->observed_count;
}

static void make_registers(Maker *maker) {
    Arena *arena = &maker->program->arena;
    maker->thread->register_count = maker->shape.registers;
    maker->thread->registers = arena_alloc(arena, maker->shape.registers * sizeof(Register));
    for (uint32_t reg = 0; reg < maker->shape.registers; reg++) {
        const ValueType type = reg == CHECKSUM ? TYPE_U64 : any_type(maker);
        maker->thread->registers[reg] =
            (Register){.name = arena_format(arena, "r%u", reg), .type = type};
        if (reg % 2 == 0 && maker->program->observed_count < MAX_OBSERVED - MAX_LOCATIONS)
            observe(maker->program, arena_format(arena, "0:r%u", reg), 0, reg, type);
    }
}

static void make_variables(Maker *maker) {
    Program *program = maker->program;
    program->variable_count = maker->shape.variables;
    program->variables = arena_alloc(&program->arena, program->variable_count * sizeof(Variable));
    program->locations = arena_alloc(&program->arena, MAX_LOCATIONS * sizeof(Location));
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const bool is_array = v % 2 == 1 && v < 2 * ARRAYS;
        const ValueType type = any_type(maker);
        program->variables[v] =
            (Variable){arena_format(&program->arena, "v%u", v), type, program->location_count,
                       is_array ? ARRAY_CELLS : 1, .is_array = is_array};
        for (uint32_t cell = 0; cell < program->variables[v].cells; cell++) {
            const char *name = arena_format(&program->arena, "v%u_%u", v, cell);
            observe(program, name, -1, program->location_count, type);
            program->locations[program->location_count++] =
                (Location){name, v, any_value(maker, type)};
        }
    }
}

Program *straight_program(uint64_t seed, Shape shape) {
    Program *program = program_new();
    program->name = arena_format(&program->arena, "straight-%llu", (unsigned long long)seed);
    program->thread_count = 1;
    program->threads = arena_alloc(&program->arena, sizeof(Thread));
    program->observed = arena_alloc(&program->arena, MAX_OBSERVED * sizeof(Observed));
    Maker maker = {
        .program = program, .thread = program->threads, .shape = shape, .random = {seed}};
    make_registers(&maker);
    make_variables(&maker);
    if (shape.one_branch)
        add(&maker, statement(STMT_IF, NO_REGISTER,
                              binary(&maker, OP_EQ, TYPE_I32, reg_expr(&maker, CHECKSUM),
                                     constant(&maker, TYPE_I32, 0))));
    while (maker.statements.count < shape.statements)
        add_statement(&maker, 0);
    if (shape.one_branch)
        add(&maker, statement(STMT_END, NO_REGISTER, NULL));
    for (uint32_t reg = 1; reg < shape.registers; reg += 1 + (shape.registers < 100))
        add_to_checksum(&maker, (int32_t)reg);
    maker.thread->statement_count = (uint32_t)maker.statements.count;
    maker.thread->statements =
        arena_copy(&program->arena, maker.statements.items, maker.statements.count * sizeof(Stmt));
    thread_link(maker.thread);
    free(maker.statements.items);
    return program;
}
