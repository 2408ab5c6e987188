#include "backends/emit/body.h"

#include <stdlib.h>

#include "backends/emit/comment.h"
#include "backends/lower/builder.h"

enum {
    NEAR = 16 /* instructions of the list that a conditional branch can always cross */
};

Memory memory_at(int32_t base, uint32_t displacement) {
    return (Memory){.base = base, .offset = NO_REGISTER, .displacement = displacement};
}

static const Home *home_of(const Body *body, int32_t reg) {
    return &body->allocation.registers[reg];
}

static Transfer frame_transfer(const Body *body, const Home *home, int32_t reg) {
    return (Transfer){.type = type_promoted(home->type),
                      .value = operand_register(reg),
                      .memory = memory_at(body->isa->stack, home->slot)};
}

int32_t body_fetch(Body *body, const Home *home, int32_t scratch) {
    if (home->kind == HOME_REGISTER)
        return home->reg;
    const Transfer load = frame_transfer(body, home, scratch);
    body->isa->load(&body->writer, &load);
    return scratch;
}

void body_put(Body *body, const Home *home, int32_t reg) {
    const Transfer store = frame_transfer(body, home, reg);
    if (home->kind == HOME_FRAME)
        body->isa->store(&body->writer, &store);
    else if (home->reg != reg)
        body->isa->convert(&body->writer, home->reg, home->type, reg, home->type);
}

/* Where to compute a value before body_put. */
static int32_t result_register(const Body *body, const Home *home) {
    return home->kind == HOME_REGISTER ? home->reg : body->isa->first;
}

static int32_t fetch_operand(Body *body, Operand operand, ValueType type, int32_t scratch) {
    if (operand.reg != NO_REGISTER)
        return body_fetch(body, home_of(body, operand.reg), scratch);
    body->isa->constant(&body->writer, scratch, type, register_bits(operand.constant, type));
    return scratch;
}

/* As fetch_operand, but a constant that the instruction can hold stays one. */
static Operand fetch_immediate(Body *body, Operand operand, Operator op, ValueType type,
                               int32_t scratch) {
    const Value bits = register_bits(operand.constant, type);
    if (operand.reg == NO_REGISTER && body->isa->is_immediate(op, type, bits))
        return operand_constant(bits);
    return operand_register(fetch_operand(body, operand, type, scratch));
}

static void emit_move(Body *body, const Home *home, Operand value) {
    const int32_t dest = result_register(body, home);
    if (value.reg == NO_REGISTER) {
        fetch_operand(body, value, home->type, dest);
    } else {
        const Home *source = home_of(body, value.reg);
        body->isa->convert(&body->writer, dest, home->type,
                           body_fetch(body, source, body->isa->first), source->type);
    }
    body_put(body, home, dest);
}

static void compute(Body *body, Operator op, ValueType type, const Home *home, int32_t left,
                    Operand right) {
    if (op == OP_SUB && right.reg == NO_REGISTER) {
        op = OP_ADD;
        right.constant = value_apply(OP_SUB, type, 0, right.constant);
    }
    Arithmetic binary = {op, type, result_register(body, home), left,
                         fetch_immediate(body, right, op, type, body->isa->second)};
    if (binary.dest == binary.right.reg && binary.dest != left)
        binary.dest = body->isa->first;
    body->isa->binary(&body->writer, &binary);
    body_put(body, home, binary.dest);
}

void body_add(Body *body, const Home *home, Value amount) {
    compute(body, OP_ADD, home->type, home, body_fetch(body, home, body->isa->first),
            operand_constant(amount));
}

static void load_into(Body *body, const Home *home, Transfer load) {
    load.value = operand_register(result_register(body, home));
    body->isa->load(&body->writer, &load);
    body_put(body, home, load.value.reg);
}

void body_load(Body *body, const Home *home, Memory memory) {
    load_into(body, home, (Transfer){.type = home->type, .memory = memory});
}

/* Leaves the sum in the address register, and returns that. */
static int32_t add_to_address(Body *body, int32_t base, Operand amount) {
    const Isa *isa = body->isa;
    isa->binary(&body->writer, &(Arithmetic){OP_ADD, isa->pointer, isa->address, base, amount});
    return isa->address;
}

/* Scales by doubling, which every herd7 dialect can do. */
static int32_t index_address(Body *body, const Home *index, const Home *base, uint32_t cell_size) {
    const Isa *isa = body->isa;
    isa->convert(&body->writer, isa->address, isa->pointer, body_fetch(body, index, isa->address),
                 TYPE_U32);
    for (uint32_t scale = 1; scale < cell_size; scale *= 2)
        add_to_address(body, isa->address, operand_register(isa->address));
    return add_to_address(body, isa->address,
                          operand_register(body_fetch(body, base, isa->second)));
}

