#include "model/lang/print.h"

#include <inttypes.h>
#include <string.h>

#include "model/lang/c_types.h"
#include "model/lang/outcome.h"

/* ---- Expressions ---- */

static ValueType c_type_of(const Expr *expr) {
    return expr->kind == EXPR_BINARY && operator_compares(expr->op) ? TYPE_I32 : expr->type;
}

static void print_constant(Text *out, Value value, ValueType type) {
    const char *suffix = type == TYPE_U32   ? "U"
                         : type == TYPE_I64 ? "LL"
                         : type == TYPE_U64 ? "ULL"
                                            : "";
    if ((type == TYPE_I32 && value == INT32_MIN) || (type == TYPE_I64 && value == INT64_MIN)) {
        text_printf(out, "(%" PRId64 "%s - 1)", value + 1, suffix); /* C has no such literal */
        return;
    }
    value_format(out, value, type);
    text_append(out, suffix);
}

static void print_operand(Text *out, const Thread *thread, const Expr *expr, bool bare) {
    const bool parenthesised = !bare && expr->kind == EXPR_BINARY;
    text_append(out, parenthesised ? "(" : "");
    print_expr(out, thread, expr);
    text_append(out, parenthesised ? ")" : "");
}

static void print_cast(Text *out, const Thread *thread, ValueType type, const Expr *operand) {
    text_printf(out, "(%s)", c_type_name(type));
    print_operand(out, thread, operand, false);
}

/* Casts appear only where C would otherwise compute in another type. */
static void print_binary(Text *out, const Thread *thread, const Expr *expr) {
    const Expr *left = expr->left, *right = expr->right;
    const bool cast = operation_type(expr->op, c_type_of(left), c_type_of(right)) != expr->type;
    if (cast && c_type_of(left) != expr->type)
        print_cast(out, thread, expr->type, left);
    else
        print_operand(out, thread, left,
                      left->kind == EXPR_BINARY && !operator_compares(expr->op) &&
                          operator_precedence(left->op) == operator_precedence(expr->op));
    text_printf(out, " %s ", operator_symbol(expr->op));
    if (operation_type(expr->op, cast ? expr->type : c_type_of(left), c_type_of(right)) !=
        expr->type)
        print_cast(out, thread, expr->type, right);
    else
        print_operand(out, thread, right, false);
}

void print_expr(Text *out, const Thread *thread, const Expr *expr) {
    switch (expr->kind) {
    case EXPR_CONSTANT:
        print_constant(out, expr->constant, expr->type);
        break;
    case EXPR_REGISTER:
        text_append(out, thread->registers[expr->reg].name);
        break;
    case EXPR_CAST:
        print_cast(out, thread, expr->type, expr->left);
        break;
    case EXPR_BINARY:
        print_binary(out, thread, expr);
        break;
    }
}

/* ---- Statements ---- */

typedef struct Printer {
    Text *out;
    const Program *program;
    const Thread *thread;
} Printer;

static void print_cell(const Printer *printer, const Address *address) {
    const Variable *variable = address_variable(printer->program, address);
    const uint32_t cell = address->location - variable->first_location;
    text_printf(printer->out, "%s[", variable->name);
    if (cell > 0 || !address->index)
        text_printf(printer->out, address->index ? "%u + " : "%u", cell);
    if (address->index)
        print_operand(printer->out, printer->thread, address->index, cell == 0);
    text_append_char(printer->out, ']');
}

static bool is_indexed(const Printer *printer, const Address *address) {
    return address->index || address_variable(printer->program, address)->is_array;
}

static void print_address(const Printer *printer, const Stmt *stmt) {
    const Address *address = &stmt->address;
    if (address_is_mixed_size(printer->program, address))
        text_printf(printer->out, "(%s%s *)", stmt->order == ORDER_PLAIN ? "" : "_Atomic ",
                    c_type_name(address->type));
    if (is_indexed(printer, address)) {
        text_append_char(printer->out, '&');
        print_cell(printer, address);
    } else {
        text_append(printer->out, address_variable(printer->program, address)->name);
    }
    if (address->offset > 0)
        text_printf(printer->out, " + %u", address->offset / type_size(address->type));
}

static void print_plain_access(const Printer *printer, const Stmt *stmt) {
    const bool is_mixed = address_is_mixed_size(printer->program, &stmt->address);
    if (!is_mixed && is_indexed(printer, &stmt->address)) {
        print_cell(printer, &stmt->address);
    } else {
        text_append(printer->out, is_mixed ? "*(" : "*");
        print_address(printer, stmt);
        text_append(printer->out, is_mixed ? ")" : "");
    }
    if (stmt->kind == STMT_STORE) {
        text_append(printer->out, " = ");
        print_expr(printer->out, printer->thread, stmt->value);
    }
}

