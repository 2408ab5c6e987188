#include "backends/cc/c_source.h"

#include <inttypes.h>
#include <string.h>

#include "backends/order.h"
#include "backends/rows.h"
#include "model/support/alloc.h"
#include "model/support/embed.h"

EMBED(cc_abi, "backends/runtime/abi.h");
EMBED(cc_prelude, "backends/cc/prelude.inc");

/* Registers and variables are called by their numbers, so that no name of a test's reaches C. */
typedef struct CWriter {
    Text *out;
    const Program *program;
    const Thread *thread;
    int depth;
} CWriter;

static const char *type_name(ValueType type) {
    static const char *const names[] = {
        [TYPE_I32] = "i32", [TYPE_U32] = "u32", [TYPE_I64] = "i64", [TYPE_U64] = "u64",
        [TYPE_I8] = "i8",   [TYPE_U8] = "u8",   [TYPE_I16] = "i16", [TYPE_U16] = "u16"};
    return names[type];
}

static void write_expr(const CWriter *writer, const Expr *expr);

static void write_as(const CWriter *writer, const char *type, const Expr *expr) {
    text_printf(writer->out, "(%s)", type);
    write_expr(writer, expr);
}

/* Whatever can overflow is computed unsigned, where C wraps as the test language does. */
static void write_binary(const CWriter *writer, const Expr *expr) {
    const Operator op = expr->op;
    const char *type = type_name(expr->type);
    const bool divides = op == OP_DIV || op == OP_MOD;
    const bool wraps = op == OP_ADD || op == OP_SUB || op == OP_MUL || op == OP_SHL;
    const char *operands = !wraps ? type : type_size(expr->type) == 8 ? "u64" : "u32";
    if (divides)
        text_printf(writer->out, "%s_%s(", op == OP_DIV ? "div" : "mod", type);
    else
        text_printf(writer->out, "(%s)(", type);
    write_as(writer, operands, expr->left);
    text_printf(writer->out, " %s (", divides ? "," : operator_symbol(op));
    write_as(writer, operands, expr->right);
    if (op == OP_SHL || op == OP_SHR)
        text_printf(writer->out, " & %u", 8 * type_size(expr->type) - 1);
    text_append(writer->out, "))");
}

static void write_expr(const CWriter *writer, const Expr *expr) {
    if (expr->kind == EXPR_REGISTER)
        text_printf(writer->out, "r%d", expr->reg);
    else if (expr->kind == EXPR_CAST)
        write_as(writer, type_name(expr->type), expr->left);
    else if (expr->kind == EXPR_BINARY)
        write_binary(writer, expr);
    else if (expr->constant == INT64_MIN)
        text_append(writer->out, "INT64_MIN");
    else
        text_printf(writer->out, "%" PRId64, expr->constant);
}

static void write_pointer(const CWriter *writer, const Address *address, bool atomic) {
    const Variable *variable = address_variable(writer->program, address);
    const uint32_t cell_size = type_size(variable->type);
    text_printf(writer->out, "(%s_%s *)(void *)(v%td + offset", atomic ? "atomic" : "plain",
                type_name(address->type), variable - writer->program->variables);
    if (address->location != variable->first_location)
        text_printf(writer->out, " + %u",
                    (address->location - variable->first_location) * cell_size);
    if (address->index) {
        text_printf(writer->out, " + %u * ", cell_size);
        write_as(writer, "u32", address->index);
    }
    if (type_size(address->type) != cell_size)
        text_printf(writer->out, " + PART(%u, %u, %u)", cell_size, type_size(address->type),
                    address->offset);
    text_append_char(writer->out, ')');
}

static void write_order(const CWriter *writer, Order order) {
    text_printf(writer->out, ", memory_order_%s",
                order_name(order == ORDER_PLAIN ? ORDER_RELAXED : order));
}

