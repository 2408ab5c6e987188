/* Pure expressions, typed as C types them. Only operations on literals are folded, so that every
 * dependency that the test wrote survives. */
#include "model/lang/parser/lower.h"

static const Expr *new_expr(Lowering *lowering, Expr expr) {
    return arena_copy(lowering->arena, &expr, sizeof expr);
}

Operand constant_operand(Lowering *lowering, Value value, ValueType type) {
    const Expr expr = {.kind = EXPR_CONSTANT, .type = type, .constant = value_convert(value, type)};
    return (Operand){new_expr(lowering, expr), type, range_static(expr.constant)};
}

Operand register_operand(Lowering *lowering, int32_t reg) {
    const Slot *slot = &lowering->slots.items[reg];
    const Expr expr = {.kind = EXPR_REGISTER, .type = slot->reg.type, .reg = reg};
    return (Operand){new_expr(lowering, expr), expr.type, slot->range};
}

Operand cast_operand(Lowering *lowering, Operand operand, CType type) {
    if (type.kind == KIND_BOOL)
        operand = truth_operand(lowering, operand);
    if (operand.type == type.value)
        return operand;
    if (operand.expr->kind == EXPR_CONSTANT)
        return constant_operand(lowering, operand.expr->constant, type.value);
    const Expr expr = {.kind = EXPR_CAST, .type = type.value, .left = operand.expr};
    return (Operand){new_expr(lowering, expr), expr.type, range_convert(operand.range, expr.type)};
}

Operand binary_operand(Lowering *lowering, Operator op, Operand left, Operand right) {
    const ValueType type = operation_type(op, left.type, right.type);
    const ValueType result = operator_compares(op) ? TYPE_I32 : type;
    const Range range =
        range_apply(op, type, left.range, right.range, expr_equal(left.expr, right.expr));
    if (left.expr->kind == EXPR_CONSTANT && right.expr->kind == EXPR_CONSTANT)
        return constant_operand(lowering, range.low, result);
    const Expr expr = {
        .kind = EXPR_BINARY, .type = type, .op = op, .left = left.expr, .right = right.expr};
    return (Operand){new_expr(lowering, expr), result, range};
}

Operand compare_with_zero(Lowering *lowering, Operator op, Operand operand) {
    return binary_operand(lowering, op, operand, constant_operand(lowering, 0, TYPE_I32));
}

Operand truth_operand(Lowering *lowering, Operand operand) {
    if (operand.type == TYPE_I32 && operand.range.low >= 0 && operand.range.high <= 1)
        return operand;
    return compare_with_zero(lowering, OP_NE, operand);
}

Operand saved_operand(Lowering *lowering, Operand operand) {
    const Expr *expr = operand.expr;
    if (!expr || expr->kind == EXPR_CONSTANT ||
        (expr->kind == EXPR_REGISTER && lowering->slots.items[expr->reg].is_scratch))
        return operand;
    const int32_t reg = hold_scratch(lowering, operand.type);
    emit_assign(lowering, reg, operand);
    return register_operand(lowering, reg);
}

Operand kept_across(Lowering *lowering, Operand operand, const Node *later) {
    return later && later->assigns ? saved_operand(lowering, operand) : operand;
}
