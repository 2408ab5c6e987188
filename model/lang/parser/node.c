/* Building syntax trees, with the checks that keep addresses and integers apart. */
#include "model/lang/parser/parser.h"

static void inherit(Node *node, const Node *child) {
    if (!child)
        return;
    node->acts |= child->acts;
    node->assigns |= child->assigns;
    if (child->height >= node->height)
        node->height = child->height + 1;
}

Node *new_node(Parser *parser, NodeKind kind, const Token *token, const Node *a, const Node *b,
               const Node *c) {
    Node *node = arena_alloc(&parser->scratch, sizeof *node);
    *node = (Node){.kind = kind, .token = token, .a = a, .b = b, .c = c};
    node->assigns = kind == NODE_ASSIGN || kind == NODE_POSTFIX;
    node->acts =
        node->assigns || kind == NODE_DEREFERENCE || kind == NODE_CALL || kind == NODE_CHOICE;
    inherit(node, a);
    inherit(node, b);
    inherit(node, c);
    if (kind < NODE_BLOCK && node->height > MAX_NESTING)
        fail_limit(parser, token, "levels of nesting in an expression", MAX_NESTING);
    return node;
}

Node *new_constant(Parser *parser, const Token *token, Value value, ValueType type) {
    Node *node = new_node(parser, NODE_CONSTANT, token, NULL, NULL, NULL);
    node->value = value;
    node->type = (CType){KIND_INTEGER, type};
    return node;
}

const Node *require_integer(Parser *parser, const Node *node) {
    if (node->kind == NODE_SHARED)
        FAIL_AT(parser, node->token,
                "'%s' is the address of a shared location: access it as '*%s' or atomically",
                node->token->text, node->token->text);
    if (node->is_pointer)
        FAIL_AT(parser, node->token, "expected an integer, not an address");
    return node;
}

const Node *require_pointer(Parser *parser, const Node *node) {
    if (node->kind == NODE_REGISTER)
        FAIL_AT(parser, node->token,
                "'%s' is not a shared location: it is neither a parameter nor in the init block",
                node->token->text);
    if (!node->is_pointer)
        FAIL_AT(parser, node->token, "expected the address of a shared location");
    return node;
}

/* In a sum with an address, the address comes first. */
Node *new_binary(Parser *parser, const Token *token, Operator op, const Node *a, const Node *b) {
    if (op == OP_ADD && b->is_pointer && !a->is_pointer)
        return new_binary(parser, token, op, b, a);
    if (op != OP_ADD && op != OP_SUB)
        require_integer(parser, a);
    Node *node = new_node(parser, NODE_BINARY, token, a, require_integer(parser, b), NULL);
    node->op = op;
    node->is_pointer = a->is_pointer;
    node->acts |= op == OP_DIV || op == OP_MOD;
    return node;
}

Node *new_assignment(Parser *parser, NodeKind kind, const Token *token, Operator op,
                     const Node *target, const Node *value) {
    if (target->kind == NODE_ALIAS)
        FAIL_AT(parser, target->token, "a local pointer is set only where it is declared");
    require_integer(parser, target);
    if (target->kind == NODE_REGISTER)
        parser->thread->locals.items[target->index].is_assigned = true;
    else if (target->kind != NODE_DEREFERENCE)
        FAIL_AT(parser, token, "'%s' needs a register or a location to change", token->text);
    Node *node = new_node(parser, kind, token, target, require_integer(parser, value), NULL);
    node->op = op;
    return node;
}
