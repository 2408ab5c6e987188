/* The init block: types, sizes and initial values. */
#include "model/lang/parser/parser.h"

int32_t parse_thread_prefix(Parser *parser) {
    const Token *token = parser->token;
    if (token->kind > TOKEN_NUMBER || !token_is(token + 1, ":"))
        return -1;
    const Value thread = token->kind == TOKEN_NUMBER ? token->value : thread_number(token->text);
    if (thread < 0 || thread >= MAX_THREADS)
        FAIL_AT(parser, token, "there is no thread '%s'", token->text);
    parser->token += 2;
    return (int32_t)thread;
}

uint32_t parse_cell_number(Parser *parser) {
    const Token *token = parser->token;
    if (token->kind != TOKEN_NUMBER)
        fail_expected(parser, "a number");
    if ((uint64_t)token->value > MAX_LOCATIONS)
        fail_limit(parser, token, "locations", MAX_LOCATIONS);
    return (uint32_t)advance(parser)->value;
}

/* value = literal | ("ATOMIC_VAR_INIT" | "ATOMIC_INIT") "(" literal ")" */
static void initial_value(Parser *parser, Initial initial) {
    const bool wrapped = accept(parser, "ATOMIC_VAR_INIT") || accept(parser, "ATOMIC_INIT");
    if (wrapped)
        expect(parser, "(");
    initial.token = parser->token;
    if (next_is(parser, "&") || find_shared(parser, parser->token->text) >= 0)
        FAIL_AT(parser, parser->token, "an address cannot be an initial value: only integers can");
    initial.value = parse_literal(parser);
    if (wrapped)
        expect(parser, ")");
    for (size_t i = 0; i < parser->initials.count; i++) {
        const Initial *old = &parser->initials.items[i];
        if (old->thread != initial.thread || old->index != initial.index ||
            old->cell != initial.cell)
            continue;
        if (old->value != initial.value)
            FAIL_AT(parser, initial.token, "line %u already gave this another initial value",
                    old->token->line);
        return;
    }
    if (parser->initials.count >= MAX_LOCATIONS + MAX_REGISTERS)
        fail_limit(parser, initial.token, "initial values", MAX_LOCATIONS + MAX_REGISTERS);
    VECTOR_PUSH(parser->initials, initial);
}

static void cell_value(Parser *parser, uint32_t shared, uint32_t cell) {
    uint32_t *initialised = &parser->shared.items[shared].initialised_cells;
    if (cell >= *initialised)
        *initialised = cell + 1;
    initial_value(parser, (Initial){.thread = -1, .index = shared, .cell = cell});
}

/* values = "{" (value ("," value)* ","?)? "}" */
static void array_values(Parser *parser, uint32_t shared) {
    expect(parser, "{");
    for (uint32_t cell = 0; !next_is(parser, "}"); cell++) {
        cell_value(parser, shared, cell);
        if (!accept(parser, ","))
            break;
    }
    expect(parser, "}");
}

/* location-item = (place | "[" place "]") ("=" (value | values))?
 * place = name ("[" number? "]")?
 * The number picks a cell when one value follows, and is otherwise the array's size. */
static void location_item(Parser *parser, CType type) {
    const bool bracketed = accept(parser, "[");
    const Token *name = expect_name(parser, "a location or a register");
    const uint32_t shared = declare_shared(parser, name, type);
    const bool indexed = accept(parser, "[");
    const bool numbered = indexed && !next_is(parser, "]");
    const uint32_t number = numbered ? parse_cell_number(parser) : 0;
    if (indexed)
        expect(parser, "]");
    if (bracketed)
        expect(parser, "]");

    const bool assigned = accept(parser, "=");
    if (assigned && !next_is(parser, "{")) {
        if (indexed)
            declare_array(parser, name, shared, 0);
        cell_value(parser, shared, number);
        return;
    }
    if (numbered && number == 0)
        FAIL_AT(parser, name, "the array '%s' has no cells", name->text);
    if (indexed || assigned)
        declare_array(parser, name, shared, number);
    if (assigned)
        array_values(parser, shared);
}

static bool assigns_address(const Parser *parser) {
    const Token *equals = parser->token;
    return next_is(parser, "=") && !is_constant(equals + 1) &&
           (token_is(equals + 1, "&") ||
            (equals[1].kind == TOKEN_NAME && !token_is(equals + 2, "(")));
}

/* register-item = thread ":" name ("=" (value | "&"? name))? */
static void register_item(Parser *parser, int32_t thread, CType type) {
    const Token *name = expect_name(parser, "a register");
    if (assigns_address(parser)) {
        advance(parser);
        accept(parser, "&");
        const CType untyped = {KIND_VOID, TYPE_I32};
        const uint32_t shared = declare_shared(parser, expect_name(parser, "a location"), untyped);
        VECTOR_PUSH(parser->threads[thread].addresses,
                    (Binding){name, NODE_SHARED, shared, .type = type});
        return;
    }
    const uint32_t local = declare_local(parser, &parser->threads[thread], name, type);
    parser->threads[thread].locals.items[local].is_assigned = true;
    if (accept(parser, "="))
        initial_value(parser, (Initial){.thread = thread, .index = local});
}

/* init-declaration = type? item ("," type? item)*
 * item = pointer register-item | location-item */
static void init_declaration(Parser *parser) {
    CType type = {KIND_VOID, TYPE_I32};
    do {
        if (starts_type(parser->token))
            type = parse_type(parser);
        refuse_unknown_type(parser);
        const Token *star = parser->token;
        const bool is_pointer = parse_pointer(parser);
        const int32_t thread = parse_thread_prefix(parser);
        if (is_pointer && thread < 0)
            FAIL_AT(parser, star, "pointers in memory are not supported: it holds only integers");
        if (thread >= 0)
            register_item(parser, thread, type);
        else
            location_item(parser, type);
    } while (accept(parser, ",") && !next_is(parser, "}"));
}

/* init = ("{" (init-declaration? (";" | end of line))* "}" ";"?)? */
void parse_init(Parser *parser) {
    if (!accept(parser, "{"))
        return;
    while (!accept(parser, "}")) {
        if (accept(parser, ";"))
            continue;
        if (thread_number(parser->token->text) >= 0 && token_is(parser->token + 1, "("))
            expect(parser, "}");
        init_declaration(parser);
        if (!next_is(parser, "}") && parser->token->line == parser->token[-1].line)
            expect(parser, ";");
    }
    accept(parser, ";");
}
