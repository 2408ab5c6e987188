/* Lowering a thread's syntax tree to the statements of program.h: accesses leave their expressions
 * from left to right, undefined operations get guards, and loops and jumps become branches. */
#pragma once

#include "model/lang/parser/parser.h"
#include "model/lang/parser/range.h"
#include "model/support/keyset.h"

/* Where the result of an access should go, when not into a given register. */
enum {
    INTO_NOWHERE = NO_REGISTER,
    INTO_TEMPORARY = -2,
};

/* A pure expression. It is valid until one of its registers is assigned. */
typedef struct Operand {
    const Expr *expr; /* NULL when there is no value */
    ValueType type;   /* as C has it: a comparison is an int, whatever it computes in */
    Range range;
} Operand;

/* The address `offset` bytes and `index` cells into a variable. */
typedef struct Pointer {
    uint32_t variable;
    CType type;
    Value offset;
    Operand index;
} Pointer;

/* A register, with what is known of it at the statement that comes next. */
typedef struct Slot {
    Register reg;
    Range range;
    bool is_bool;
    bool is_scratch; /* a temporary that later statements may use again */
    bool is_held;
} Slot;

typedef struct Lowering {
    Parser *parser;
    Arena *arena;
    const Token *token; /* of the construct that is being lowered */
    uint32_t work, temporaries;

    VECTOR(Stmt) statements;
    VECTOR(Slot) slots;
    VECTOR(int32_t) held; /* the scratch registers in use, as a stack */
    VECTOR(size_t) open;  /* the STMT_IF of each branch that has not ended */
    KeySet endless;       /* the places of the loops that were still turning after MAX_UNROLL */
    const ThreadSyntax *syntax;
    Pointer *aliases;
    int32_t jump; /* the register that says which jump is under way, or NO_REGISTER */
} Lowering;

/* emit.c: statements and registers */
void visit(Lowering *lowering, const Node *node);
/* A statement of the current line, which assigns nothing yet. */
Stmt new_stmt(const Lowering *lowering, StmtKind kind);
void emit(Lowering *lowering, Stmt stmt);
void emit_assign(Lowering *lowering, int32_t reg, Operand value);
void emit_if(Lowering *lowering, Operand condition);
void emit_else(Lowering *lowering);
/* Ends branches until only `depth` are open. */
void emit_ends(Lowering *lowering, size_t depth);
void emit_undef_if(Lowering *lowering, Operand condition, const char *cause);
/* Forgets what is known of the registers that the statements from `first` on assign. */
void forget_since(Lowering *lowering, size_t first);
int32_t add_temporary(Lowering *lowering, ValueType type);
int32_t hold_scratch(Lowering *lowering, ValueType type);
/* Lets go of scratch registers until only `count` are held. */
void release_scratch(Lowering *lowering, size_t count);

/* operand.c: pure expressions */
Operand constant_operand(Lowering *lowering, Value value, ValueType type);
Operand register_operand(Lowering *lowering, int32_t reg);
Operand cast_operand(Lowering *lowering, Operand operand, CType type);
Operand binary_operand(Lowering *lowering, Operator op, Operand left, Operand right);
Operand compare_with_zero(Lowering *lowering, Operator op, Operand operand);
/* 1 when the operand is not 0. */
Operand truth_operand(Lowering *lowering, Operand operand);
/* Copies the operand to a scratch register, so that it outlives any assignment. */
Operand saved_operand(Lowering *lowering, Operand operand);
/* Saves the operand if evaluating `later`, which may be NULL, could change it. */
Operand kept_across(Lowering *lowering, Operand operand, const Node *later);

/* lower_expression.c */
Operand lower_value(Lowering *lowering, const Node *node);
void lower_effects(Lowering *lowering, const Node *node);

/* lower_address.c. The pointer stays valid while `later` is evaluated. */
Pointer lower_pointer(Lowering *lowering, const Node *node, const Node *later);
/* Each emits the guard that the address needs. */
Address data_address(Lowering *lowering, Pointer pointer);
Address lock_address(Lowering *lowering, Pointer pointer);

/* lower_access.c. `type` is the one that the test accesses the address as. */
Operand emit_load(Lowering *lowering, Address address, CType type, Order order, int32_t into);
void emit_store(Lowering *lowering, Address address, CType type, Order order, Operand value);
Operand lower_call(Lowering *lowering, const Node *node, int32_t into);

/* lower_statement.c */
void lower_body(Lowering *lowering, const Node *body);

/* lower_thread.c. The lowering starts as all zeroes, and its owner frees it even after an error. */
void lower_threads(Lowering *lowering, Parser *parser);
void lowering_free(Lowering *lowering);
