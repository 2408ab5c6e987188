/* Shared names, and the variables and locations that they become. */
#include "model/lang/parser/parser.h"

int32_t find_shared(const Parser *parser, const char *name) {
    for (size_t i = 0; i < parser->shared.count; i++)
        if (token_is(parser->shared.items[i].name, name))
            return (int32_t)i;
    return -1;
}

/* Declarations may disagree. The first of the widest stands, and a narrower parameter makes
 * mixed-size accesses. An array's cells cannot be widened: that would move them. */
static void merge_type(Parser *parser, const Token *name, Shared *shared, CType type) {
    if (type.kind == KIND_VOID)
        return;
    const bool is_first = shared->type.kind == KIND_VOID;
    const bool widens = !is_first && type_size(type.value) > type_size(shared->type.value);
    if (widens && shared->is_array)
        FAIL_AT(parser, name, "the cells of '%s' have %u bits here but %u bits before", name->text,
                8 * type_size(type.value), 8 * type_size(shared->type.value));
    if (is_first || widens || type.kind == KIND_LOCK)
        shared->type = type;
}

uint32_t declare_shared(Parser *parser, const Token *name, CType type) {
    const int32_t found = find_shared(parser, name->text);
    if (found >= 0) {
        merge_type(parser, name, &parser->shared.items[found], type);
        return (uint32_t)found;
    }
    if (parser->shared.count == MAX_LOCATIONS)
        fail_limit(parser, name, "locations", MAX_LOCATIONS);
    VECTOR_PUSH(parser->shared, (Shared){.name = name, .type = type});
    return (uint32_t)parser->shared.count - 1;
}

void declare_array(Parser *parser, const Token *name, uint32_t shared, uint32_t cells) {
    Shared *array = &parser->shared.items[shared];
    array->is_array = true;
    if (cells == 0)
        return;
    if (array->declared_cells != 0 && array->declared_cells != cells)
        FAIL_AT(parser, name, "'%s' has %u cells here but %u before", name->text, cells,
                array->declared_cells);
    array->declared_cells = cells;
}

static uint32_t count_cells(Parser *parser, const Shared *shared) {
    const char *name = shared->name->text;
    if (shared->declared_cells == 0 && shared->initialised_cells == 0 && shared->is_array)
        FAIL_AT(parser, shared->name,
                "the array '%s' has no size: declare it in the init block, as in 'int %s[2];'",
                name, name);
    if (shared->declared_cells == 0)
        return shared->is_array ? shared->initialised_cells : 1;
    if (shared->initialised_cells > shared->declared_cells)
        FAIL_AT(parser, shared->name, "'%s' has an initial value past its %u cells", name,
                shared->declared_cells);
    return shared->declared_cells;
}

static void lay_out_variables(Parser *parser) {
    Program *program = parser->program;
    program->variable_count = (uint32_t)parser->shared.count;
    program->variables = arena_alloc(&program->arena, program->variable_count * sizeof(Variable));
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const Shared *shared = &parser->shared.items[v];
        program->variables[v] = (Variable){
            .name = arena_string(&program->arena, shared->name->text),
            .type = shared->type.value,
            .first_location = program->location_count,
            .cells = count_cells(parser, shared),
            .is_array = shared->is_array,
        };
        program->location_count += program->variables[v].cells;
        if (program->location_count > MAX_LOCATIONS)
            fail_limit(parser, shared->name, "locations", MAX_LOCATIONS);
    }
}

static void lay_out_locations(Program *program) {
    program->locations = arena_alloc(&program->arena, program->location_count * sizeof(Location));
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const Variable *variable = &program->variables[v];
        for (uint32_t cell = 0; cell < variable->cells; cell++)
            program->locations[variable->first_location + cell] = (Location){
                .name = variable->is_array
                            ? arena_format(&program->arena, "%s[%u]", variable->name, cell)
                            : variable->name,
                .variable = v,
            };
    }
}

void lay_out_memory(Parser *parser) {
    Program *program = parser->program;
    lay_out_variables(parser);
    lay_out_locations(program);
    for (size_t i = 0; i < parser->initials.count; i++) {
        const Initial *initial = &parser->initials.items[i];
        if (initial->thread >= 0)
            continue;
        const Variable *variable = &program->variables[initial->index];
        const Value value = fit_literal(parser, initial->token, initial->value, variable->type);
        const bool is_bool = parser->shared.items[initial->index].type.kind == KIND_BOOL;
        program->locations[variable->first_location + initial->cell].initial =
            is_bool ? value != 0 : value;
    }
}

/* herd7's tests also lock through an `int *`, so use makes a lock as much as its type does. */
void mark_locks(Parser *parser) {
    Program *program = parser->program;
    for (uint32_t v = 0; v < program->variable_count; v++) {
        const Shared *shared = &parser->shared.items[v];
        program->variables[v].is_lock = shared->is_locked || shared->type.kind == KIND_LOCK;
    }
    for (size_t i = 0; i < parser->initials.count; i++) {
        const Initial *initial = &parser->initials.items[i];
        if (initial->thread < 0 && initial->value != 0 &&
            program->variables[initial->index].is_lock)
            FAIL_AT(parser, initial->token, "a lock starts unlocked: its initial value must be 0");
    }
}
