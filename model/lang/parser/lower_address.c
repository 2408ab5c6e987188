/* Address arithmetic. An address never leaves the variable that it started in. */
#include "model/lang/parser/lower.h"

enum {
    FAR = 1 << 20 /* elements: any constant step beyond this is just as far out of range */
};

static const Variable *variable_of(const Lowering *lowering, Pointer pointer) {
    return &lowering->parser->program->variables[pointer.variable];
}

static Pointer shared_pointer(const Lowering *lowering, const Node *node) {
    CType type = node->type.kind != KIND_VOID ? node->type
                                              : lowering->parser->shared.items[node->index].type;
    if (type.kind == KIND_VOID)
        type.kind = KIND_INTEGER;
    return (Pointer){.variable = node->index, .type = type};
}

static Pointer advance_pointer(Lowering *lowering, Pointer pointer, Operator op, Operand step) {
    const uint32_t size = type_size(pointer.type.value);
    if (step.range.is_static) {
        const Value count = step.range.low < -FAR || step.range.low > FAR ? FAR : step.range.low;
        pointer.offset += (op == OP_ADD ? count : -count) * size;
        return pointer;
    }
    if (size != type_size(variable_of(lowering, pointer)->type) && !range_is(step.range, 0))
        FAIL_AT(lowering->parser, lowering->token, "a mixed-size access needs a constant offset");
    if (pointer.index.expr)
        pointer.index = binary_operand(lowering, op, pointer.index, step);
    else if (op == OP_SUB)
        pointer.index = binary_operand(lowering, op, constant_operand(lowering, 0, TYPE_I32), step);
    else
        pointer.index = step;
    return pointer;
}

Pointer lower_pointer(Lowering *lowering, const Node *node, const Node *later) {
    visit(lowering, node);
    if (node->kind == NODE_SHARED)
        return shared_pointer(lowering, node);
    if (node->kind == NODE_ALIAS)
        return lowering->aliases[node->index];
    Pointer pointer = lower_pointer(lowering, node->a, node->b);
    if (node->kind == NODE_BINARY) {
        const Operand step = lower_value(lowering, node->b);
        lowering->token = node->token;
        pointer = advance_pointer(lowering, pointer, node->op, step);
    } else if (node->type.kind != KIND_VOID) {
        pointer.type = node->type;
    }
    pointer.index = kept_across(lowering, pointer.index, later);
    return pointer;
}

/* The index from the variable's first cell, after an `undef` for when it is out of range. */
static Operand guarded_index(Lowering *lowering, Pointer pointer, Value cell) {
    const uint32_t cells = variable_of(lowering, pointer)->cells;
    Operand index = constant_operand(lowering, cell, TYPE_I32);
    if (pointer.index.expr)
        index = cell == 0 ? pointer.index : binary_operand(lowering, OP_ADD, pointer.index, index);
    if (index.range.low >= 0 && index.range.high < cells)
        return index;
    /* An unsigned comparison catches negative indices too. */
    const ValueType type = type_size(index.type) == 8 ? TYPE_U64 : TYPE_U32;
    const Operand limit = constant_operand(lowering, cells, type);
    emit_undef_if(lowering, binary_operand(lowering, OP_GE, index, limit), "index out of range");
    return index.range.is_static ? constant_operand(lowering, 0, TYPE_I32) : index;
}

static Address address_of(Lowering *lowering, Pointer pointer) {
    const Variable *variable = variable_of(lowering, pointer);
    const Value size = type_size(pointer.type.value), cell_size = type_size(variable->type);
    if (size > cell_size)
        FAIL_AT(lowering->parser, lowering->token,
                "this access is wider than '%s': declare it with the widest type that accesses it",
                variable->name);
    if (pointer.offset % size != 0)
        FAIL_AT(lowering->parser, lowering->token, "this access is not aligned to its size");
    const Value offset = (pointer.offset % cell_size + cell_size) % cell_size;
    const Operand index = guarded_index(lowering, pointer, (pointer.offset - offset) / cell_size);
    const bool is_fixed = index.range.is_static;
    return (Address){
        .location = variable->first_location + (is_fixed ? (uint32_t)index.range.low : 0),
        .index = is_fixed ? NULL : index.expr,
        .type = size == cell_size ? variable->type : pointer.type.value,
        .offset = (uint32_t)offset,
    };
}

static void refuse_double_use(Lowering *lowering, const Shared *shared) {
    if (shared->is_accessed && (shared->is_locked || shared->type.kind == KIND_LOCK))
        FAIL_AT(lowering->parser, lowering->token,
                "'%s' is used both as a lock and as a location that is read or written",
                shared->name->text);
}

Address data_address(Lowering *lowering, Pointer pointer) {
    Shared *shared = &lowering->parser->shared.items[pointer.variable];
    shared->is_accessed = true;
    refuse_double_use(lowering, shared);
    return address_of(lowering, pointer);
}

Address lock_address(Lowering *lowering, Pointer pointer) {
    Shared *shared = &lowering->parser->shared.items[pointer.variable];
    shared->is_locked = true;
    refuse_double_use(lowering, shared);
    if (shared->type.value != TYPE_I32 || pointer.type.value != TYPE_I32)
        FAIL_AT(lowering->parser, lowering->token, "'%s' cannot be a lock: declare it as mtx_t",
                shared->name->text);
    return address_of(lowering, pointer);
}