static uint32_t displacement_of(const Body *body, const Instruction *access,
                                const Variable *variable) {
    const uint32_t cell_size = type_size(variable->type), offset = access->cell.offset;
    return (access->cell.location - variable->first_location) * cell_size +
           (body->writer.target->big_endian ? cell_size - type_size(access->type) - offset
                                            : offset);
}

static Memory address_of(Body *body, const Instruction *access, bool is_exclusive) {
    const Isa *isa = body->isa;
    const Program *program = body->code->program;
    const uint32_t number = program->locations[access->cell.location].variable;
    const Variable *variable = &program->variables[number];
    const Home *base = &body->allocation.bases[number];
    if (base->kind == HOME_NONE)
        return (Memory){.symbol = body->symbols[number].name};
    Memory memory = {.offset = body->writer.for_herd ? NO_REGISTER : isa->offset,
                     .displacement = displacement_of(body, access, variable)};
    memory.base = access->cell.index == NO_REGISTER
                      ? body_fetch(body, base, isa->address)
                      : index_address(body, home_of(body, access->cell.index), base,
                                      type_size(variable->type));
    if (memory.displacement > 0 && !isa->adds_displacement) {
        const Operand amount = operand_constant(memory.displacement);
        memory.base = add_to_address(
            body, memory.base, fetch_immediate(body, amount, OP_ADD, isa->pointer, isa->second));
        memory.displacement = 0;
    }
    if ((is_exclusive || access->ordered) && !isa->exclusives_add && memory.offset != NO_REGISTER)
        return memory_at(add_to_address(body, memory.base, operand_register(memory.offset)), 0);
    return memory;
}

static void emit_load(Body *body, const Instruction *load) {
    const bool exclusive = load->kind == INSN_LOAD_EXCLUSIVE;
    body->reserved = address_of(body, load, exclusive);
    load_into(body, home_of(body, load->dest),
              (Transfer){.type = load->type,
                         .memory = body->reserved,
                         .exclusive = exclusive,
                         .ordered = load->ordered});
}

static void emit_store(Body *body, const Instruction *store) {
    Transfer transfer = {.type = store->type,
                         .exclusive = store->kind == INSN_STORE_EXCLUSIVE,
                         .ordered = store->ordered};
    transfer.memory = transfer.exclusive ? body->reserved : address_of(body, store, false);
    transfer.value = fetch_immediate(body, store->left, OP_SECOND, store->type, body->isa->first);
    body->isa->store(&body->writer, &transfer);
    if (transfer.exclusive)
        body_branch(body, OP_NE, TYPE_I32, body->labels[store->target]);
}

static void emit_locked(Body *body, const Instruction *locked) {
    const Isa *isa = body->isa;
    const ValueType promoted = type_promoted(locked->type);
    const Home first = {.kind = HOME_REGISTER, .type = promoted, .reg = isa->first};
    Transfer store = {.type = locked->type, .memory = address_of(body, locked, false)};
    emit_move(body, &first, locked->kind == INSN_LOCKED_CAS ? locked->right : locked->left);
    store.value = operand_register(locked->kind == INSN_LOCKED_CAS
                                       ? fetch_operand(body, locked->left, promoted, isa->second)
                                       : isa->first);
    isa->locked(&body->writer, locked, &store);
    isa->convert(&body->writer, isa->first, locked->type, isa->first, promoted);
    body_put(body, home_of(body, locked->dest), isa->first);
}

void body_branch(Body *body, Operator op, ValueType type, Label label) {
    if (!body->far) {
        body->isa->branch(&body->writer, op, type, label);
        return;
    }
    const Label not_taken = label_new(&body->writer);
    body->isa->branch(&body->writer, operator_negated(op), type, not_taken);
    body->isa->jump(&body->writer, label);
    label_place(&body->writer, not_taken);
}

static void emit_branch(Body *body, const Instruction *branch, uint32_t at) {
    const Isa *isa = body->isa;
    Arithmetic comparison = {.op = branch->op, .type = branch->type};
    comparison.left = fetch_operand(body, branch->left, branch->type, isa->first);
    comparison.right = fetch_immediate(body, branch->right, branch->op, branch->type, isa->second);
    isa->compare(&body->writer, &comparison);
    if (branch->kind == INSN_SPIN && !body->writer.for_herd)
        body_branch(body, branch->op, branch->type, body->spins[at]);
    else if (branch->target <= at + NEAR)
        isa->branch(&body->writer, branch->op, branch->type, body->labels[branch->target]);
    else
        body_branch(body, branch->op, branch->type, body->labels[branch->target]);
}

