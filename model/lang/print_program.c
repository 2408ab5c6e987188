/* Whole tests and their conditions; print.c has the statements. */
#include "model/lang/print.h"

#include "model/lang/c_types.h"
#include "model/lang/outcome.h"

static void print_conjunct(Text *out, const Program *program, const Prop *prop) {
    text_append(out, prop->kind == PROP_OR ? "(" : "");
    print_prop(out, program, prop);
    text_append(out, prop->kind == PROP_OR ? ")" : "");
}

void print_prop(Text *out, const Program *program, const Prop *prop) {
    switch (prop->kind) {
    case PROP_TRUE:
    case PROP_FALSE:
        text_append(out, prop->kind == PROP_TRUE ? "true" : "false");
        break;
    case PROP_IS:
        text_printf(out, "%s=", program->observed[prop->observed].name);
        value_format(out, prop->value, program->observed[prop->observed].type);
        break;
    case PROP_SAME:
        text_printf(out, "%s=%s", program->observed[prop->observed].name,
                    program->observed[prop->other].name);
        break;
    case PROP_NOT:
        text_append(out, "not (");
        print_prop(out, program, prop->left);
        text_append_char(out, ')');
        break;
    case PROP_AND:
        print_conjunct(out, program, prop->left);
        text_append(out, " /\\ ");
        print_conjunct(out, program, prop->right);
        break;
    case PROP_OR:
        print_prop(out, program, prop->left);
        text_append(out, " \\/ ");
        print_prop(out, program, prop->right);
        break;
    }
}

void print_condition(Text *out, const Program *program) {
    static const char *const quantifiers[] = {[QUANTIFIER_NONE] = "forall",
                                              [QUANTIFIER_EXISTS] = "exists",
                                              [QUANTIFIER_NOT_EXISTS] = "~exists",
                                              [QUANTIFIER_FORALL] = "forall"};
    text_printf(out, "%s (", quantifiers[program->quantifier]);
    print_prop(out, program, program->condition);
    text_append_char(out, ')');
}

static void print_init(Text *out, const Program *program) {
    text_append_char(out, '{');
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const Variable *variable = &program->variables[v];
        text_printf(out, " %s %s", variable->is_lock ? "mtx_t" : c_type_name(variable->type),
                    variable->name);
        if (variable->is_array)
            text_printf(out, "[%u]", variable->cells);
        text_append(out, variable->is_array ? " = {" : " = ");
        for (uint32_t cell = 0; cell < variable->cells; cell++) {
            text_append(out, cell > 0 ? ", " : "");
            value_format(out, program->locations[variable->first_location + cell].initial,
                         variable->type);
        }
        text_append(out, variable->is_array ? "};" : ";");
    }
    text_append(out, " }\n");
}

static void print_parameters(Text *out, const Program *program, const Thread *thread) {
    bool used[MAX_LOCATIONS] = {false}, atomic[MAX_LOCATIONS] = {false};
    for (uint32_t i = 0; i < thread->statement_count; i++) {
        const Stmt *stmt = &thread->statements[i];
        if (!stmt_accesses_memory(stmt))
            continue;
        const uint32_t v = program->locations[stmt->address.location].variable;
        used[v] = true;
        atomic[v] |= stmt->order != ORDER_PLAIN;
    }
    const char *separator = "";
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const Variable *variable = &program->variables[v];
        if (!used[v])
            continue;
        text_printf(out, "%s%s%s *%s", separator, atomic[v] && !variable->is_lock ? "_Atomic " : "",
                    variable->is_lock ? "mtx_t" : c_type_name(variable->type), variable->name);
        separator = ", ";
    }
}

static void print_thread(Text *out, const Program *program, uint32_t number) {
    const Thread *thread = &program->threads[number];
    text_printf(out, "\nP%u(", number);
    print_parameters(out, program, thread);
    text_append(out, ") {\n");
    for (uint32_t r = 0; r < thread->register_count; r++)
        text_printf(out, "  %s %s;\n", c_type_name(thread->registers[r].type),
                    thread->registers[r].name);
    int depth = 1;
    for (uint32_t i = 0; i < thread->statement_count; i++) {
        const Stmt *stmt = &thread->statements[i];
        depth -= stmt->kind == STMT_ELSE || stmt->kind == STMT_END;
        text_printf(out, "%*s", 2 * depth, "");
        print_stmt(out, program, thread, stmt);
        text_append_char(out, '\n');
        depth += stmt->kind == STMT_IF || stmt->kind == STMT_ELSE;
    }
    text_append(out, "}\n");
}

static void print_clauses(Text *out, const Program *program) {
    text_append(out, "\nlocations [");
    for (uint32_t i = 0; i < program->outcome_width; i++)
        text_printf(out, "%s%s;", i > 0 ? " " : "", program->observed[i].name);
    text_append(out, "]\n");
    if (program->filter) {
        text_append(out, "filter (");
        print_prop(out, program, program->filter);
        text_append(out, ")\n");
    }
    if (program->quantifier != QUANTIFIER_NONE) {
        print_condition(out, program);
        text_append_char(out, '\n');
    }
}

void print_program(Text *out, const Program *program) {
    text_printf(out, "C %s\n", program->name);
    print_init(out, program);
    for (uint32_t t = 0; t < program->thread_count; t++)
        print_thread(out, program, t);
    print_clauses(out, program);
}

static bool is_assigned(const Thread *thread, int32_t reg) {
    for (uint32_t i = 0; i < thread->statement_count; i++)
        if (thread->statements[i].reg == reg || thread->statements[i].flag == reg)
            return true;
    return false;
}

void print_warnings(Text *out, const Program *program) {
    if (program->warning)
        text_printf(out, "%s\n", program->warning);
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread >= 0 &&
            !is_assigned(&program->threads[observed->thread], (int32_t)observed->index))
            text_printf(out, "%s: warning: nothing assigns %s, so it is always 0\n", program->path,
                        observed->name);
    }
}
