#include "model/relation/term.h"

#include <stdlib.h>

void terms_clear(Terms *terms) {
    terms->nodes.count = 0;
    terms->demanded.count = 0;
    terms->trail.count = 0;
}

void terms_free(Terms *terms) {
    free(terms->nodes.items);
    free(terms->demanded.items);
    free(terms->trail.items);
}

static Term add_node(Terms *terms, TermNode node) {
    node.stands_for = (Term)terms->nodes.count;
    VECTOR_PUSH(terms->nodes, node);
    return node.stands_for;
}

static const TermNode *resolve(const Terms *terms, Term term) {
    return &terms->nodes.items[terms->nodes.items[term].stands_for];
}

Term term_constant(Terms *terms, Value value) {
    return add_node(terms, (TermNode){.kind = TERM_CONSTANT, .known = true, .value = value});
}

Term term_read(Terms *terms, ValueType type) {
    return add_node(terms, (TermNode){.kind = TERM_READ, .type = type, .left = NO_TERM});
}

static bool is_comparison(const TermNode *node) {
    return node->kind == TERM_BINARY && operator_compares(node->op);
}

Term term_cast(Terms *terms, Term term, ValueType type) {
    const TermNode *node = resolve(terms, term);
    if (node->known) {
        const Value value = value_convert(node->value, type);
        return value == node->value ? node->stands_for : term_constant(terms, value);
    }
    if (node->type == type || is_comparison(node))
        return term;
    return add_node(terms, (TermNode){.kind = TERM_CAST, .type = type, .left = term});
}

static bool is_zero(const TermNode *node) {
    return node->known && node->value == 0;
}

/* Whether `a op b` is the same whatever the unknown operands are. */
static bool ignores_unknowns(Operator op, const TermNode *a, const TermNode *b) {
    if (a->known && b->known)
        return true;
    if (a == b)
        return op == OP_SUB || op == OP_XOR || operator_compares(op);
    return (op == OP_MUL || op == OP_AND) && (is_zero(a) || is_zero(b));
}

static bool same_operand(const Terms *terms, Term term, const TermNode *other) {
    const TermNode *node = &terms->nodes.items[term];
    return node == other || (node->known && other->known && node->value == other->value);
}

/* A comparison that the path has already branched on must not be a second choice. */
static Demand earlier_truth(const Terms *terms, Operator op, ValueType type, const TermNode *a,
                            const TermNode *b) {
    for (size_t i = 0; i < terms->demanded.count; i++) {
        const TermNode *node = &terms->nodes.items[terms->demanded.items[i]];
        if (node->kind != TERM_BINARY || node->type != type ||
            !same_operand(terms, node->left, a) || !same_operand(terms, node->right, b))
            continue;
        if (node->op == op)
            return node->demand;
        if ((node->op == OP_EQ && op == OP_NE) || (node->op == OP_NE && op == OP_EQ))
            return node->demand == DEMAND_ZERO ? DEMAND_NONZERO : DEMAND_ZERO;
    }
    return DEMAND_NOTHING;
}

Term term_binary(Terms *terms, Operator op, ValueType type, Term left, Term right) {
    if (op == OP_SECOND)
        return term_cast(terms, right, type);
    const TermNode *a = resolve(terms, left), *b = resolve(terms, right);
    if (ignores_unknowns(op, a, b))
        return term_constant(terms, value_apply(op, type, a->value, b->value));
    if (operator_compares(op)) {
        const Demand truth = earlier_truth(terms, op, type, a, b);
        if (truth != DEMAND_NOTHING)
            return term_constant(terms, truth == DEMAND_NONZERO);
    }
    return add_node(terms, (TermNode){.kind = TERM_BINARY,
                                      .type = type,
                                      .op = op,
                                      .left = a->stands_for,
                                      .right = b->stands_for});
}

Demand term_truth(const Terms *terms, Term term) {
    const TermNode *node = resolve(terms, term);
    if (node->known)
        return node->value ? DEMAND_NONZERO : DEMAND_ZERO;
    return node->demand;
}

