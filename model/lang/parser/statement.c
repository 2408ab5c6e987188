/* C's statements and declarations. */
#include "model/lang/parser/parser.h"

/* A block that is being filled. */
typedef struct Sequence {
    Node *block;
    const Node **end;
} Sequence;

static const Node *statement(Parser *parser);

static Sequence start_sequence(Parser *parser) {
    Node *block = new_node(parser, NODE_BLOCK, parser->token, NULL, NULL, NULL);
    return (Sequence){block, &block->a};
}

static void append(Parser *parser, Sequence *sequence, const Node *item) {
    Node *linked = arena_copy(&parser->scratch, item, sizeof *item);
    *sequence->end = linked;
    sequence->end = &linked->next;
}

/* A local pointer names an address for the rest of its block. */
static const Node *pointer_declarator(Parser *parser, const Token *name, CType type) {
    if (!accept(parser, "="))
        FAIL_AT(parser, name, "a local pointer must be set where it is declared");
    const Node *address = require_pointer(parser, parse_assignment(parser));
    Node *typed = new_node(parser, NODE_CAST, name, address, NULL, NULL);
    typed->type = type;
    typed->is_pointer = true;
    Node *node = new_node(parser, NODE_BIND_ALIAS, name, typed, NULL, NULL);
    node->index = parser->thread->alias_count++;
    bind_name(parser, (Binding){name, NODE_ALIAS, .index = node->index});
    return node;
}

/* declarator = pointer name ("=" assignment)? */
static void declarator(Parser *parser, Sequence *sequence, CType type, bool is_counter) {
    const bool is_pointer = parse_pointer(parser);
    const Token *name = expect_name(parser, "a name to declare");
    if (is_pointer) {
        append(parser, sequence, pointer_declarator(parser, name, type));
        return;
    }
    if (type.kind == KIND_VOID)
        FAIL_AT(parser, name, "a register cannot be void");
    if (next_is(parser, "["))
        FAIL_AT(parser, name, "local arrays are not supported: declare it in the init block");
    const Node *target = bind_register(parser, name, type, is_counter);
    if (accept(parser, "="))
        append(
            parser, sequence,
            new_assignment(parser, NODE_ASSIGN, name, OP_SECOND, target, parse_assignment(parser)));
}

/* declaration = type declarator ("," declarator)* ";" */
static void declaration(Parser *parser, Sequence *sequence, bool is_counter) {
    const CType type = parse_type(parser);
    do
        declarator(parser, sequence, type, is_counter);
    while (accept(parser, ","));
    expect(parser, ";");
}

static bool starts_next_part(const Token *token) {
    return token->kind == TOKEN_END || (token_is(token, "~") && token_is(token + 1, "exists")) ||
           ((thread_number(token->text) >= 0 || token_among(token, " exists forall ")) &&
            token_is(token + 1, "("));
}

/* block = "{" (declaration | statement)* "}" */
const Node *parse_block(Parser *parser) {
    const size_t outer_bindings = parser->bindings.count;
    Sequence sequence = start_sequence(parser);
    const Token *open = expect(parser, "{");
    while (!accept(parser, "}")) {
        if (starts_next_part(parser->token))
            FAIL_AT(parser, parser->token, "expected '}' to close the '{' on line %u", open->line);
        if (starts_type(parser->token))
            declaration(parser, &sequence, false);
        else
            append(parser, &sequence, statement(parser));
    }
    parser->bindings.count = outer_bindings;
    return sequence.block;
}

/* body = block | statement | declaration. herd7 takes a declaration here, though C does not. */
static const Node *body(Parser *parser) {
    if (next_is(parser, "{"))
        return parse_block(parser);
    if (!starts_type(parser->token))
        return statement(parser);
    const size_t outer_bindings = parser->bindings.count;
    Sequence sequence = start_sequence(parser);
    declaration(parser, &sequence, false);
    parser->bindings.count = outer_bindings;
    return sequence.block;
}

static const Node *loop_body(Parser *parser) {
    parser->loop_depth++;
    const Node *node = body(parser);
    parser->loop_depth--;
    return node;
}