static void write_destination(const CWriter *writer, int32_t reg) {
    if (reg == NO_REGISTER)
        text_append(writer->out, "(void)");
    else
        text_printf(writer->out, "r%d = (%s)", reg, type_name(writer->thread->registers[reg].type));
}

/* C refuses a load that releases and a store that acquires. */
static Order valid_order(const Stmt *stmt, Order order) {
    if (stmt->kind == STMT_RMW || order == ORDER_SEQ_CST)
        return order;
    if (stmt->kind == STMT_STORE)
        return order_releases(order) ? ORDER_RELEASE : ORDER_RELAXED;
    return order_acquires(order) ? ORDER_ACQUIRE : ORDER_RELAXED;
}

static void write_access(const CWriter *writer, const Stmt *stmt) {
    static const char *const updates[] = {
        [OP_ADD] = "fetch_add", [OP_SUB] = "fetch_sub", [OP_AND] = "fetch_and",
        [OP_OR] = "fetch_or",   [OP_XOR] = "fetch_xor", [OP_SECOND] = "exchange"};
    const bool atomic = stmt->order != ORDER_PLAIN || stmt->kind == STMT_RMW;
    if (stmt->kind != STMT_STORE)
        write_destination(writer, stmt->reg);
    if (!atomic)
        text_append_char(writer->out, '*');
    else
        text_printf(writer->out, "atomic_%s_explicit(",
                    stmt->kind == STMT_RMW    ? updates[stmt->op]
                    : stmt->kind == STMT_LOAD ? "load"
                                              : "store");
    write_pointer(writer, &stmt->address, atomic);
    if (stmt->kind != STMT_LOAD) {
        text_append(writer->out, atomic ? ", " : " = ");
        write_as(writer, type_name(stmt->address.type), stmt->value);
    }
    if (atomic)
        write_order(writer, valid_order(stmt, stmt->order));
    text_append(writer->out, atomic ? ");" : ";");
}

static void write_compare_exchange(const CWriter *writer, const Stmt *stmt) {
    const char *type = type_name(stmt->address.type);
    const Order failure = valid_order(stmt, stmt->failure_order);
    text_printf(writer->out, "{ %s seen = ", type);
    write_as(writer, type, stmt->expected);
    text_printf(writer->out, "; const int done = atomic_compare_exchange_%s_explicit(",
                stmt->weak ? "weak" : "strong");
    write_pointer(writer, &stmt->address, true);
    text_append(writer->out, ", &seen, ");
    write_as(writer, type, stmt->value);
    write_order(writer, order_join(stmt->order, failure));
    write_order(writer, failure);
    text_append(writer->out, "); ");
    write_destination(writer, stmt->reg);
    text_append(writer->out, "seen; ");
    write_destination(writer, stmt->flag);
    text_append(writer->out, "done; }");
}

static void write_exit(const CWriter *writer, const char *status) {
    text_printf(writer->out, "{ status = THREAD_%s; goto report; }", status);
}

static void write_lock(const CWriter *writer, const Stmt *stmt) {
    const Address word = {
        .location = stmt->address.location, .index = stmt->address.index, .type = TYPE_I32};
    text_append(writer->out, stmt->kind == STMT_LOCK ? "if (!try_lock(" : "atomic_store_explicit(");
    write_pointer(writer, &word, true);
    text_append(writer->out,
                stmt->kind == STMT_LOCK ? ", batch->lock_spins)) " : ", 0, memory_order_release);");
    if (stmt->kind == STMT_LOCK)
        write_exit(writer, "LOCK_GAVE_UP");
}

