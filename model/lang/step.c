#include "model/lang/step.h"

#include <stddef.h>

static void assign(const Thread *thread, Value *registers, int32_t reg, Value value) {
    if (reg != NO_REGISTER)
        registers[reg] = value_convert(value, thread->registers[reg].type);
}

static Action evaluate_action(const Stmt *stmt, const Value *registers) {
    const Address *address = &stmt->address;
    Action action = {.stmt = stmt, .location = address->location};
    if (address->index)
        action.location += (uint32_t)expr_evaluate(address->index, registers);
    if (stmt->value)
        action.value = value_convert(expr_evaluate(stmt->value, registers), address->type);
    if (stmt->expected)
        action.expected = value_convert(expr_evaluate(stmt->expected, registers), address->type);
    return action;
}

Action step_to_action(const Thread *thread, uint32_t *pc, Value *registers) {
    for (; *pc < thread->statement_count; ++*pc) {
        const Stmt *stmt = &thread->statements[*pc];
        switch (stmt->kind) {
        case STMT_ASSIGN:
            assign(thread, registers, stmt->reg, expr_evaluate(stmt->value, registers));
            break;
        case STMT_IF:
            if (expr_evaluate(stmt->value, registers) == 0)
                *pc = stmt->partner;
            break;
        case STMT_ELSE:
            *pc = stmt->partner;
            break;
        case STMT_END:
            break;
        default:
            return evaluate_action(stmt, registers);
        }
    }
    return (Action){.stmt = NULL};
}

void step_past_action(const Thread *thread, uint32_t *pc, Value *registers, Value read,
                      bool succeeded) {
    const Stmt *stmt = &thread->statements[(*pc)++];
    if (stmt->kind == STMT_LOAD || stmt->kind == STMT_RMW || stmt->kind == STMT_CAS)
        assign(thread, registers, stmt->reg, value_convert(read, stmt->address.type));
    if (stmt->kind == STMT_CAS)
        assign(thread, registers, stmt->flag, succeeded);
}

Value action_written(const Action *action, Value read) {
    const Stmt *stmt = action->stmt;
    if (stmt->kind != STMT_RMW)
        return action->value;
    return value_apply(stmt->op, stmt->address.type, read, action->value);
}