/* test = "(" expression ")" */
static const Node *test(Parser *parser) {
    expect(parser, "(");
    const Node *node = require_integer(parser, parse_expression(parser));
    expect(parser, ")");
    return node;
}

/* if = "if" test body ("else" body)? */
static const Node *if_statement(Parser *parser) {
    const Token *token = advance(parser);
    const Node *condition = test(parser);
    const Node *then = body(parser);
    const Node *otherwise = accept(parser, "else") ? body(parser) : NULL;
    return new_node(parser, NODE_IF, token, condition, then, otherwise);
}

/* while = "while" test body */
static const Node *while_statement(Parser *parser) {
    const Token *token = advance(parser);
    const Node *condition = test(parser);
    return new_node(parser, NODE_LOOP, token, condition, loop_body(parser), NULL);
}

/* do = "do" body "while" test ";" */
static const Node *do_statement(Parser *parser) {
    const Token *token = advance(parser);
    const Node *repeated = loop_body(parser);
    expect(parser, "while");
    const Node *condition = test(parser);
    expect(parser, ";");
    return new_node(parser, NODE_DO, token, condition, repeated, NULL);
}

/* NULL when there is only `end`. */
static const Node *expression_before(Parser *parser, const char *end) {
    const Node *node = next_is(parser, end) ? NULL : parse_expression(parser);
    expect(parser, end);
    return node;
}

/* for = "for" "(" (declaration | expression? ";") expression? ";" expression? ")" body */
static const Node *for_statement(Parser *parser) {
    const size_t outer_bindings = parser->bindings.count;
    Sequence sequence = start_sequence(parser);
    const Token *token = advance(parser);
    expect(parser, "(");
    if (starts_type(parser->token))
        declaration(parser, &sequence, true);
    else if (!accept(parser, ";"))
        append(parser, &sequence, expression_before(parser, ";"));
    const Node *condition = expression_before(parser, ";");
    condition =
        condition ? require_integer(parser, condition) : new_constant(parser, token, 1, TYPE_I32);
    const Node *step = expression_before(parser, ")");
    append(parser, &sequence,
           new_node(parser, NODE_LOOP, token, condition, loop_body(parser), step));
    parser->bindings.count = outer_bindings;
    return sequence.block;
}

/* jump = ("break" | "continue" | "return" expression?) ";" */
static const Node *jump_statement(Parser *parser) {
    const Token *token = advance(parser);
    if (token_is(token, "return"))
        return new_node(parser, NODE_RETURN, token, expression_before(parser, ";"), NULL, NULL);
    if (parser->loop_depth == 0)
        FAIL_AT(parser, token, "'%s' is not inside a loop", token->text);
    expect(parser, ";");
    return new_node(parser, token_is(token, "break") ? NODE_BREAK : NODE_CONTINUE, token, NULL,
                    NULL, NULL);
}

/* simple = expression? ";" */
static const Node *simple_statement(Parser *parser) {
    const Token *token = parser->token;
    if (token_among(token, " switch goto asm __asm__ typedef "))
        FAIL_AT(parser, token, "'%s' is not supported", token->text);
    if (token_is(token, "else"))
        FAIL_AT(parser, token, "this 'else' follows no 'if'");
    refuse_unknown_type(parser);
    const Node *node = expression_before(parser, ";");
    return node ? node : start_sequence(parser).block;
}

/* statement = block | if | while | do | for | jump | simple */
static const Node *statement(Parser *parser) {
    static const struct {
        const char *first;
        const Node *(*rule)(Parser *parser);
    } rules[] = {
        {"{", parse_block},           {"if", if_statement},       {"while", while_statement},
        {"do", do_statement},         {"for", for_statement},     {"break", jump_statement},
        {"continue", jump_statement}, {"return", jump_statement},
    };
    size_t i = 0;
    while (i < COUNT_OF(rules) && !next_is(parser, rules[i].first))
        i++;
    nest(parser);
    const Node *node = i < COUNT_OF(rules) ? rules[i].rule(parser) : simple_statement(parser);
    unnest(parser);
    return node;
}
