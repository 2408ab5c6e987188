/* The clauses after the threads: `locations`, `filter` and the condition. */
#include "model/lang/parser/parser.h"

/* A register or a location as a clause writes it. */
typedef struct Place {
    const Token *name;
    int32_t thread, cell; /* -1 when not given */
} Place;

static const Prop *disjunction(Parser *parser);

static Prop *new_prop(Parser *parser, PropKind kind, const Prop *left, const Prop *right) {
    const Prop prop = {.kind = kind, .left = left, .right = right};
    return arena_copy(parser->output, &prop, sizeof prop);
}

/* A balanced tree, so that a long list of states does not make a deep one. */
static const Prop *balance(Parser *parser, PropKind kind, size_t first, size_t end) {
    if (end - first == 1)
        return parser->operands.items[first];
    const size_t middle = first + (end - first) / 2;
    return new_prop(parser, kind, balance(parser, kind, first, middle),
                    balance(parser, kind, middle, end));
}

/* Joins the operands from `first` on, and takes them off their stack. */
static const Prop *join(Parser *parser, PropKind kind, size_t first) {
    const Prop *joined = balance(parser, kind, first, parser->operands.count);
    parser->operands.count = first;
    return joined;
}

static void push_operand(Parser *parser, const Prop *operand) {
    VECTOR_PUSH(parser->operands, operand);
}

static bool accept_among(Parser *parser, const char *list) {
    return token_among(parser->token, list) && advance(parser);
}

/* place = thread ":" name | "*"? cell | "[" cell "]"
 * cell = name ("[" number "]")? */
static Place place(Parser *parser) {
    Place place = {.thread = parse_thread_prefix(parser), .cell = -1};
    if (place.thread >= 0) {
        place.name = expect_name(parser, "a register");
        return place;
    }
    const bool bracketed = !accept(parser, "*") && accept(parser, "[");
    place.name = expect_name(parser, "a register or a location");
    if (accept(parser, "[")) {
        place.cell = (int32_t)parse_cell_number(parser);
        expect(parser, "]");
    }
    if (bracketed)
        expect(parser, "]");
    return place;
}

static uint32_t column_of(Parser *parser, Place place) {
    return place.thread >= 0 ? register_column(parser, place.name, place.thread)
                             : location_column(parser, place.name, place.cell);
}

/* comparand = literal | place */
static const Prop *equality(Parser *parser, Place left) {
    Prop *atom = new_prop(parser, PROP_IS, NULL, NULL);
    atom->observed = column_of(parser, left);
    const Token *token = parser->token;
    if (token_among(token, " - + ") || (is_constant(token) && !token_is(token + 1, ":"))) {
        const ValueType type = parser->columns.items[atom->observed].observed.type;
        atom->value = fit_literal(parser, token, parse_literal(parser), type);
    } else if (token->kind <= TOKEN_NUMBER || token_among(token, " [ * ")) {
        atom->kind = PROP_SAME;
        atom->other = column_of(parser, place(parser));
    } else {
        fail_expected(parser, "a value");
    }
    VECTOR_PUSH(parser->atoms, atom);
    return atom;
}

/* cells = "{" comparand ("," comparand)* "}" */
static const Prop *array_equality(Parser *parser, Place array) {
    const size_t first = parser->operands.count;
    expect(parser, "{");
    do {
        array.cell++;
        push_operand(parser, equality(parser, array));
    } while (accept(parser, ","));
    expect(parser, "}");
    return join(parser, PROP_AND, first);
}

/* atom = place ("=" | "==" | "!=" | "<>") (comparand | cells) */
static const Prop *atom(Parser *parser) {
    const Place left = place(parser);
    const bool differs = accept_among(parser, " != <> ");
    if (!differs && !accept_among(parser, " = == "))
        fail_expected(parser, "'=' or '!='");
    const bool is_array = left.thread < 0 && left.cell < 0 && next_is(parser, "{");
    const Prop *equal = is_array ? array_equality(parser, left) : equality(parser, left);
    return differs ? new_prop(parser, PROP_NOT, equal, NULL) : equal;
}

/* Every outcome is that of an execution that ends, so `terminates` holds of each. */
static bool accept_terminates(Parser *parser) {
    return next_is(parser, "terminates") && !token_among(parser->token + 1, " = == != <> [ ") &&
           advance(parser);
}

/* negation = ("~" | "not" | "!") negation | "(" disjunction ")" | "true" | "false" | "terminates"
 *          | atom */
