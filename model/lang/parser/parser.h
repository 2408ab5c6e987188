/* What the stages of the parser share. In the order that a test passes through them:
 *
 *   decode, header, lexer, dialect   bytes to tokens
 *   init, thread, statement,
 *   expression, call, type, names    tokens to syntax trees (syntax.h)
 *   memory                           shared names to variables and locations
 *   lower_*, emit, operand, range    syntax trees to statements (lower.h)
 *   condition, columns               the final clauses, and what they make observed
 *
 * A function that meets an error does not return (source.h). */
#pragma once

#include "model/lang/c_types.h"
#include "model/lang/parse.h"
#include "model/lang/parser/source.h"
#include "model/lang/parser/syntax.h"

/* A final value that a clause names. */
typedef struct Column {
    Observed observed;
    const char *variable; /* its name without the thread or the index */
    uint32_t number;      /* in the order of arrival, as propositions know it until the end */
    bool in_outcome;
} Column;

typedef struct Parser {
    Source source;
    Arena scratch;
    Program *program; /* NULL while reading a condition on a finished program */
    Arena *output;    /* for propositions */

    TokenList tokens;
    const Token *token; /* the next one */
    uint32_t nesting;

    VECTOR(Shared) shared;
    VECTOR(Initial) initials;
    ThreadSyntax threads[MAX_THREADS];
    ThreadSyntax *thread; /* the one that is being read */
    VECTOR(Binding) bindings;
    uint32_t loop_depth;

    VECTOR(Column) columns;
    VECTOR(Prop *) atoms;
    VECTOR(const Prop *) operands; /* a stack, for chains of conjunctions and disjunctions */
    bool in_filter;
} Parser;

#define FAIL_AT(parser, token, ...) source_fail(&(parser)->source, (token)->at, __VA_ARGS__)

/* cursor.c */
void start_tokens(Parser *parser, const char *from);
bool token_is(const Token *token, const char *text);
/* Whether the token is one of the words in `list`, which has a space before and after each. */
bool token_among(const Token *token, const char *list);
bool next_is(const Parser *parser, const char *text);
const Token *advance(Parser *parser);
bool accept(Parser *parser, const char *text);
const Token *expect(Parser *parser, const char *text);
const Token *expect_name(Parser *parser, const char *what);
_Noreturn void fail_expected(Parser *parser, const char *what);
_Noreturn void fail_limit(Parser *parser, const Token *token, const char *what, int limit);
/* Around each rule that can come back to itself. */
void nest(Parser *parser);
void unnest(Parser *parser);

/* header.c: sets the program's name, and returns the place where the tokens start. */
const char *parse_header(Parser *parser);

/* dialect.c */
void refuse_other_architecture(Parser *parser, const char *first_word);
void refuse_other_dialects(Parser *parser);

/* type.c */
bool starts_type(const Token *token);
CType parse_type(Parser *parser);
/* Fails at two names in a row, the first of which can only be meant as a type. */
void refuse_unknown_type(Parser *parser);
/* Reads any '*' after a type, with its qualifiers. */
bool parse_pointer(Parser *parser);
/* A number, or a name such as `true` or `INT_MAX`. */
bool is_constant(const Token *token);
Value parse_constant(Parser *parser, ValueType *type);
/* Reads a constant with its sign, as the init block and conditions write it. */
Value parse_literal(Parser *parser);
/* The value in `type`, which must hold it either as a signed or as an unsigned number. */
Value fit_literal(Parser *parser, const Token *token, Value value, ValueType type);

/* init.c */
void parse_init(Parser *parser);
/* Reads "0:" or "P0:" if it comes next; otherwise -1. */
int32_t parse_thread_prefix(Parser *parser);
uint32_t parse_cell_number(Parser *parser);

/* memory.c */
int32_t find_shared(const Parser *parser, const char *name);
uint32_t declare_shared(Parser *parser, const Token *name, CType type);
void declare_array(Parser *parser, const Token *name, uint32_t shared, uint32_t cells);
void lay_out_memory(Parser *parser);
void mark_locks(Parser *parser);

/* names.c */
uint32_t declare_local(Parser *parser, ThreadSyntax *thread, const Token *name, CType type);
/* Makes the name mean the register until the block ends, and returns the register. */
Node *bind_register(Parser *parser, const Token *name, CType type, bool is_counter);
void bind_name(Parser *parser, Binding binding);
Node *resolve_name(Parser *parser, const Token *name);

/* thread.c */
/* The N of a name "PN", or -1. */
int32_t thread_number(const char *name);
void parse_threads(Parser *parser);

/* statement.c, expression.c and call.c */
const Node *parse_block(Parser *parser);
const Node *parse_expression(Parser *parser);
const Node *parse_assignment(Parser *parser);
const Node *parse_call(Parser *parser);

/* node.c: these check that their operands are of the right sort. */
Node *new_node(Parser *parser, NodeKind kind, const Token *token, const Node *a, const Node *b,
               const Node *c);
Node *new_constant(Parser *parser, const Token *token, Value value, ValueType type);
Node *new_binary(Parser *parser, const Token *token, Operator op, const Node *a, const Node *b);
Node *new_assignment(Parser *parser, NodeKind kind, const Token *token, Operator op,
                     const Node *target, const Node *value);
const Node *require_integer(Parser *parser, const Node *node);
const Node *require_pointer(Parser *parser, const Node *node);

/* condition.c */
void parse_final_clauses(Parser *parser);
const Prop *parse_state(Parser *parser);

/* columns.c: each returns the column's number. `cell` is -1 for a name without an index. */
uint32_t register_column(Parser *parser, const Token *name, int32_t thread);
uint32_t location_column(Parser *parser, const Token *name, int32_t cell);
void observe_variable(Parser *parser, const Token *name);
void observe_everything(Parser *parser);
/* Puts the columns in the program, in their final order. */
void finish_columns(Parser *parser);