void body_report_status(Body *body, ThreadStatus status) {
    const Isa *isa = body->isa;
    if (body->writer.for_herd) {
        isa->constant(&body->writer, isa->status, TYPE_I32, status);
        return;
    }
    const int32_t row = body_fetch(body, &body->allocation.loop[LOOP_ROW], isa->address);
    const Operand value =
        fetch_immediate(body, operand_constant(status), OP_SECOND, TYPE_I32, isa->first);
    isa->store(&body->writer,
               &(Transfer){TYPE_I32, value, .memory = memory_at(row, (uint32_t)body->row.status)});
}

static void emit_exit(Body *body, ThreadStatus status) {
    body_report_status(body, status);
    body->isa->jump(&body->writer, body->next_copy);
}

void body_emit_instruction(Body *body, uint32_t at) {
    const Instruction *instruction = &body->thread->instructions.items[at];
    switch (instruction->kind) {
    case INSN_MOVE:
        emit_move(body, home_of(body, instruction->dest), instruction->left);
        break;
    case INSN_BINARY:
        compute(body, instruction->op, instruction->type, home_of(body, instruction->dest),
                fetch_operand(body, instruction->left, instruction->type, body->isa->first),
                instruction->right);
        break;
    case INSN_LOAD:
    case INSN_LOAD_EXCLUSIVE:
        emit_load(body, instruction);
        break;
    case INSN_STORE:
    case INSN_STORE_EXCLUSIVE:
        emit_store(body, instruction);
        break;
    case INSN_LOCKED_RMW:
    case INSN_LOCKED_CAS:
        emit_locked(body, instruction);
        break;
    case INSN_FENCE:
        asm_line(&body->writer, "%s", fence_name(instruction->fence));
        break;
    case INSN_BRANCH:
    case INSN_SPIN:
        emit_branch(body, instruction, at);
        break;
    case INSN_JUMP:
        body->isa->jump(&body->writer, body->labels[instruction->target]);
        break;
    case INSN_EXIT:
        emit_exit(body, instruction->status);
        break;
    }
}

void body_emit(Body *body) {
    const CodeThread *thread = body->thread;
    const Stmt *described = NULL;
    for (size_t reg = 0; reg < thread->registers.count; reg++)
        if (body->allocation.registers[reg].needs_zero)
            emit_move(body, &body->allocation.registers[reg], operand_constant(0));
    for (uint32_t at = 0; at <= thread->instructions.count; at++) {
        if (body->labels[at].name[0])
            label_place(&body->writer, body->labels[at]);
        if (at == thread->instructions.count)
            break;
        const Stmt *source = thread->instructions.items[at].source;
        if (source != described && !body->writer.for_herd)
            comment_statement(&body->writer, body->code->program, source);
        described = source;
        body_emit_instruction(body, at);
    }
}

void body_emit_spins(Body *body) {
    const Home *left = &body->allocation.loop[LOOP_SPINS_LEFT];
    for (uint32_t at = 0; at < body->thread->instructions.count; at++) {
        const Instruction *spin = &body->thread->instructions.items[at];
        if (spin->kind != INSN_SPIN)
            continue;
        label_place(&body->writer, body->spins[at]);
        body_add(body, left, -1);
        body->isa->compare(&body->writer,
                           &(Arithmetic){OP_NE, left->type, .left = result_register(body, left),
                                         .right = operand_constant(0)});
        body_branch(body, OP_NE, left->type, body->labels[spin->target]);
        emit_exit(body, THREAD_LOCK_GAVE_UP);
    }
}

void body_open(Body *body, const Code *code, uint32_t thread, const Label *symbols, Text *out) {
    const size_t count = code->threads[thread].instructions.count;
    *body = (Body){.writer = {out, code->backend->target, symbols != NULL, .thread = thread},
                   .isa = isa_of(code->backend->target),
                   .code = code,
                   .thread = &code->threads[thread],
                   .symbols = symbols,
                   .labels = xcalloc(count + 1, sizeof(Label)),
                   .spins = xcalloc(count + 1, sizeof(Label))};
    allocate(&body->allocation, code, thread, body->writer.for_herd);
    row_layout(&body->row, code->program, thread);
    for (size_t at = 0; at < count; at++) {
        const Instruction *instruction = &body->thread->instructions.items[at];
        if (instruction_has_target(instruction) && !body->labels[instruction->target].name[0])
            body->labels[instruction->target] = label_new(&body->writer);
        if (instruction->kind == INSN_SPIN)
            body->spins[at] = label_new(&body->writer);
    }
    body->next_copy = label_new(&body->writer);
}

void body_close(Body *body) {
    allocation_free(&body->allocation);
    free(body->labels);
    free(body->spins);
}
