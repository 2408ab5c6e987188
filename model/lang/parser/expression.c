/* C's integer expressions. Unary operators and indexing become their binary equivalents. */
#include "model/lang/parser/parser.h"

#include <string.h>

enum {
    PRECEDENCE_OR = 1,
    PRECEDENCE_AND,
};

static const Node *unary(Parser *parser);

/* primary = constant | call | name | "(" expression ")" */
static const Node *primary(Parser *parser) {
    const Token *token = parser->token;
    if (is_constant(token)) {
        ValueType type;
        const Value value = parse_constant(parser, &type);
        return new_constant(parser, token, value, type);
    }
    if (accept(parser, "(")) {
        const Node *inner = parse_expression(parser);
        expect(parser, ")");
        return inner;
    }
    if (token->kind == TOKEN_NAME && token_is(token + 1, "("))
        return parse_call(parser);
    return resolve_name(parser, expect_name(parser, "an expression"));
}

static const Node *dereference(Parser *parser, const Token *token, const Node *address) {
    return new_node(parser, NODE_DEREFERENCE, token, require_pointer(parser, address), NULL, NULL);
}

static const Node *increment(Parser *parser, NodeKind kind, const Token *token,
                             const Node *target) {
    return new_assignment(parser, kind, token, token_is(token, "++") ? OP_ADD : OP_SUB, target,
                          new_constant(parser, token, 1, TYPE_I32));
}

/* postfix = primary ("[" expression "]" | "++" | "--")* */
static const Node *postfix(Parser *parser) {
    for (const Node *node = primary(parser);;) {
        const Token *token = parser->token;
        if (accept(parser, "[")) {
            require_pointer(parser, node);
            const Node *index = parse_expression(parser);
            expect(parser, "]");
            node = dereference(parser, token, new_binary(parser, token, OP_ADD, node, index));
        } else if (accept(parser, "++") || accept(parser, "--")) {
            node = increment(parser, NODE_POSTFIX, token, node);
        } else {
            return node;
        }
    }
}

/* cast = "(" type pointer ")" unary */
static const Node *cast(Parser *parser) {
    const Token *token = expect(parser, "(");
    const CType type = parse_type(parser);
    const bool is_pointer = parse_pointer(parser);
    expect(parser, ")");
    const Node *operand = unary(parser);
    if (is_pointer)
        require_pointer(parser, operand);
    else if (type.kind != KIND_VOID)
        require_integer(parser, operand);
    Node *node = new_node(parser, NODE_CAST, token, operand, NULL, NULL);
    node->type = type;
    node->is_pointer = is_pointer;
    return node;
}

/* People write both `x` and `&x` for the address of a location. */
static const Node *address_of(Parser *parser, const Token *token, const Node *operand) {
    if (operand->kind == NODE_DEREFERENCE)
        return operand->a;
    if (operand->kind == NODE_REGISTER)
        FAIL_AT(parser, token,
                "'%s' is not a shared location; only a compare-exchange takes a register's address",
                operand->token->text);
    if (operand->kind != NODE_SHARED)
        FAIL_AT(parser, token, "'&' needs a shared location");
    return operand;
}

static const Node *apply_prefix(Parser *parser, const Token *token, const Node *operand) {
    if (token_among(token, " ++ -- "))
        return increment(parser, NODE_ASSIGN, token, operand);
    if (token_is(token, "*"))
        return dereference(parser, token, operand);
    if (token_is(token, "&"))
        return address_of(parser, token, operand);
    require_integer(parser, operand);
    if (token_is(token, "~"))
        return new_binary(parser, token, OP_XOR, operand,
                          new_constant(parser, token, -1, TYPE_I32));
    const Node *zero = new_constant(parser, token, 0, TYPE_I32);
    if (token_is(token, "!"))
        return new_binary(parser, token, OP_EQ, operand, zero);
    return new_binary(parser, token, token_is(token, "-") ? OP_SUB : OP_ADD, zero, operand);
}

/* unary = ("+" | "-" | "!" | "~" | "*" | "&" | "++" | "--") unary | cast | postfix */
static const Node *unary(Parser *parser) {
    const Token *token = parser->token;
    const Node *node;
    nest(parser);
    if (token_among(token, " + - ! ~ * & ++ -- ")) {
        advance(parser);
        node = apply_prefix(parser, token, unary(parser));
    } else if (token_is(token, "(") && starts_type(token + 1)) {
        node = cast(parser);
    } else {
        node = postfix(parser);
    }
    unnest(parser);
    return node;
}

/* Whether the token is an operator's symbol followed by `suffix`. */
static bool spells_operator(const Token *token, const char *suffix, Operator *op) {
    if (token->kind != TOKEN_PUNCTUATOR)
        return false;
    for (*op = OP_ADD; *op < OP_SECOND; ++*op) {
        const char *symbol = operator_symbol(*op);
        if (*symbol == *token->text && starts_with(token->text, symbol) &&
            strcmp(token->text + strlen(symbol), suffix) == 0)
            return true;
    }
    return false;
}

/* 0 for a token that is no binary operator. */
static int precedence_of(const Token *token, Operator *op) {
    if (spells_operator(token, "", op))
        return PRECEDENCE_AND + operator_precedence(*op);
    return token_is(token, "&&") ? PRECEDENCE_AND : token_is(token, "||") ? PRECEDENCE_OR : 0;
}

/* binary = unary (binary-operator unary)*, grouped by C's precedence */
static const Node *binary(Parser *parser, int least) {
    for (const Node *left = unary(parser);;) {
        Operator op = OP_ADD;
        const int precedence = precedence_of(parser->token, &op);
        if (precedence < least)
            return left;
        const Token *token = advance(parser);
        const Node *right = binary(parser, precedence + 1);
        if (precedence > PRECEDENCE_AND)
            left = new_binary(parser, token, op, left, right);
        else
            left = new_node(parser, precedence == PRECEDENCE_AND ? NODE_AND : NODE_OR, token,
                            require_integer(parser, left), require_integer(parser, right), NULL);
    }
}

/* conditional = binary ("?" expression ":" conditional)? */
static const Node *conditional(Parser *parser) {
    const Node *test = binary(parser, PRECEDENCE_OR);
    const Token *token = parser->token;
    if (!accept(parser, "?"))
        return test;
    require_integer(parser, test);
    nest(parser);
    const Node *then = require_integer(parser, parse_expression(parser));
    expect(parser, ":");
    const Node *otherwise = require_integer(parser, conditional(parser));
    unnest(parser);
    return new_node(parser, NODE_CHOICE, token, test, then, otherwise);
}

/* assignment = conditional (("=" | "+=" | "-=" | ...) assignment)? */
const Node *parse_assignment(Parser *parser) {
    const Node *target = conditional(parser);
    const Token *token = parser->token;
    Operator op = OP_SECOND;
    if (!token_is(token, "=") && !spells_operator(token, "=", &op))
        return target;
    advance(parser);
    nest(parser);
    const Node *value = parse_assignment(parser);
    unnest(parser);
    return new_assignment(parser, NODE_ASSIGN, token, op, target, value);
}

/* expression = assignment ("," assignment)* */
const Node *parse_expression(Parser *parser) {
    const Node *node = parse_assignment(parser);
    while (next_is(parser, ",")) {
        const Token *token = advance(parser);
        const Node *last = require_integer(parser, parse_assignment(parser));
        node = new_node(parser, NODE_COMMA, token, node, last, NULL);
    }
    return node;
}
