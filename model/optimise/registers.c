/* Register operations (thesis, 8.3). They leave the event structure as it is, so Lemma 5 makes them
 * sound; they are here because they expose work for the other passes. */
#include <stddef.h>

#include "model/optimise/passes.h"

/* `r op r` that is the same whatever r holds. */
static bool cancels(const Expr *expr) {
    return (operator_compares(expr->op) || expr->op == OP_SUB || expr->op == OP_XOR) &&
           expr->left->kind == EXPR_REGISTER && expr->right->kind == EXPR_REGISTER &&
           expr->left->reg == expr->right->reg;
}

/* Whether the outermost operation can be done now. */
static bool folds(const Expr *expr) {
    if (expr->kind == EXPR_CAST)
        return expr->left->kind == EXPR_CONSTANT;
    return expr->kind == EXPR_BINARY && (cancels(expr) || (expr->left->kind == EXPR_CONSTANT &&
                                                           expr->right->kind == EXPR_CONSTANT));
}

static bool has_fold(const Expr *expr) {
    return expr && (folds(expr) || has_fold(expr->left) || has_fold(expr->right));
}

/* The expression with `replacement` for `reg`, folded. */
static const Expr *rewrite(Program *program, const Expr *expr, int32_t reg,
                           const Expr *replacement) {
    if (!expr || expr->kind == EXPR_CONSTANT)
        return expr;
    if (expr->kind == EXPR_REGISTER)
        return expr->reg == reg ? replacement : expr;
    Expr copy = *expr;
    copy.left = rewrite(program, expr->left, reg, replacement);
    copy.right = rewrite(program, expr->right, reg, replacement);
    if (copy.left == expr->left && copy.right == expr->right && !folds(expr))
        return expr;
    if (!folds(&copy))
        return arena_copy(&program->arena, &copy, sizeof copy);
    const Value value = copy.left->kind == EXPR_CONSTANT ? expr_evaluate(&copy, NULL)
                                                         : value_apply(copy.op, copy.type, 0, 0);
    return constant_in(program, value, copy.type);
}

static void rewrite_statement(Program *program, Stmt *stmt, int32_t reg, const Expr *replacement) {
    stmt->value = rewrite(program, stmt->value, reg, replacement);
    stmt->expected = rewrite(program, stmt->expected, reg, replacement);
    stmt->address.index = rewrite(program, stmt->address.index, reg, replacement);
}

/* r = v; ... r ...   becomes   r = v; ... v ...   for a constant or a register v. */

static bool propagation_applies(const Site *site) {
    const Stmt *assignment = site->first;
    if (assignment->kind != STMT_ASSIGN ||
        register_set_has(&site->between.written, assignment->reg))
        return false;
    const RegisterSet used = registers_read(site->second);
    if (!register_set_has(&used, assignment->reg))
        return false;
    const Register *registers = site->program->threads[site->thread].registers;
    const Expr *source = assignment->value;
    return source->kind == EXPR_CONSTANT ||
           (source->kind == EXPR_REGISTER && source->reg != assignment->reg &&
            registers[source->reg].type == registers[assignment->reg].type &&
            !register_set_has(&site->between.written, source->reg));
}

static void propagate(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    const Stmt *assignment = &thread->statements[first];
    const Expr *source = assignment->value;
    if (source->kind == EXPR_CONSTANT)
        source = constant_in(program, source->constant, thread->registers[assignment->reg].type);
    rewrite_statement(program, &thread->statements[second], assignment->reg, source);
}

const Rule register_propagation = {"register propagation", .applies = propagation_applies,
                                   .apply = propagate};

/* Operations on constants are done, and a branch that is decided or empty goes. */

static bool is_idle_branch(const Stmt *stmt) {
    return stmt->kind == STMT_IF &&
           (stmt->value->kind == EXPR_CONSTANT || stmt[1].kind == STMT_END ||
            (stmt[1].kind == STMT_ELSE && stmt[2].kind == STMT_END));
}

static bool folding_applies(const Site *site) {
    const Stmt *stmt = site->second;
    return is_idle_branch(stmt) || has_fold(stmt->value) || has_fold(stmt->expected) ||
           has_fold(stmt->address.index);
}

static void remove_branch(Thread *thread, uint32_t at) {
    const Stmt *branch = &thread->statements[at];
    const uint32_t middle = branch->partner;
    const bool has_else = thread->statements[middle].kind == STMT_ELSE;
    const uint32_t end = has_else ? thread->statements[middle].partner : middle;
    if (branch->value->kind == EXPR_CONSTANT && branch->value->constant != 0) {
        remove_statements(thread, middle, end - middle + 1);
        remove_statements(thread, at, 1);
    } else {
        remove_statements(thread, end, has_else);
        remove_statements(thread, at, middle - at + 1);
    }
}

static void fold(Program *program, Thread *thread, uint32_t first, uint32_t second) {
    (void)first;
    if (is_idle_branch(&thread->statements[second]))
        remove_branch(thread, second);
    else
        rewrite_statement(program, &thread->statements[second], NO_REGISTER, NULL);
}

const Rule constant_folding = {"folding", .single = true, .applies = folding_applies,
                               .apply = fold};
