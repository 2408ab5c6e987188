#include "model/lang/constants.h"

#include "model/support/keyset.h"

static void add_value(KeySet *seen, Value value) {
    keyset_add(seen, &value, sizeof value, NULL);
}

static void add_expr(KeySet *seen, const Expr *expr) {
    if (!expr)
        return;
    if (expr->kind == EXPR_CONSTANT)
        add_value(seen, expr->constant);
    add_expr(seen, expr->left);
    add_expr(seen, expr->right);
}

static void add_prop(KeySet *seen, const Prop *prop) {
    if (!prop)
        return;
    if (prop->kind == PROP_IS)
        add_value(seen, prop->value);
    add_prop(seen, prop->left);
    add_prop(seen, prop->right);
}

Constants program_constants(const Program *program) {
    KeySet seen = {0};
    add_value(&seen, 0);
    for (uint32_t i = 0; i < program->location_count; i++)
        add_value(&seen, program->locations[i].initial);
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *stmt = &program->threads[t].statements[at];
            add_expr(&seen, stmt->value);
            add_expr(&seen, stmt->expected);
            add_expr(&seen, stmt->address.index);
        }
    add_prop(&seen, program->filter);
    add_prop(&seen, program->condition);

    Constants constants = {0};
    for (size_t i = 0; i < seen.keys.count; i++)
        VECTOR_PUSH(constants, *(const Value *)seen.keys.items[i].bytes);
    keyset_free(&seen);
    return constants;
}
