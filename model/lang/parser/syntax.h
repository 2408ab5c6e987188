/* A test's threads and shared names as written, between parsing and lowering.
 * Names are already resolved. Nodes live in the parser's scratch arena. */
#pragma once

#include "model/lang/parser/lexer.h"
#include "model/lang/program.h"

typedef enum TypeKind {
    KIND_VOID, /* also: no type was given */
    KIND_INTEGER,
    KIND_BOOL, /* an int that holds only 0 or 1 */
    KIND_LOCK,
} TypeKind;

typedef struct CType {
    TypeKind kind;
    ValueType value;
} CType;

/* A name in shared memory, as the init block and the parameter lists describe it together. */
typedef struct Shared {
    const Token *name;
    CType type;
    bool is_array;
    uint32_t declared_cells;    /* 0 when no size was given */
    uint32_t initialised_cells; /* one past the last that has an initial value */
    bool is_locked, is_accessed;
} Shared;

/* The initial value of a cell, or of a register. */
typedef struct Initial {
    const Token *token;
    int32_t thread; /* -1 for a cell */
    uint32_t index; /* of the Shared or the Local */
    uint32_t cell;
    Value value;
} Initial;

/* A register of a thread. It keeps its index in the finished program. */
typedef struct Local {
    const Token *name;
    CType type;
    bool is_assigned;
    bool is_private; /* it hides another register, so no condition can name it */
} Local;

typedef enum BuiltinKind {
    BUILTIN_LOAD,
    BUILTIN_STORE,
    BUILTIN_RMW,
    BUILTIN_STRONG_CAS,
    BUILTIN_WEAK_CAS,
    BUILTIN_FENCE,
    BUILTIN_SIGNAL_FENCE,
    BUILTIN_LOCK,
    BUILTIN_UNLOCK,
    BUILTIN_UNDEF,
    BUILTIN_BOUND,
} BuiltinKind;

typedef enum NodeKind {
    NODE_CONSTANT,    /* `value`, of `type` */
    NODE_REGISTER,    /* Local `index` */
    NODE_SHARED,      /* the address of Shared `index`, as a `type *` if that is given */
    NODE_ALIAS,       /* the thread's local pointer `index` */
    NODE_DEREFERENCE, /* *a */
    NODE_CAST,        /* (type)a, or (type *)a */
    NODE_BINARY,      /* a op b */
    NODE_AND,         /* a && b */
    NODE_OR,          /* a || b */
    NODE_CHOICE,      /* a ? b : c */
    NODE_COMMA,       /* a, b */
    NODE_ASSIGN,      /* a op= b, where a plain assignment has OP_SECOND */
    NODE_POSTFIX,     /* a++ or a--, as a op= b with the old value as its result */
    NODE_CALL,        /* builtin(a, b, c) */

    NODE_BLOCK,      /* a, and what follows it by `next` */
    NODE_BIND_ALIAS, /* local pointer `index` = a */
    NODE_IF,         /* if (a) b else c */
    NODE_LOOP,       /* for (; a; c) b */
    NODE_DO,         /* do b while (a) */
    NODE_BREAK,
    NODE_CONTINUE,
    NODE_RETURN,
} NodeKind;

/* An expression or a statement. An expression may stand where a statement does. */
typedef struct Node {
    NodeKind kind;
    const Token *token;
    const struct Node *a, *b, *c, *next;
    Operator op;
    CType type;
    Value value;
    uint32_t index;
    BuiltinKind builtin;
    Order order, failure_order;
    const char *cause; /* BUILTIN_UNDEF */

    uint32_t height;
    bool is_pointer;
    bool acts;    /* evaluating it takes statements, so it matters whether it is evaluated */
    bool assigns; /* evaluating it may change a named register */
} Node;

/* What a name means in the block that is being read: a NODE_REGISTER, _SHARED or _ALIAS. */
typedef struct Binding {
    const Token *name;
    NodeKind kind;
    uint32_t index;
    CType type;     /* that a parameter points to */
    bool follows_c; /* a `for` counter, or what hides one: C's rules of scope apply */
} Binding;

typedef struct ThreadSyntax {
    const Token *name; /* NULL until the thread is read */
    const Node *body;
    VECTOR(Local) locals;
    VECTOR(Binding) addresses; /* "0:p=x" in the init block gives the thread another name for x */
    uint32_t alias_count;
} ThreadSyntax;
