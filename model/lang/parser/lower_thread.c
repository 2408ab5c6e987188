/* Whole threads: their registers, initial values and finished statement lists. */
#include "model/lang/parser/lower.h"

#include <stdlib.h>

/* An undeclared register must not cut short anything that it can be loaded with. */
static ValueType undeclared_type(const Program *program) {
    for (uint32_t v = 0; v < program->variable_count; v++)
        if (type_size(program->variables[v].type) == 8)
            return TYPE_I64;
    return TYPE_I32;
}

static void add_locals(Lowering *lowering) {
    const ValueType otherwise = undeclared_type(lowering->parser->program);
    for (size_t i = 0; i < lowering->syntax->locals.count; i++) {
        const Local *local = &lowering->syntax->locals.items[i];
        const ValueType type = local->type.kind == KIND_VOID ? otherwise : local->type.value;
        if (local->is_private) {
            add_temporary(lowering, type);
        } else {
            const Register reg = {arena_string(lowering->arena, local->name->text), type, false};
            VECTOR_PUSH(lowering->slots, (Slot){.reg = reg, .range = range_static(0)});
        }
        lowering->slots.items[i].is_bool = local->type.kind == KIND_BOOL;
    }
}

static void emit_initial_values(Lowering *lowering, int32_t thread) {
    Parser *parser = lowering->parser;
    for (size_t i = 0; i < parser->initials.count; i++) {
        const Initial *initial = &parser->initials.items[i];
        if (initial->thread != thread)
            continue;
        const ValueType type = lowering->slots.items[initial->index].reg.type;
        const Value value = fit_literal(parser, initial->token, initial->value, type);
        lowering->token = initial->token;
        emit_assign(lowering, (int32_t)initial->index, constant_operand(lowering, value, type));
    }
}

static Thread finished_thread(const Lowering *lowering) {
    Thread thread = {.statement_count = (uint32_t)lowering->statements.count,
                     .register_count = (uint32_t)lowering->slots.count};
    thread.statements = arena_copy(lowering->arena, lowering->statements.items,
                                   thread.statement_count * sizeof(Stmt));
    thread.registers = arena_alloc(lowering->arena, thread.register_count * sizeof(Register));
    for (uint32_t r = 0; r < thread.register_count; r++)
        thread.registers[r] = lowering->slots.items[r].reg;
    thread_link(&thread);
    return thread;
}

static Thread lower_thread(Lowering *lowering, uint32_t number) {
    Parser *parser = lowering->parser;
    const ThreadSyntax *syntax = lowering->syntax = &parser->threads[number];
    lowering->token = syntax->name;
    lowering->statements.count = lowering->slots.count = lowering->temporaries = 0;
    lowering->jump = NO_REGISTER;
    lowering->aliases = arena_alloc(&parser->scratch, syntax->alias_count * sizeof(Pointer));
    add_locals(lowering);
    emit_initial_values(lowering, (int32_t)number);
    lower_body(lowering, syntax->body);
    return finished_thread(lowering);
}

void lower_threads(Lowering *lowering, Parser *parser) {
    Program *program = parser->program;
    lowering->parser = parser;
    lowering->arena = &program->arena;
    program->threads = arena_alloc(&program->arena, program->thread_count * sizeof(Thread));
    for (uint32_t t = 0; t < program->thread_count; t++)
        program->threads[t] = lower_thread(lowering, t);
}

void lowering_free(Lowering *lowering) {
    free(lowering->statements.items);
    free(lowering->slots.items);
    free(lowering->held.items);
    free(lowering->open.items);
    keyset_free(&lowering->endless);
}