static void print_target(const Printer *printer, int32_t reg) {
    if (reg != NO_REGISTER)
        text_printf(printer->out, "%s = ", printer->thread->registers[reg].name);
}

static const char *function_name(const Stmt *stmt) {
    static const char *const updates[] = {
        [OP_ADD] = "fetch_add", [OP_SUB] = "fetch_sub", [OP_AND] = "fetch_and",
        [OP_OR] = "fetch_or",   [OP_XOR] = "fetch_xor", [OP_SECOND] = "exchange"};
    if (stmt->kind == STMT_CAS)
        return stmt->weak ? "compare_exchange_weak" : "compare_exchange_strong";
    return stmt->kind == STMT_RMW ? updates[stmt->op] : stmt->kind == STMT_LOAD ? "load" : "store";
}

/* `expected` names the register that a compare-exchange passes by address. */
static void print_atomic_call(const Printer *printer, const Stmt *stmt, const char *expected) {
    Text *out = printer->out;
    text_printf(out, "atomic_%s_explicit(", function_name(stmt));
    print_address(printer, stmt);
    if (expected)
        text_printf(out, ", &%s", expected);
    if (stmt->kind != STMT_LOAD) {
        text_append(out, ", ");
        print_expr(out, printer->thread, stmt->value);
    }
    text_printf(out, ", memory_order_%s", order_name(stmt->order));
    if (expected)
        text_printf(out, ", memory_order_%s", order_name(stmt->failure_order));
    text_append_char(out, ')');
}

/* C keeps the expected value and the value read in one register. Otherwise it takes a scratch one,
 * whose name holds its type because a thread has only one register of each name. */
static void print_cas(const Printer *printer, const Stmt *stmt) {
    Text *out = printer->out;
    if (stmt->expected->kind == EXPR_REGISTER && stmt->expected->reg == stmt->reg) {
        print_target(printer, stmt->flag);
        print_atomic_call(printer, stmt, printer->thread->registers[stmt->reg].name);
        text_append_char(out, ';');
        return;
    }
    const char *type = c_type_name(stmt->address.type);
    Text scratch = {0};
    text_printf(&scratch, "_expected_%s", type);
    text_printf(out, "{ %s %s = ", type, text_string(&scratch));
    print_expr(out, printer->thread, stmt->expected);
    text_append(out, "; ");
    print_target(printer, stmt->flag);
    print_atomic_call(printer, stmt, text_string(&scratch));
    text_append(out, "; ");
    if (stmt->reg != NO_REGISTER && stmt->reg != stmt->flag) {
        print_target(printer, stmt->reg);
        text_printf(out, "%s; ", text_string(&scratch));
    }
    text_append_char(out, '}');
    text_free(&scratch);
}

static void print_access(const Printer *printer, const Stmt *stmt) {
    if (stmt->kind != STMT_STORE)
        print_target(printer, stmt->reg);
    if (stmt->order == ORDER_PLAIN)
        print_plain_access(printer, stmt);
    else
        print_atomic_call(printer, stmt, NULL);
    text_append_char(printer->out, ';');
}

static void print_undef(Text *out, const char *cause) {
    if (!cause || strcmp(cause, "undef()") == 0)
        text_append(out, "undef();");
    else
        text_printf(out, "undef(\"%s\");", cause);
}

void print_stmt(Text *out, const Program *program, const Thread *thread, const Stmt *stmt) {
    const Printer printer = {out, program, thread};
    switch (stmt->kind) {
    case STMT_ASSIGN:
        print_target(&printer, stmt->reg);
        print_expr(out, thread, stmt->value);
        text_append_char(out, ';');
        break;
    case STMT_LOAD:
    case STMT_STORE:
    case STMT_RMW:
        print_access(&printer, stmt);
        break;
    case STMT_CAS:
        print_cas(&printer, stmt);
        break;
    case STMT_FENCE:
        text_printf(out, "atomic_thread_fence(memory_order_%s);", order_name(stmt->order));
        break;
    case STMT_LOCK:
    case STMT_UNLOCK:
        text_append(out, stmt->kind == STMT_LOCK ? "mtx_lock(" : "mtx_unlock(");
        print_address(&printer, stmt);
        text_append(out, ");");
        break;
    case STMT_UNDEF:
        print_undef(out, stmt->cause);
        break;
    case STMT_BOUND:
        text_append(out, "loop_bound();");
        break;
    case STMT_IF:
        text_append(out, "if (");
        print_expr(out, thread, stmt->value);
        text_append(out, ") {");
        break;
    case STMT_ELSE:
        text_append(out, "} else {");
        break;
    case STMT_END:
        text_append_char(out, '}');
        break;
    }
}
