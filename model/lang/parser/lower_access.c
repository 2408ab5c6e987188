/* Memory actions. */
#include "model/lang/parser/lower.h"

static Stmt new_access(const Lowering *lowering, StmtKind kind, Address address, Order order) {
    Stmt stmt = new_stmt(lowering, kind);
    stmt.address = address;
    stmt.order = order;
    return stmt;
}

/* An address has its variable's sign, so a result that is read with the other sign needs a cast. */
static Operand emit_reading(Lowering *lowering, Stmt stmt, CType type, int32_t into) {
    const bool needs_cast = type.value != stmt.address.type;
    const bool is_direct = into >= 0 && !needs_cast;
    if (into != INTO_NOWHERE)
        stmt.reg = is_direct ? into : hold_scratch(lowering, stmt.address.type);
    emit(lowering, stmt);
    if (into == INTO_NOWHERE)
        return (Operand){0};
    const Operand result = register_operand(lowering, stmt.reg);
    return needs_cast ? cast_operand(lowering, result, type) : result;
}

static const Expr *written(Lowering *lowering, CType type, Operand value) {
    return type.kind == KIND_BOOL ? truth_operand(lowering, value).expr : value.expr;
}

Operand emit_load(Lowering *lowering, Address address, CType type, Order order, int32_t into) {
    return emit_reading(lowering, new_access(lowering, STMT_LOAD, address, order), type, into);
}

void emit_store(Lowering *lowering, Address address, CType type, Order order, Operand value) {
    Stmt stmt = new_access(lowering, STMT_STORE, address, order);
    stmt.value = written(lowering, type, value);
    emit(lowering, stmt);
}

/* A load, a store or a read-modify-write. */
static Operand lower_atomic(Lowering *lowering, const Node *node, int32_t into) {
    const Pointer pointer = lower_pointer(lowering, node->a, node->b);
    const Operand value = node->b ? lower_value(lowering, node->b) : (Operand){0};
    lowering->token = node->token;
    const Address address = data_address(lowering, pointer);
    if (node->builtin == BUILTIN_LOAD)
        return emit_load(lowering, address, pointer.type, node->order, into);
    if (node->builtin == BUILTIN_STORE) {
        emit_store(lowering, address, pointer.type, node->order, value);
        return (Operand){0};
    }
    Stmt stmt = new_access(lowering, STMT_RMW, address, node->order);
    stmt.op = node->op;
    stmt.value = written(lowering, pointer.type, value);
    return emit_reading(lowering, stmt, pointer.type, into);
}

static Stmt new_cas(Lowering *lowering, const Node *node, Pointer pointer, Operand desired) {
    lowering->token = node->token;
    Stmt stmt = new_access(lowering, STMT_CAS, data_address(lowering, pointer), node->order);
    stmt.failure_order = node->failure_order;
    stmt.weak = node->builtin == BUILTIN_WEAK_CAS;
    stmt.value = written(lowering, pointer.type, desired);
    return stmt;
}

/* On success the value read is the one that the register held, so it can always be assigned. */
static Operand cas_with_register(Lowering *lowering, const Node *node, int32_t into) {
    const Pointer pointer = lower_pointer(lowering, node->a, node->c);
    Stmt stmt = new_cas(lowering, node, pointer, lower_value(lowering, node->c));
    stmt.reg = (int32_t)node->b->index;
    stmt.expected = register_operand(lowering, stmt.reg).expr;
    stmt.flag =
        into == INTO_TEMPORARY || into == stmt.reg ? hold_scratch(lowering, TYPE_I32) : into;
    emit(lowering, stmt);
    return into == INTO_NOWHERE ? (Operand){0} : register_operand(lowering, stmt.flag);
}

/* A plain load gives the expected value, and on failure a plain store replaces it. */
static Operand cas_with_location(Lowering *lowering, const Node *node) {
    Pointer pointer = lower_pointer(lowering, node->a, node->b);
    pointer.index = kept_across(lowering, pointer.index, node->c);
    const Pointer holder = lower_pointer(lowering, node->b, node->c);
    Stmt stmt = new_cas(lowering, node, pointer, lower_value(lowering, node->c));
    const Address held = data_address(lowering, holder);
    stmt.expected = emit_load(lowering, held, holder.type, ORDER_PLAIN, INTO_TEMPORARY).expr;
    stmt.reg = stmt.expected->kind == EXPR_REGISTER && stmt.expected->type == stmt.address.type
                   ? stmt.expected->reg
                   : hold_scratch(lowering, stmt.address.type);
    stmt.flag = hold_scratch(lowering, TYPE_I32);
    emit(lowering, stmt);

    const size_t depth = lowering->open.count;
    const Operand succeeded = register_operand(lowering, stmt.flag);
    emit_if(lowering, compare_with_zero(lowering, OP_EQ, succeeded));
    emit_store(lowering, held, holder.type, ORDER_PLAIN, register_operand(lowering, stmt.reg));
    emit_ends(lowering, depth);
    return succeeded;
}

static void lower_locking(Lowering *lowering, const Node *node) {
    const Pointer pointer = lower_pointer(lowering, node->a, NULL);
    lowering->token = node->token;
    const StmtKind kind = node->builtin == BUILTIN_LOCK ? STMT_LOCK : STMT_UNLOCK;
    emit(lowering, new_access(lowering, kind, lock_address(lowering, pointer), node->order));
}

Operand lower_call(Lowering *lowering, const Node *node, int32_t into) {
    switch (node->builtin) {
    case BUILTIN_LOAD:
    case BUILTIN_STORE:
    case BUILTIN_RMW:
        return lower_atomic(lowering, node, into);
    case BUILTIN_STRONG_CAS:
    case BUILTIN_WEAK_CAS:
        return node->b->kind == NODE_REGISTER ? cas_with_register(lowering, node, into)
                                              : cas_with_location(lowering, node);
    case BUILTIN_FENCE:
        if (node->order != ORDER_RELAXED)
            emit(lowering, new_access(lowering, STMT_FENCE, (Address){0}, node->order));
        break;
    case BUILTIN_SIGNAL_FENCE: /* orders nothing between threads */
        break;
    case BUILTIN_LOCK:
    case BUILTIN_UNLOCK:
        lower_locking(lowering, node);
        break;
    case BUILTIN_UNDEF:
        emit_undef_if(lowering, constant_operand(lowering, 1, TYPE_I32),
                      arena_string(lowering->arena, node->cause));
        return constant_operand(lowering, 0, TYPE_I32);
    case BUILTIN_BOUND:
        emit(lowering, new_stmt(lowering, STMT_BOUND));
        break;
    }
    return (Operand){0};
}
