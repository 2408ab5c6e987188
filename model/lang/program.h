/* A litmus test, lowered to the calculus of Pichon-Pharabod's thesis (2.1): expressions are pure,
 * each statement makes at most one memory action, and loops are already unrolled.
 * A program's arena owns everything that it points to. Nothing changes a finished program. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "model/lang/value.h"
#include "model/support/arena.h"

enum {
    MAX_THREADS = 32,
    MAX_LOCATIONS = 256,   /* each array cell is one */
    MAX_REGISTERS = 1024,  /* in a thread, temporaries included */
    MAX_STATEMENTS = 8192, /* in a thread, after unrolling */
    MAX_OBSERVED = 512,
    NO_REGISTER = -1,
};

/* consume is read as acquire. */
typedef enum Order {
    ORDER_PLAIN,
    ORDER_RELAXED,
    ORDER_ACQUIRE,
    ORDER_RELEASE,
    ORDER_ACQ_REL,
    ORDER_SEQ_CST
} Order;
enum {
    ORDER_COUNT = ORDER_SEQ_CST + 1
};

static inline bool order_acquires(Order order) {
    return order == ORDER_ACQUIRE || order >= ORDER_ACQ_REL;
}

static inline bool order_releases(Order order) {
    return order >= ORDER_RELEASE;
}

/* "plain", "relaxed", "acquire", "release", "acq_rel" or "seq_cst". */
const char *order_name(Order order);

/* A name in shared memory: a scalar, an array or a lock. Its cells are consecutive locations. */
typedef struct Variable {
    const char *name;
    ValueType type;
    uint32_t first_location, cells;
    bool is_array, is_lock;
} Variable;

typedef struct Location {
    const char *name; /* "x" or "a[1]" */
    uint32_t variable;
    Value initial;
} Location;

/* Registers start at 0. A value is converted to the register's type when it is assigned. */
typedef struct Register {
    const char *name;
    ValueType type;
    bool is_temporary; /* made by lowering; never observed */
} Register;

typedef enum ExprKind {
    EXPR_CONSTANT,
    EXPR_REGISTER,
    EXPR_CAST,
    EXPR_BINARY
} ExprKind;

typedef struct Expr {
    ExprKind kind;
    ValueType type; /* of the value; for EXPR_BINARY, the 32- or 64-bit type that it computes in */
    Operator op;
    int32_t reg;
    Value constant;
    const struct Expr *left, *right; /* a cast has only `left` */
} Expr;

/* Where an access goes. The index is in range whenever the access is reached: the parser puts an
 * `undef` before one that might not be. */
typedef struct Address {
    uint32_t location; /* the cell, or the one that `index` counts from */
    const Expr *index; /* NULL for a fixed cell */
    ValueType type;    /* narrower than the variable's in a mixed-size access */
    uint32_t offset;   /* of a mixed-size access: bytes from the cell's least significant one */
} Address;

typedef enum StmtKind {
    STMT_ASSIGN, /* reg = value */
    STMT_LOAD,   /* reg = *address */
    STMT_STORE,  /* *address = value */
    STMT_RMW,    /* reg = *address; *address = reg op value */
    STMT_CAS,    /* reg = *address; flag = whether it was `expected` and `value` was written */
    STMT_FENCE,  /* never plain or relaxed */
    STMT_LOCK,
    STMT_UNLOCK,
    STMT_UNDEF,
    STMT_BOUND, /* a loop went past its unrolling: this execution has no outcome */
    STMT_IF,    /* when value is 0, go on after `partner`, which is its STMT_ELSE or STMT_END */
    STMT_ELSE,  /* go on after `partner`, which is its STMT_END */
    STMT_END,
} StmtKind;

typedef struct Stmt {
    StmtKind kind;
    uint32_t line; /* in the source, from 1 */
    Order order;
    Order failure_order; /* STMT_CAS */
    bool weak;           /* STMT_CAS: may fail on the expected value */
    Operator op;         /* STMT_RMW: add, sub, and, or, xor or OP_SECOND */
    int32_t reg, flag;   /* where the kind has them; NO_REGISTER when the result is dropped */
    uint32_t partner;
    Address address;
    const Expr *value, *expected; /* evaluated before `reg` and `flag` are assigned */
    const char *cause;            /* STMT_UNDEF: "undef()", "division by zero"... */
} Stmt;

typedef struct Thread {
    Stmt *statements;
    uint32_t statement_count;
    Register *registers;
    uint32_t register_count;
} Thread;

/* A register or a location whose final value matters. */
typedef struct Observed {
    const char *name; /* "0:r1" or "x" */
    int32_t thread;   /* -1 for a location */
    uint32_t index;   /* of the register or the location */
    ValueType type;
} Observed;

typedef enum PropKind {
    PROP_TRUE,
    PROP_FALSE,
    PROP_IS,
    PROP_SAME,
    PROP_NOT,
    PROP_AND,
    PROP_OR
} PropKind;

/* A condition on final values. */
typedef struct Prop {
    PropKind kind;
    uint32_t observed, other; /* PROP_IS: observed = value. PROP_SAME: observed = other. */
    Value value;
    const struct Prop *left, *right; /* PROP_NOT has only `left` */
} Prop;

typedef enum Quantifier {
    QUANTIFIER_NONE,
    QUANTIFIER_EXISTS,
    QUANTIFIER_NOT_EXISTS,
    QUANTIFIER_FORALL
} Quantifier;

typedef struct Program {
    Arena arena;
    const char *name;
    const char *path;
    const char *source;  /* UTF-8 with LF line ends; "" for a program that was built in memory */
    const char *warning; /* the parser's first, or NULL */
    uint32_t unroll;

    Variable *variables;
    uint32_t variable_count;
    Location *locations;
    uint32_t location_count;
    Thread *threads;
    uint32_t thread_count;

    /* The first `outcome_width` make up an outcome, in herd7's order: registers by thread and name,
     * then locations by name. The rest are named by the filter alone. */
    Observed *observed;
    uint32_t observed_count, outcome_width;
    const Prop *filter; /* NULL when there is none */
    Quantifier quantifier;
    const Prop *condition; /* PROP_TRUE when there is none */
} Program;

/* An empty program, and its release; program_free takes NULL. */
Program *program_new(void);
void program_free(Program *program);

/* A copy whose threads, statements and registers may be changed. It shares the rest with
 * `original`, which must outlive it. */
Program *program_derive(const Program *original);

/* Sets `partner` throughout a thread whose STMT_IF, STMT_ELSE and STMT_END nest properly. */
void thread_link(Thread *thread);

/* Whether the statement has an `address`. */
bool stmt_accesses_memory(const Stmt *stmt);
const Variable *address_variable(const Program *program, const Address *address);
bool address_is_mixed_size(const Program *program, const Address *address);

Value expr_evaluate(const Expr *expr, const Value *registers);
/* Whether they are written alike. Either may be NULL. */
bool expr_equal(const Expr *a, const Expr *b);
/* `values` has one entry for each of the program's `observed` that the condition names. */
bool prop_holds(const Prop *prop, const Value *values);
