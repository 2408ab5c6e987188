#include "model/relation/actions.h"

#include <stdlib.h>

/* One thread, part of the way through its statements. */
typedef struct Walk {
    Actions *actions;
    Trace *trace;
    Terms *terms;
    const Thread *code;
    uint32_t thread, pc;
    const Stmt *stmt;
    bool holds[MAX_LOCATIONS];
} Walk;

static Term evaluate(const Walk *walk, const Expr *expr) {
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return term_constant(walk->terms, expr->constant);
    case EXPR_REGISTER:
        return walk->actions->registers.items[expr->reg];
    case EXPR_CAST:
        return term_cast(walk->terms, evaluate(walk, expr->left), expr->type);
    case EXPR_BINARY: {
        const Term left = evaluate(walk, expr->left), right = evaluate(walk, expr->right);
        return term_binary(walk->terms, expr->op, expr->type, left, right);
    }
    }
    UNREACHABLE();
}

static void assign(const Walk *walk, int32_t reg, Term value) {
    if (reg != NO_REGISTER)
        walk->actions->registers.items[reg] =
            term_cast(walk->terms, value, walk->code->registers[reg].type);
}

static Term as_accessed(const Walk *walk, Term value) {
    return term_cast(walk->terms, value, walk->stmt->address.type);
}

static uint32_t locate(const Walk *walk) {
    const Address *address = &walk->stmt->address;
    if (!address->index)
        return address->location;
    return trace_locate(walk->trace, address->location, evaluate(walk, address->index));
}

static Event *label(const Walk *walk, uint32_t event, Order order) {
    walk->actions->labels[event] = (Label){walk->stmt, order};
    return &walk->trace->events[event];
}

static Event *add_read(const Walk *walk, uint32_t location, Order order) {
    return label(walk, trace_read(walk->trace, walk->thread, location), order);
}

static void add_write(const Walk *walk, uint32_t location, Term value, Order order) {
    label(walk, trace_write(walk->trace, walk->thread, location, value), order);
}

static void read_modify_write(const Walk *walk) {
    const Stmt *stmt = walk->stmt;
    const Term operand = evaluate(walk, stmt->value);
    Event *read = add_read(walk, locate(walk), stmt->order);
    read->paired = true;
    add_write(walk, read->location,
              term_binary(walk->terms, stmt->op, stmt->address.type, read->value, operand),
              stmt->order);
    assign(walk, stmt->reg, as_accessed(walk, read->value));
}

static void compare_exchange(const Walk *walk) {
    const Stmt *stmt = walk->stmt;
    const Term expected = evaluate(walk, stmt->expected), desired = evaluate(walk, stmt->value);
    const uint32_t location = locate(walk);
    const uint32_t event = trace_read(walk->trace, walk->thread, location);
    const Term old = as_accessed(walk, walk->trace->events[event].value);
    const Term matches = term_binary(walk->terms, OP_EQ, stmt->address.type, old, expected);
    const bool succeeds =
        stmt->weak ? trace_choose(walk->trace) : trace_decide(walk->trace, matches);
    label(walk, event, succeeds ? stmt->order : stmt->failure_order)->paired = succeeds;
    if (succeeds) {
        trace_require(walk->trace, matches);
        add_write(walk, location, desired, stmt->order);
    }
    assign(walk, stmt->reg, old);
    assign(walk, stmt->flag, term_constant(walk->terms, succeeds));
}

static void halt(Walk *walk) {
    walk->pc = walk->code->statement_count;
    walk->trace->halted = true;
}

static void fail(Walk *walk, const char *misuse) {
    if (!walk->actions->fault.stmt)
        walk->actions->fault = (Fault){walk->stmt, walk->thread, misuse};
    halt(walk);
}

static void lock(Walk *walk) {
    const uint32_t location = locate(walk);
    if (walk->holds[location]) {
        fail(walk, "locks a lock that it already holds");
        return;
    }
    const bool blocks = trace_choose(walk->trace);
    Event *read = add_read(walk, location, blocks ? ORDER_RELAXED : ORDER_ACQUIRE);
    const Term zero = term_constant(walk->terms, 0);
    trace_require(walk->trace,
                  term_binary(walk->terms, blocks ? OP_NE : OP_EQ, TYPE_I32, read->value, zero));
    if (blocks) {
        read->waits = walk->actions->blocks = true;
        halt(walk);
    } else {
        read->paired = walk->holds[location] = true;
        add_write(walk, location, term_constant(walk->terms, 1), ORDER_RELAXED);
    }
}

static void unlock(Walk *walk) {
    const uint32_t location = locate(walk);
    if (walk->holds[location])
        add_write(walk, location, term_constant(walk->terms, 0), ORDER_RELEASE);
    else
        fail(walk, "unlocks a lock that it does not hold");
    walk->holds[location] = false;
}

static void step(Walk *walk) {
    const Stmt *stmt = walk->stmt = &walk->code->statements[walk->pc++];
    switch (stmt->kind) {
    case STMT_ASSIGN:
        assign(walk, stmt->reg, evaluate(walk, stmt->value));
        break;
    case STMT_LOAD:
        assign(walk, stmt->reg,
               as_accessed(walk, add_read(walk, locate(walk), stmt->order)->value));
        break;
    case STMT_STORE: {
        const Term value = evaluate(walk, stmt->value);
        add_write(walk, locate(walk), value, stmt->order);
        break;
    }
    case STMT_RMW:
        read_modify_write(walk);
        break;
    case STMT_CAS:
        compare_exchange(walk);
        break;
    case STMT_FENCE:
        label(walk, trace_fence(walk->trace, walk->thread), stmt->order);
        break;
    case STMT_LOCK:
        lock(walk);
        break;
    case STMT_UNLOCK:
        unlock(walk);
        break;
    case STMT_UNDEF:
        fail(walk, NULL);
        break;
    case STMT_BOUND:
        walk->actions->passes_bound = true;
        halt(walk);
        break;
    case STMT_IF:
        if (!trace_decide(walk->trace, evaluate(walk, stmt->value)))
            walk->pc = stmt->partner + 1;
        break;
    case STMT_ELSE:
        walk->pc = stmt->partner + 1;
        break;
    case STMT_END:
        break;
    }
}

static void trace_thread(Actions *actions, Trace *trace, uint32_t thread) {
    Walk walk = {.actions = actions,
                 .trace = trace,
                 .terms = &trace->terms,
                 .code = &trace->program->threads[thread],
                 .thread = thread};
    VECTOR_RESERVE(actions->registers, walk.code->register_count);
    const Term zero = term_constant(walk.terms, 0);
    for (uint32_t i = 0; i < walk.code->register_count; i++)
        actions->registers.items[i] = zero;
    while (walk.pc < walk.code->statement_count && trace_continues(trace))
        step(&walk);
    trace_finish_thread(trace, thread, actions->registers.items);
}

void actions_trace(Actions *actions, Trace *trace) {
    actions->fault = (Fault){0};
    actions->blocks = actions->passes_bound = false;
    for (uint32_t thread = 0; thread < trace->program->thread_count && !trace->abandoned; thread++)
        trace_thread(actions, trace, thread);
}

void actions_free(Actions *actions) {
    free(actions->registers.items);
}