static const Prop *negation(Parser *parser) {
    const Prop *prop;
    nest(parser);
    if (accept_among(parser, " ~ not ! ")) {
        prop = new_prop(parser, PROP_NOT, negation(parser), NULL);
    } else if (accept(parser, "(")) {
        prop = disjunction(parser);
        expect(parser, ")");
    } else if (accept(parser, "true") || accept_terminates(parser)) {
        prop = new_prop(parser, PROP_TRUE, NULL, NULL);
    } else if (accept(parser, "false")) {
        prop = new_prop(parser, PROP_FALSE, NULL, NULL);
    } else {
        prop = atom(parser);
    }
    unnest(parser);
    return prop;
}

/* implication = negation ("=>" negation)*, which herd7 binds tighter than a conjunction */
static const Prop *implication(Parser *parser) {
    const size_t first = parser->operands.count;
    const Prop *last = negation(parser);
    while (accept(parser, "=>")) {
        push_operand(parser, new_prop(parser, PROP_NOT, last, NULL));
        last = negation(parser);
    }
    push_operand(parser, last);
    return join(parser, PROP_OR, first);
}

/* conjunction = implication (("/\" | "&&") implication)* */
static const Prop *conjunction(Parser *parser) {
    const size_t first = parser->operands.count;
    do
        push_operand(parser, implication(parser));
    while (accept_among(parser, " /\\ && "));
    return join(parser, PROP_AND, first);
}

/* disjunction = conjunction (("\/" | "||") conjunction)* */
static const Prop *disjunction(Parser *parser) {
    const size_t first = parser->operands.count;
    do
        push_operand(parser, conjunction(parser));
    while (accept_among(parser, " \\/ || "));
    return join(parser, PROP_OR, first);
}

/* locations = "locations" "[" (place (";" | ","))* place? "]" */
static void locations(Parser *parser) {
    expect(parser, "[");
    while (!next_is(parser, "]")) {
        const Place item = place(parser);
        if (item.thread < 0 && item.cell < 0)
            observe_variable(parser, item.name);
        else
            column_of(parser, item);
        if (!accept_among(parser, " ; , "))
            break;
    }
    expect(parser, "]");
}

/* quantifier = "exists" | "final" | "~" "exists" | "forall" */
static Quantifier quantifier(Parser *parser) {
    if (accept_among(parser, " ~ not ! ")) {
        expect(parser, "exists");
        return QUANTIFIER_NOT_EXISTS;
    }
    if (accept_among(parser, " exists final "))
        return QUANTIFIER_EXISTS;
    return accept(parser, "forall") ? QUANTIFIER_FORALL : QUANTIFIER_NONE;
}

/* Some tests end in a remark that lacks its comment marks. Mere words cannot be a lost part of the
 * condition, so they are safe to drop. */
static void skip_remark(Parser *parser) {
    const Token *token = parser->token;
    if (token->kind != TOKEN_NAME || token->line != token[-1].line)
        return;
    while (token->kind == TOKEN_NAME || token_among(token, " , - . "))
        token++;
    if (token->kind == TOKEN_END)
        parser->token = token;
}

/* condition = quantifier disjunction remark? */
static void condition(Parser *parser) {
    Program *program = parser->program;
    const Token *start = parser->token;
    const Quantifier found = quantifier(parser);
    if (found == QUANTIFIER_NONE)
        fail_expected(parser, program->quantifier == QUANTIFIER_NONE
                                  ? "a thread, 'locations', 'filter', 'exists' or 'forall'"
                                  : "the end of the test");
    if (program->quantifier != QUANTIFIER_NONE)
        FAIL_AT(parser, start, "a test has only one condition");
    program->quantifier = found;
    program->condition = disjunction(parser);
    skip_remark(parser);
}

static bool outcome_is_empty(const Parser *parser) {
    for (size_t i = 0; i < parser->columns.count; i++)
        if (parser->columns.items[i].in_outcome)
            return false;
    return true;
}

/* clauses = ((locations | "filter" disjunction | condition) ";"?)* */
void parse_final_clauses(Parser *parser) {
    bool has_locations = false;
    for (; parser->token->kind != TOKEN_END; accept(parser, ";")) {
        if (accept(parser, "locations")) {
            locations(parser);
            has_locations = true;
        } else if (!parser->program->filter && accept(parser, "filter")) {
            parser->in_filter = true;
            parser->program->filter = disjunction(parser);
            parser->in_filter = false;
        } else {
            condition(parser);
        }
    }
    if (!has_locations && outcome_is_empty(parser))
        observe_everything(parser);
    finish_columns(parser);
}

/* state = "exists"? disjunction ((";" | ",")? disjunction)* ";"? */
const Prop *parse_state(Parser *parser) {
    if (next_is(parser, "exists") && !token_is(parser->token + 1, "="))
        advance(parser);
    do {
        push_operand(parser, disjunction(parser));
        accept_among(parser, " ; , ");
    } while (parser->token->kind != TOKEN_END);
    return join(parser, PROP_AND, 0);
}