static void write_statement(const CWriter *writer, const Stmt *stmt) {
    switch (stmt->kind) {
    case STMT_ASSIGN:
        write_destination(writer, stmt->reg);
        write_expr(writer, stmt->value);
        text_append_char(writer->out, ';');
        break;
    case STMT_LOAD:
    case STMT_STORE:
    case STMT_RMW:
        write_access(writer, stmt);
        break;
    case STMT_CAS:
        write_compare_exchange(writer, stmt);
        break;
    case STMT_FENCE:
        text_printf(writer->out, "atomic_thread_fence(memory_order_%s);", order_name(stmt->order));
        break;
    case STMT_LOCK:
    case STMT_UNLOCK:
        write_lock(writer, stmt);
        break;
    case STMT_UNDEF:
    case STMT_BOUND:
        write_exit(writer, stmt->kind == STMT_UNDEF ? "UNDEF" : "LOOP_BOUND");
        break;
    case STMT_IF:
        text_append(writer->out, "if (");
        write_expr(writer, stmt->value);
        text_append(writer->out, ") {");
        break;
    case STMT_ELSE:
    case STMT_END:
        text_append(writer->out, stmt->kind == STMT_ELSE ? "} else {" : "}");
        break;
    }
}

void c_emit_statements(const Program *program, uint32_t thread, Text *out) {
    enum {
        DEEPEST_INDENT = 10
    };
    CWriter writer = {out, program, &program->threads[thread], 2};
    for (uint32_t at = 0; at < writer.thread->statement_count; at++) {
        const Stmt *stmt = &writer.thread->statements[at];
        writer.depth -= stmt->kind == STMT_ELSE || stmt->kind == STMT_END;
        text_printf(out, "%*s", 4 * (writer.depth < DEEPEST_INDENT ? writer.depth : DEEPEST_INDENT),
                    "");
        write_statement(&writer, stmt);
        text_printf(out, " /* line %u */\n", stmt->line);
        writer.depth += stmt->kind == STMT_IF || stmt->kind == STMT_ELSE;
    }
}

static void write_report(const Program *program, const RowLayout *row, Text *out) {
    if (row->status != NOT_IN_ROW)
        text_printf(out, "    report:\n        REPORT(%d, i32, status);\n", row->status);
    for (uint32_t i = 0; i < program->observed_count; i++)
        if (row->offsets[i] != NOT_IN_ROW)
            text_printf(out, "        REPORT(%d, %s, r%u);\n", row->offsets[i],
                        type_size(program->observed[i].type) == 8 ? "i64" : "i32",
                        program->observed[i].index);
}

static void write_thread(const Program *program, uint32_t number, Text *out) {
    const Thread *thread = &program->threads[number];
    RowLayout row;
    row_layout(&row, program, number);
    text_printf(out, "\nstatic void fenceline_thread_%u(const Batch *batch) {\n", number);
    for (uint32_t i = 0; i < program->variable_count; i++)
        text_printf(out, "    UNUSED unsigned char *const v%u = batch->bases[%u];\n", i, i);
    text_printf(out,
                "    const uint32_t *next = batch->offsets, *const end = next + batch->count;\n"
                "    for (unsigned char *row = batch->rows; next != end; next++, row += %u) {\n"
                "        UNUSED const uint32_t offset = *next;\n"
                "        UNUSED ThreadStatus status = THREAD_FINISHED;\n",
                row.size);
    for (uint32_t reg = 0; reg < thread->register_count; reg++)
        text_printf(out, "        UNUSED %s r%u = 0;\n", type_name(thread->registers[reg].type),
                    reg);
    c_emit_statements(program, number, out);
    write_report(program, &row, out);
    text_append(out, "        BETWEEN_COPIES();\n    }\n}\n");
}

void c_emit_source(const Program *program, Text *out) {
    text_append(out,
                strstr(cc_abi, "#include")); /* past `#pragma once`, which would draw a warning */
    text_printf(out, "\n%s", cc_prelude);
    for (uint32_t thread = 0; thread < program->thread_count; thread++)
        write_thread(program, thread, out);
    text_append(out, "\nThreadCode *const fenceline_threads[] = {\n");
    for (uint32_t thread = 0; thread < program->thread_count; thread++)
        text_printf(out, "    fenceline_thread_%u,\n", thread);
    text_append(out, "};\n");
}
