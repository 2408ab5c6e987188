/* Expressions: their accesses and assignments become statements, and what is left is pure. */
#include "model/lang/parser/lower.h"

static Operand lower(Lowering *lowering, const Node *node, int32_t into);

static Operand value_into(Lowering *lowering, const Node *node, int32_t into) {
    const Operand value = lower(lowering, node, into);
    if (!value.expr)
        FAIL_AT(lowering->parser, node->token, "this gives no value, but one is needed");
    return value;
}

Operand lower_value(Lowering *lowering, const Node *node) {
    return value_into(lowering, node, INTO_TEMPORARY);
}

void lower_effects(Lowering *lowering, const Node *node) {
    if (node->is_pointer)
        lower_pointer(lowering, node, NULL);
    else
        lower(lowering, node, INTO_NOWHERE);
}

static Operand guarded_operation(Lowering *lowering, const Node *node, Operand left,
                                 Operand right) {
    lowering->token = node->token;
    if ((node->op == OP_DIV || node->op == OP_MOD) && right.range.low <= 0 && right.range.high >= 0)
        emit_undef_if(lowering, compare_with_zero(lowering, OP_EQ, right), "division by zero");
    return binary_operand(lowering, node->op, left, right);
}

static Operand lower_binary(Lowering *lowering, const Node *node) {
    const Operand left = kept_across(lowering, lower_value(lowering, node->a), node->b);
    return guarded_operation(lowering, node, left, lower_value(lowering, node->b));
}

/* && and || need a branch only when it matters whether their right side is evaluated. */
static Operand lower_logical(Lowering *lowering, const Node *node) {
    const bool is_and = node->kind == NODE_AND;
    const Operand left = truth_operand(lowering, lower_value(lowering, node->a));
    if (left.range.is_static && left.range.low != is_and)
        return left;
    if (left.range.is_static || !node->b->acts) {
        const Operand right = truth_operand(lowering, lower_value(lowering, node->b));
        return left.range.is_static
                   ? right
                   : binary_operand(lowering, is_and ? OP_AND : OP_OR, left, right);
    }
    const size_t depth = lowering->open.count;
    const int32_t result = hold_scratch(lowering, TYPE_I32);
    emit_assign(lowering, result, left);
    const Operand so_far = register_operand(lowering, result);
    emit_if(lowering, is_and ? so_far : compare_with_zero(lowering, OP_EQ, so_far));
    emit_assign(lowering, result, truth_operand(lowering, lower_value(lowering, node->b)));
    emit_ends(lowering, depth);
    Operand value = register_operand(lowering, result);
    value.range = (Range){.low = 0, .high = 1};
    return value;
}

/* The type of the result depends on both arms, so the first one learns its register afterwards. */
static Operand lower_choice(Lowering *lowering, const Node *node) {
    const size_t depth = lowering->open.count;
    emit_if(lowering, lower_value(lowering, node->a));
    const Operand then = lower_value(lowering, node->b);
    const size_t first_arm = lowering->statements.count;
    emit(lowering, new_stmt(lowering, STMT_ASSIGN));
    emit_else(lowering);
    const Operand otherwise = lower_value(lowering, node->c);

    const ValueType type = operation_type(OP_ADD, then.type, otherwise.type);
    const int32_t result = hold_scratch(lowering, type);
    lowering->statements.items[first_arm].reg = result;
    lowering->statements.items[first_arm].value = then.expr;
    emit_assign(lowering, result, otherwise);
    emit_ends(lowering, depth);
    Operand value = register_operand(lowering, result);
    value.range =
        range_union(range_convert(then.range, type), range_convert(otherwise.range, type));
    return value;
}

static void lower_choice_of_effects(Lowering *lowering, const Node *node) {
    const size_t depth = lowering->open.count;
    emit_if(lowering, lower_value(lowering, node->a));
    lower_effects(lowering, node->b);
    emit_else(lowering);
    lower_effects(lowering, node->c);
    emit_ends(lowering, depth);
}

/* What `old op= b` assigns. */
static Operand updated(Lowering *lowering, const Node *node, Operand old) {
    old = kept_across(lowering, old, node->b);
    return guarded_operation(lowering, node, old, lower_value(lowering, node->b));
}

static Operand assign_register(Lowering *lowering, const Node *node, bool is_used) {
    const int32_t reg = (int32_t)node->a->index;
    Operand old = {0}, value;
    if (node->op == OP_SECOND) {
        const bool direct = !lowering->slots.items[reg].is_bool;
        value = value_into(lowering, node->b, direct ? reg : INTO_TEMPORARY);
    } else {
        old = register_operand(lowering, reg);
        if (node->kind == NODE_POSTFIX && is_used)
            old = saved_operand(lowering, old);
        value = updated(lowering, node, old);
    }
    lowering->token = node->token;
    if (value.expr->kind != EXPR_REGISTER || value.expr->reg != reg)
        emit_assign(lowering, reg, value);
    return node->kind == NODE_POSTFIX ? old : register_operand(lowering, reg);
}

/* As in herd7, `*x` is a plain access whatever x points to, so `*x += 1` is a load and a store. */
static Operand assign_memory(Lowering *lowering, const Node *node) {
    const Pointer pointer = lower_pointer(lowering, node->a->a, node->b);
    Operand old = {0}, value = {0};
    if (node->op == OP_SECOND)
        value = lower_value(lowering, node->b);
    lowering->token = node->a->token;
    const Address address = data_address(lowering, pointer);
    if (node->op != OP_SECOND) {
        old = emit_load(lowering, address, pointer.type, ORDER_PLAIN, INTO_TEMPORARY);
        value = updated(lowering, node, old);
    }
    emit_store(lowering, address, pointer.type, ORDER_PLAIN, value);
    return node->kind == NODE_POSTFIX ? old : cast_operand(lowering, value, pointer.type);
}

static Operand lower_dereference(Lowering *lowering, const Node *node, int32_t into) {
    const Pointer pointer = lower_pointer(lowering, node->a, NULL);
    lowering->token = node->token;
    return emit_load(lowering, data_address(lowering, pointer), pointer.type, ORDER_PLAIN, into);
}

/* `into` is a wish: an access at the top of the expression reads straight into that register. */
static Operand lower(Lowering *lowering, const Node *node, int32_t into) {
    visit(lowering, node);
    switch (node->kind) {
    case NODE_CONSTANT:
        return constant_operand(lowering, node->value, node->type.value);
    case NODE_REGISTER:
        return register_operand(lowering, (int32_t)node->index);
    case NODE_DEREFERENCE:
        return lower_dereference(lowering, node, into);
    case NODE_CAST:
        if (node->type.kind != KIND_VOID)
            return cast_operand(lowering, lower_value(lowering, node->a), node->type);
        lower_effects(lowering, node->a);
        return (Operand){0};
    case NODE_BINARY:
        return lower_binary(lowering, node);
    case NODE_AND:
    case NODE_OR:
        return lower_logical(lowering, node);
    case NODE_CHOICE:
        if (into != INTO_NOWHERE)
            return lower_choice(lowering, node);
        lower_choice_of_effects(lowering, node);
        return (Operand){0};
    case NODE_COMMA:
        lower_effects(lowering, node->a);
        return lower(lowering, node->b, into);
    case NODE_ASSIGN:
    case NODE_POSTFIX:
        return node->a->kind == NODE_REGISTER
                   ? assign_register(lowering, node, into != INTO_NOWHERE)
                   : assign_memory(lowering, node);
    case NODE_CALL:
        return lower_call(lowering, node, into);
    default:
        UNREACHABLE();
    }
}
