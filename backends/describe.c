/* The description is text, so that it has no byte order. backends/runtime/test.c reads it.
 * Numbers are decimal, a string is LENGTH:BYTES, and a list starts with its length.
 *
 *   description = name threads variables values filter condition quantifier text forbidden
 *   thread      = row-size status-offset
 *   variable    = cell-size cells readers writers initial-value...
 *   values      = count outcome-width value...
 *   value       = name thread variable offset size is-signed
 *   formula     = T | F | "=" value constant | S value value | ~ formula | (& | "|") formula
 * formula
 */
#include "backends/describe.h"

#include <inttypes.h>
#include <string.h>

#include "backends/rows.h"
#include "model/lang/print.h"

static void describe_string(Text *out, const char *string) {
    text_printf(out, "%zu:%s ", strlen(string), string);
}

static void describe_threads(Text *out, const Program *program) {
    text_printf(out, "\n%u\n", program->thread_count);
    for (uint32_t thread = 0; thread < program->thread_count; thread++) {
        RowLayout row;
        row_layout(&row, program, thread);
        text_printf(out, "%u %d\n", row.size, row.status);
    }
}

/* A bit for each thread that makes an access to the variable of any kind but `ignored`. */
static uint32_t users_of(const Program *program, const Variable *variable, StmtKind ignored) {
    uint32_t users = 0;
    for (uint32_t thread = 0; thread < program->thread_count; thread++) {
        for (uint32_t at = 0; at < program->threads[thread].statement_count; at++) {
            const Stmt *stmt = &program->threads[thread].statements[at];
            if (stmt_accesses_memory(stmt) && stmt->kind != ignored &&
                address_variable(program, &stmt->address) == variable)
                users |= UINT32_C(1) << thread;
        }
    }
    return users;
}

static void describe_variable(Text *out, const Program *program, const Variable *variable) {
    text_printf(out, "%u %u %u %u", type_size(variable->type), variable->cells,
                users_of(program, variable, STMT_STORE), users_of(program, variable, STMT_LOAD));
    for (uint32_t cell = 0; cell < variable->cells; cell++)
        text_printf(out, " %" PRId64, program->locations[variable->first_location + cell].initial);
    text_append_char(out, '\n');
}

static void describe_value(Text *out, const Program *program, uint32_t index) {
    const Observed *observed = &program->observed[index];
    uint32_t variable = 0, offset;
    if (observed->thread >= 0) {
        RowLayout row;
        row_layout(&row, program, (uint32_t)observed->thread);
        offset = (uint32_t)row.offsets[index];
    } else {
        variable = program->locations[observed->index].variable;
        offset = (observed->index - program->variables[variable].first_location) *
                 type_size(observed->type);
    }
    describe_string(out, observed->name);
    text_printf(out, "%d %u %u %u %d\n", observed->thread, variable, offset,
                type_size(observed->type), type_is_signed(observed->type));
}

/* No formula is a true one. */
static void describe_formula(Text *out, const Prop *prop) {
    switch (prop ? prop->kind : PROP_TRUE) {
    case PROP_TRUE:
        text_append(out, "T ");
        break;
    case PROP_FALSE:
        text_append(out, "F ");
        break;
    case PROP_IS:
        text_printf(out, "= %u %" PRId64 " ", prop->observed, prop->value);
        break;
    case PROP_SAME:
        text_printf(out, "S %u %u ", prop->observed, prop->other);
        break;
    case PROP_NOT:
        text_append(out, "~ ");
        describe_formula(out, prop->left);
        break;
    case PROP_AND:
    case PROP_OR:
        text_append(out, prop->kind == PROP_AND ? "& " : "| ");
        describe_formula(out, prop->left);
        describe_formula(out, prop->right);
        break;
    }
}

static void describe_condition(Text *out, const Program *program) {
    describe_formula(out, program->condition);
    describe_string(out, program->quantifier == QUANTIFIER_EXISTS       ? "exists"
                         : program->quantifier == QUANTIFIER_NOT_EXISTS ? "~exists"
                                                                        : "forall");
    Text condition = {0};
    print_condition(&condition, program);
    describe_string(out, text_string(&condition));
    text_free(&condition);
}

static void describe_forbidden(Text *out, const OutcomeSet *forbidden) {
    const uint32_t count = forbidden ? outcome_set_count(forbidden) : 0;
    text_printf(out, "\n%u\n", count);
    for (uint32_t number = 0; number < count; number++) {
        for (uint32_t i = 0; i < forbidden->width; i++)
            text_printf(out, "%" PRId64 " ", outcome_set_row(forbidden, number)[i]);
        text_append_char(out, '\n');
    }
}

void describe_test(Text *out, const Program *program, const OutcomeSet *forbidden) {
    describe_string(out, program->name);
    describe_threads(out, program);
    text_printf(out, "%u\n", program->variable_count);
    for (uint32_t i = 0; i < program->variable_count; i++)
        describe_variable(out, program, &program->variables[i]);
    text_printf(out, "%u %u\n", program->observed_count, program->outcome_width);
    for (uint32_t i = 0; i < program->observed_count; i++)
        describe_value(out, program, i);
    describe_formula(out, program->filter);
    describe_condition(out, program);
    describe_forbidden(out, forbidden);
}