/* Only terms built from now on use the constant, so the demand itself is still checked. */
static void learn_value(Terms *terms, Term term, Value value) {
    const Term constant = term_constant(terms, value);
    terms->nodes.items[term].stands_for = constant;
}

void term_demand(Terms *terms, Term term, bool nonzero) {
    VECTOR_PUSH(terms->demanded, term);
    terms->nodes.items[term].demand = nonzero ? DEMAND_NONZERO : DEMAND_ZERO;
    const TermNode node = terms->nodes.items[term];
    if (!nonzero || is_comparison(&node))
        learn_value(terms, term, nonzero);
    if (node.kind != TERM_BINARY || node.op != (nonzero ? OP_EQ : OP_NE))
        return;
    const TermNode left = terms->nodes.items[node.left], right = terms->nodes.items[node.right];
    if (right.known && type_size(left.type) <= type_size(node.type))
        learn_value(terms, node.left, value_convert(right.value, left.type));
}

void term_foresee(Terms *terms, Term read, Term source) {
    const TermNode *node = resolve(terms, source);
    if (node->known)
        learn_value(terms, read, node->value);
}

void terms_mark_demanded(const Terms *terms, bool *marks) {
    for (size_t i = 0; i < terms->nodes.count; i++)
        marks[i] = terms->nodes.items[i].demand != DEMAND_NOTHING;
    for (size_t i = terms->nodes.count; i-- > 0;) {
        const TermNode *node = &terms->nodes.items[i];
        if (marks[i] && node->kind >= TERM_CAST)
            marks[node->left] = true;
        if (marks[i] && node->kind == TERM_BINARY)
            marks[node->right] = true;
    }
}

static bool make_known(Terms *terms, Term term, Value value) {
    TermNode *node = &terms->nodes.items[term];
    node->known = true;
    node->value = value;
    VECTOR_PUSH(terms->trail, term);
    return node->demand != (value ? DEMAND_ZERO : DEMAND_NONZERO);
}

static bool is_computable(const TermNode *nodes, const TermNode *node) {
    return node->left != NO_TERM && nodes[node->left].known &&
           (node->kind != TERM_BINARY || nodes[node->right].known);
}

static Value compute(const TermNode *nodes, const TermNode *node) {
    const Value left = nodes[node->left].value;
    if (node->kind == TERM_BINARY)
        return value_apply(node->op, node->type, left, nodes[node->right].value);
    return value_convert(left, node->type);
}

/* Operands come before their users, but a read may come before its source: hence the passes. */
static bool settle(Terms *terms) {
    const TermNode *nodes = terms->nodes.items;
    size_t before;
    do {
        before = terms->trail.count;
        for (Term term = 0; term < terms->nodes.count; term++)
            if (!nodes[term].known && is_computable(nodes, &nodes[term]) &&
                !make_known(terms, term, compute(nodes, &nodes[term])))
                return false;
    } while (terms->trail.count != before);
    return true;
}

bool terms_assume(Terms *terms, Term read, Value value) {
    return make_known(terms, read, value_convert(value, terms->nodes.items[read].type)) &&
           settle(terms);
}

bool terms_connect(Terms *terms, Term read, Term source) {
    terms->nodes.items[read].left = source;
    const TermNode *node = &terms->nodes.items[source];
    return !node->known || terms_assume(terms, read, node->value);
}

void terms_disconnect(Terms *terms, Term read) {
    terms->nodes.items[read].left = NO_TERM;
}

void terms_undo(Terms *terms, size_t trail_length) {
    while (terms->trail.count > trail_length)
        terms->nodes.items[terms->trail.items[--terms->trail.count]].known = false;
}

bool terms_agree(const Terms *terms) {
    const TermNode *nodes = terms->nodes.items;
    for (size_t i = 0; i < terms->nodes.count; i++)
        if (nodes[i].kind == TERM_READ && nodes[i].value != compute(nodes, &nodes[i]))
            return false;
    return true;
}
