/* From statements to the instruction list: each access becomes its mapping's row. */
#include <stdlib.h>

#include "backends/lower/herd.h"
#include "backends/mapping/mapping.h"

/* A statement's access, with its operands evaluated. */
typedef struct Access {
    Builder *builder;
    const Row *row;
    ValueType type;
    Cell cell;
    Operand value, expected;
} Access;

static bool has_locked_instructions(const Access *access) {
    return access->builder->architecture == ARCH_X86;
}

/* ARMv7 promises that a 64-bit access is atomic only if it is exclusive. */
static bool needs_exclusives(const Access *access) {
    return access->builder->architecture == ARCH_ARM32 && type_size(access->type) == 8;
}

static Instruction *add_access(const Access *access, InstructionKind kind, Operand written) {
    Instruction *instruction = build_instruction(access->builder, kind, access->type);
    instruction->cell = access->cell;
    instruction->left = written;
    return instruction;
}

static Operand add_read(const Access *access, InstructionKind kind) {
    Instruction *read = add_access(access, kind, operand_constant(0));
    read->dest = build_temporary(access->builder, access->type);
    read->ordered = access->row->acquires;
    return operand_register(read->dest);
}

static Operand add_locked(const Access *access, InstructionKind kind, Operator op, Operand written,
                          Operand expected) {
    Instruction *locked = add_access(access, kind, written);
    locked->dest = build_temporary(access->builder, access->type);
    locked->op = op;
    locked->right = expected;
    return operand_register(locked->dest);
}

/* Returns its position. */
static uint32_t add_store_exclusive(const Access *access, Operand written, uint32_t retry) {
    Instruction *store = add_access(access, INSN_STORE_EXCLUSIVE, written);
    store->ordered = access->row->releases;
    store->target = retry;
    return build_position(access->builder) - 1;
}

static void add_retry(const Access *access, InstructionKind kind, Operand read, Operand wanted,
                      uint32_t retry) {
    const uint32_t at = build_branch(access->builder, OP_NE, access->type, read, wanted);
    Instruction *branch = &access->builder->thread->instructions.items[at];
    branch->kind = kind;
    branch->target = retry;
}

/* A branch to the next instruction, which depends on the value read and is never taken. */
static void add_dependency(const Access *access, Operand read) {
    build_landing(access->builder, build_branch(access->builder, OP_NE, access->type, read, read));
}

static void add_steps(const Access *access, const RowSteps *steps, Operand read) {
    Builder *builder = access->builder;
    for (uint32_t i = 0; i < steps->count; i++) {
        if (steps->items[i].is_branch)
            add_dependency(access, read);
        else
            build_instruction(builder, INSN_FENCE, TYPE_I32)->fence = steps->items[i].fence;
    }
}

/* Returns the value read, as do the functions below. */
static Operand lower_update(const Access *access, Operator op) {
    Builder *builder = access->builder;
    const ValueType type = type_promoted(access->type);
    const Operand zero = operand_constant(0);
    const bool locked = has_locked_instructions(access);
    if (locked && (op == OP_ADD || op == OP_SECOND))
        return add_locked(access, INSN_LOCKED_RMW, op, access->value, zero);
    if (locked && op == OP_SUB)
        return add_locked(access, INSN_LOCKED_RMW, OP_ADD,
                          build_binary(builder, OP_SUB, type, zero, access->value), zero);
    const uint32_t retry = build_position(builder);
    const Operand read = add_read(access, locked ? INSN_LOAD : INSN_LOAD_EXCLUSIVE);
    if (access->row->branches)
        add_dependency(access, read);
    const Operand written =
        op == OP_SECOND ? access->value : build_binary(builder, op, type, read, access->value);
    if (!locked) {
        add_store_exclusive(access, written, retry);
        return read;
    }
    const Operand found = add_locked(access, INSN_LOCKED_CAS, OP_SECOND, written, read);
    add_retry(access, INSN_BRANCH, found, read, retry);
    return found;
}

static Operand add_attempt(const Access *access) {
    if (has_locked_instructions(access))
        return add_locked(access, INSN_LOCKED_CAS, OP_SECOND, access->value, access->expected);
    return add_read(access, INSN_LOAD_EXCLUSIVE);
}

static Operand lower_compare_exchange(const Access *access, bool weak, int32_t flag) {
    Builder *builder = access->builder;
    build_move(builder, flag, operand_constant(0));
    const uint32_t retry = build_position(builder);
    const Operand read = add_attempt(access);
    const uint32_t mismatch = build_branch(builder, OP_NE, access->type, read, access->expected);
    const uint32_t store = has_locked_instructions(access)
                               ? mismatch
                               : add_store_exclusive(access, access->value, retry);
    build_move(builder, flag, operand_constant(1));
    build_landing(builder, mismatch);
    if (weak)
        build_landing(builder, store);
    return read;
}

static Operand lower_lock(Access *access) {
    access->value = operand_constant(1);
    const uint32_t retry = build_position(access->builder);
    const Operand read = add_attempt(access);
    add_retry(access, INSN_SPIN, read, access->expected, retry);
    if (!has_locked_instructions(access))
        add_store_exclusive(access, access->value, retry);
    return read;
}

static void lower_store(const Access *access) {
    if (access->row->exchanges || needs_exclusives(access))
        lower_update(access, OP_SECOND);
    else
        add_access(access, INSN_STORE, access->value)->ordered = access->row->releases;
}

/* What an exclusive pair uses must stay out of the stack, so it gets short-lived registers. */
static Operand lower_operand(const Access *access, const Expr *expr, bool copies) {
    if (!expr)
        return operand_constant(0);
    const Operand value = build_expression(access->builder, expr);
    return copies ? build_copy(access->builder, value, access->type)
                  : build_widen(access->builder, value, access->type);
}

