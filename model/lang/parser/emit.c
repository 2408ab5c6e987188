/* The statements and registers of the thread that is being lowered. */
#include "model/lang/parser/lower.h"

enum {
    MAX_WORK = 1 << 19 /* syntax nodes in all threads, counting each unrolled copy */
};

void visit(Lowering *lowering, const Node *node) {
    lowering->token = node->token;
    if (++lowering->work > MAX_WORK)
        fail_limit(lowering->parser, node->token, "operations once loops are unrolled", MAX_WORK);
}

Stmt new_stmt(const Lowering *lowering, StmtKind kind) {
    return (Stmt){
        .kind = kind, .line = lowering->token->line, .reg = NO_REGISTER, .flag = NO_REGISTER};
}

static void forget(Lowering *lowering, int32_t reg) {
    if (reg != NO_REGISTER)
        lowering->slots.items[reg].range = range_of_type(lowering->slots.items[reg].reg.type);
}

void forget_since(Lowering *lowering, size_t first) {
    for (size_t i = first; i < lowering->statements.count; i++) {
        forget(lowering, lowering->statements.items[i].reg);
        forget(lowering, lowering->statements.items[i].flag);
    }
}

void emit(Lowering *lowering, Stmt stmt) {
    if (lowering->statements.count == MAX_STATEMENTS)
        fail_limit(lowering->parser, lowering->token,
                   "statements in a thread once loops are unrolled", MAX_STATEMENTS);
    VECTOR_PUSH(lowering->statements, stmt);
    forget_since(lowering, lowering->statements.count - 1);
}

void emit_assign(Lowering *lowering, int32_t reg, Operand value) {
    Slot *slot = &lowering->slots.items[reg];
    if (slot->is_bool)
        value = truth_operand(lowering, value);
    Stmt stmt = new_stmt(lowering, STMT_ASSIGN);
    stmt.reg = reg;
    stmt.value = value.expr;
    emit(lowering, stmt);
    slot->range = range_convert(value.range, slot->reg.type);
}

void emit_if(Lowering *lowering, Operand condition) {
    if (lowering->open.count == MAX_BRANCH_DEPTH)
        fail_limit(lowering->parser, lowering->token, "nested branches once loops are unrolled",
                   MAX_BRANCH_DEPTH);
    VECTOR_PUSH(lowering->open, lowering->statements.count);
    Stmt stmt = new_stmt(lowering, STMT_IF);
    stmt.value = condition.expr;
    emit(lowering, stmt);
}

void emit_else(Lowering *lowering) {
    forget_since(lowering, lowering->open.items[lowering->open.count - 1]);
    emit(lowering, new_stmt(lowering, STMT_ELSE));
}

void emit_ends(Lowering *lowering, size_t depth) {
    if (lowering->open.count > depth)
        forget_since(lowering, lowering->open.items[depth]);
    for (; lowering->open.count > depth; lowering->open.count--)
        emit(lowering, new_stmt(lowering, STMT_END));
}

void emit_undef_if(Lowering *lowering, Operand condition, const char *cause) {
    const size_t depth = lowering->open.count;
    if (!condition.range.is_static)
        emit_if(lowering, condition);
    Stmt stmt = new_stmt(lowering, STMT_UNDEF);
    stmt.cause = cause;
    emit(lowering, stmt);
    emit_ends(lowering, depth);
}

static bool name_is_taken(const Lowering *lowering, const char *name) {
    for (size_t i = 0; i < lowering->syntax->locals.count; i++)
        if (token_is(lowering->syntax->locals.items[i].name, name))
            return true;
    return find_shared(lowering->parser, name) >= 0;
}

int32_t add_temporary(Lowering *lowering, ValueType type) {
    if (lowering->slots.count == MAX_REGISTERS)
        fail_limit(lowering->parser, lowering->token, "registers in a thread", MAX_REGISTERS);
    const char *name;
    do
        name = arena_format(lowering->arena, "_t%u", lowering->temporaries++);
    while (name_is_taken(lowering, name));
    VECTOR_PUSH(lowering->slots, (Slot){.reg = {name, type, true}, .range = range_of_type(type)});
    return (int32_t)lowering->slots.count - 1;
}

static int32_t free_scratch(Lowering *lowering, ValueType type) {
    for (size_t i = 0; i < lowering->slots.count; i++) {
        const Slot *slot = &lowering->slots.items[i];
        if (slot->is_scratch && !slot->is_held && slot->reg.type == type)
            return (int32_t)i;
    }
    return add_temporary(lowering, type);
}

int32_t hold_scratch(Lowering *lowering, ValueType type) {
    const int32_t reg = free_scratch(lowering, type);
    lowering->slots.items[reg].is_scratch = lowering->slots.items[reg].is_held = true;
    VECTOR_PUSH(lowering->held, reg);
    return reg;
}

void release_scratch(Lowering *lowering, size_t count) {
    while (lowering->held.count > count)
        lowering->slots.items[lowering->held.items[--lowering->held.count]].is_held = false;
}
