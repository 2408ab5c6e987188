/* The final values that a test observes. */
#include "model/lang/parser/parser.h"

#include <stdlib.h>
#include <string.h>

static int32_t find_column(const Parser *parser, const char *name) {
    for (size_t i = 0; i < parser->columns.count; i++)
        if (strcmp(parser->columns.items[i].observed.name, name) == 0)
            return (int32_t)i;
    return -1;
}

static uint32_t observe(Parser *parser, const Token *token, Observed observed,
                        const char *variable) {
    int32_t number = find_column(parser, observed.name);
    if (number < 0) {
        if (parser->columns.count == MAX_OBSERVED)
            fail_limit(parser, token, "observed registers and locations", MAX_OBSERVED);
        number = (int32_t)parser->columns.count;
        observed.name = arena_string(parser->output, observed.name);
        VECTOR_PUSH(parser->columns, (Column){observed, variable, (uint32_t)number, false});
    }
    parser->columns.items[number].in_outcome |= !parser->in_filter;
    return (uint32_t)number;
}

static uint32_t observe_register(Parser *parser, const Token *token, int32_t thread,
                                 uint32_t index) {
    const Register *reg = &parser->program->threads[thread].registers[index];
    const char *name = arena_format(&parser->scratch, "%d:%s", thread, reg->name);
    return observe(parser, token, (Observed){name, thread, index, reg->type}, reg->name);
}

static uint32_t observe_cell(Parser *parser, const Token *token, const Variable *variable,
                             uint32_t cell) {
    const uint32_t location = variable->first_location + cell;
    const char *name = parser->program->locations[location].name;
    return observe(parser, token, (Observed){name, -1, location, variable->type}, variable->name);
}

/* A finished program's outcomes have the columns that they have. */
static uint32_t existing_column(Parser *parser, const Token *token, const char *name) {
    const int32_t number = find_column(parser, name);
    if (number >= 0)
        return (uint32_t)number;
    const char *known = "";
    for (size_t i = 0; i < parser->columns.count; i++)
        known = arena_format(&parser->scratch, "%.200s %s", known,
                             parser->columns.items[i].observed.name);
    FAIL_AT(parser, token, "'%s' is not part of this test's outcomes, which have:%s", name, known);
}

/* Published tests name registers that their threads no longer have, and herd7 reads them as 0. */
static uint32_t add_unused_register(Parser *parser, const Token *name, int32_t number) {
    Thread *thread = &parser->program->threads[number];
    const uint32_t count = thread->register_count;
    if (find_shared(parser, name->text) >= 0)
        FAIL_AT(parser, name, "'%s' is a location, not a register of P%d", name->text, number);
    if (count == MAX_REGISTERS)
        fail_limit(parser, name, "registers in a thread", MAX_REGISTERS);
    Register *registers = arena_alloc(parser->output, (count + 1) * sizeof *registers);
    memcpy(registers, thread->registers, count * sizeof *registers);
    registers[count] = (Register){arena_string(parser->output, name->text), TYPE_I32, false};
    thread->registers = registers;
    return thread->register_count++;
}

uint32_t register_column(Parser *parser, const Token *name, int32_t thread) {
    const Program *program = parser->program;
    if (!program)
        return existing_column(parser, name,
                               arena_format(&parser->scratch, "%d:%s", thread, name->text));
    if ((uint32_t)thread >= program->thread_count)
        FAIL_AT(parser, name - 2, "there is no thread P%d", thread);
    for (uint32_t r = 0; r < program->threads[thread].register_count; r++) {
        const Register *reg = &program->threads[thread].registers[r];
        if (!token_is(name, reg->name))
            continue;
        if (reg->is_temporary)
            FAIL_AT(parser, name, "P%d has no register '%s'", thread, name->text);
        return observe_register(parser, name, thread, r);
    }
    return observe_register(parser, name, thread, add_unused_register(parser, name, thread));
}

static const Variable *observable_variable(Parser *parser, const Token *name) {
    const int32_t found = find_shared(parser, name->text);
    if (found < 0)
        FAIL_AT(parser, name,
                "there is no location '%s'; a register is written with its thread, as in '0:%s'",
                name->text, name->text);
    const Variable *variable = &parser->program->variables[found];
    if (variable->is_lock)
        FAIL_AT(parser, name, "'%s' is a lock, which has no final value", name->text);
    return variable;
}

uint32_t location_column(Parser *parser, const Token *name, int32_t cell) {
    if (!parser->program)
        return existing_column(
            parser, name,
            cell < 0 ? name->text : arena_format(&parser->scratch, "%s[%d]", name->text, cell));
    const Variable *variable = observable_variable(parser, name);
    if (cell < 0 && variable->cells > 1)
        FAIL_AT(parser, name, "'%s' is an array: name a cell, as in '%s[0]'", name->text,
                name->text);
    if (cell >= (int32_t)variable->cells)
        FAIL_AT(parser, name, "'%s' has no cell %d", name->text, cell);
    return observe_cell(parser, name, variable, cell < 0 ? 0 : (uint32_t)cell);
}

void observe_variable(Parser *parser, const Token *name) {
    const Variable *variable = observable_variable(parser, name);
    for (uint32_t cell = 0; cell < variable->cells; cell++)
        observe_cell(parser, name, variable, cell);
}

void observe_everything(Parser *parser) {
    const Program *program = parser->program;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t r = 0; r < program->threads[t].register_count; r++)
            if (!program->threads[t].registers[r].is_temporary)
                observe_register(parser, parser->threads[t].name, (int32_t)t, r);
    for (uint32_t v = 0; v < program->variable_count; v++)
        if (!program->variables[v].is_lock)
            observe_variable(parser, parser->shared.items[v].name);
}

static int compare_columns(const void *left, const void *right) {
    const Column *a = left, *b = right;
    if (a->in_outcome != b->in_outcome)
        return a->in_outcome ? -1 : 1;
    if (a->observed.thread != b->observed.thread) /* a location's -1 comes last */
        return (uint32_t)a->observed.thread < (uint32_t)b->observed.thread ? -1 : 1;
    const int by_name = strcmp(a->variable, b->variable);
    return by_name ? by_name : (int)a->observed.index - (int)b->observed.index;
}

void finish_columns(Parser *parser) {
    Program *program = parser->program;
    const size_t count = parser->columns.count;
    if (count > 0)
        qsort(parser->columns.items, count, sizeof(Column), compare_columns);
    uint32_t renumbered[MAX_OBSERVED];
    program->observed = arena_alloc(&program->arena, count * sizeof(Observed));
    program->observed_count = (uint32_t)count;
    for (uint32_t i = 0; i < count; i++) {
        const Column *column = &parser->columns.items[i];
        program->observed[i] = column->observed;
        program->outcome_width += column->in_outcome;
        renumbered[column->number] = i;
    }
    for (size_t i = 0; i < parser->atoms.count; i++) {
        Prop *atom = parser->atoms.items[i];
        atom->observed = renumbered[atom->observed];
        if (atom->kind == PROP_SAME)
            atom->other = renumbered[atom->other];
    }
}