static Access evaluate_access(Builder *builder, const Row *row, const Stmt *stmt) {
    const Address *address = &stmt->address;
    const bool is_lock = stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK;
    Access access = {.builder = builder,
                     .row = row,
                     .type = is_lock ? TYPE_I32 : address->type,
                     .cell = {address->location, NO_REGISTER, address->offset}};
    if (address->index) {
        const int32_t index = build_temporary(builder, TYPE_U32);
        build_assign(builder, index, build_expression(builder, address->index));
        access.cell.index = index;
    }
    /* herd7 does not cut what a narrow store writes down to its size. */
    const bool cuts = builder->for_herd && stmt->kind == STMT_STORE && type_size(access.type) < 4;
    if (cuts)
        access.type = type_size(access.type) == 1 ? TYPE_U8 : TYPE_U16;
    const bool copies = stmt->kind != STMT_STORE || needs_exclusives(&access) || cuts;
    access.value = lower_operand(&access, stmt->value, copies);
    access.expected = lower_operand(&access, stmt->expected, copies);
    return access;
}

static void lower_access(Builder *builder, const Row *row, const Stmt *stmt) {
    Access access = evaluate_access(builder, row, stmt);
    Operand read = operand_constant(0);
    add_steps(&access, &row->before, read);
    if (stmt->kind == STMT_LOAD) {
        read = add_read(&access, needs_exclusives(&access) ? INSN_LOAD_EXCLUSIVE : INSN_LOAD);
        build_assign(builder, stmt->reg, read);
        read.reg = builder->thread->instructions.items[build_position(builder) - 1].dest;
    } else if (stmt->kind == STMT_RMW) {
        read = lower_update(&access, stmt->op);
        build_move(builder, stmt->reg, read);
    } else if (stmt->kind == STMT_CAS) {
        read = lower_compare_exchange(&access, stmt->weak, stmt->flag);
        build_move(builder, stmt->reg == stmt->flag ? NO_REGISTER : stmt->reg, read);
    } else if (stmt->kind == STMT_LOCK) {
        read = lower_lock(&access);
    } else {
        lower_store(&access);
    }
    add_steps(&access, &row->after, read);
}

/* `branches` has, for each STMT_ELSE and STMT_END, the branch that lands after it. */
static void lower_statement(Builder *builder, const Code *code, const Thread *thread, uint32_t at,
                            uint32_t *branches) {
    const Mapping *mapping = code->backend->mapping;
    const Stmt *stmt = &thread->statements[at];
    switch (stmt->kind) {
    case STMT_ASSIGN:
        build_assign(builder, stmt->reg, build_expression(builder, stmt->value));
        break;
    case STMT_FENCE:
        add_steps(&(Access){.builder = builder},
                  &mapping_row(mapping, code->program, thread, stmt)->before, operand_constant(0));
        break;
    case STMT_UNDEF:
    case STMT_BOUND:
        build_instruction(builder, INSN_EXIT, TYPE_I32)->status =
            stmt->kind == STMT_UNDEF ? THREAD_UNDEF : THREAD_LOOP_BOUND;
        break;
    case STMT_IF:
        branches[stmt->partner] = build_branch_unless(builder, stmt->value);
        break;
    case STMT_ELSE:
        branches[stmt->partner] = build_position(builder);
        build_instruction(builder, INSN_JUMP, TYPE_I32);
        build_landing(builder, branches[at]);
        break;
    case STMT_END:
        build_landing(builder, branches[at]);
        break;
    default:
        lower_access(builder, mapping_row(mapping, code->program, thread, stmt), stmt);
    }
}

static bool lower_thread(const Code *code, uint32_t number, bool for_herd, Error *error) {
    const Thread *thread = &code->program->threads[number];
    Builder builder = {.thread = &code->threads[number],
                       .architecture = code->backend->target->architecture,
                       .first_temporary = thread->register_count,
                       .for_herd = for_herd};
    for (uint32_t reg = 0; reg < thread->register_count; reg++)
        build_temporary(&builder, thread->registers[reg].type);
    uint32_t *branches = xcalloc(thread->statement_count + 1, sizeof *branches);
    for (uint32_t at = 0; at < thread->statement_count && !builder.too_large; at++) {
        builder.source = &thread->statements[at];
        lower_statement(&builder, code, thread, at, branches);
    }
    free(branches);
    return !builder.too_large ||
           FAIL(error, "line %u: P%u is too large to compile", builder.source->line, number);
}

static Code *lower(const Backend *backend, const Program *program, bool for_herd, Error *error) {
    Code *code = xmalloc(sizeof *code);
    *code = (Code){.backend = backend, .program = program};
    if (!backend->mapping)
        return code;
    code->threads = xcalloc(program->thread_count, sizeof *code->threads);
    for (uint32_t number = 0; number < program->thread_count; number++)
        if (!lower_thread(code, number, for_herd, error)) {
            code_free(code);
            return NULL;
        }
    return code;
}

Code *backend_compile(const Backend *backend, const Program *program, Error *error) {
    return lower(backend, program, false, error);
}

Code *herd_compile(const Backend *backend, const Program *program, Error *error) {
    return lower(backend, program, true, error);
}

void code_free(Code *code) {
    if (!code)
        return;
    for (uint32_t number = 0; code->threads && number < code->program->thread_count; number++) {
        free(code->threads[number].instructions.items);
        free(code->threads[number].registers.items);
    }
    free(code->threads);
    free(code);
}
