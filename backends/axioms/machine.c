#include "backends/axioms/machine.h"

#include <stdlib.h>
#include <string.h>

/* The reads of one instruction, one for each piece: the events from `first` up to `end`. */
typedef struct Reads {
    uint32_t first, end;
} Reads;

/* One thread, part of the way through its instructions. */
typedef struct Core {
    Machine *machine;
    Trace *trace;
    Terms *terms;
    uint32_t thread, pc;
    const CodeThread *code;
    const Instruction *instruction;
    Origins control;   /* of the branches so far */
    Reads reservation; /* of the load-reserve that is still open, if any */
} Core;

static void origins_join(Origins *into, const Origins *from) {
    for (size_t i = 0; i < COUNT_OF(into->words); i++)
        into->words[i] |= from->words[i];
}

static void join_register(const Core *core, Origins *into, int32_t reg) {
    if (reg != NO_REGISTER)
        origins_join(into, &core->machine->origins.items[reg]);
}

static void join_operands(const Core *core, Origins *into) {
    join_register(core, into, core->instruction->left.reg);
    join_register(core, into, core->instruction->right.reg);
}

static Term operand_term(const Core *core, Operand operand) {
    const Term term = operand.reg == NO_REGISTER ? term_constant(core->terms, operand.constant)
                                                 : core->machine->registers.items[operand.reg];
    return term_cast(core->terms, term, core->instruction->type);
}

static Term apply_operator(const Core *core) {
    const Instruction *instruction = core->instruction;
    const Term left = operand_term(core, instruction->left);
    const Term right = operand_term(core, instruction->right);
    return term_binary(core->terms, instruction->op, instruction->type, left, right);
}

static void set_result(const Core *core, Term value, const Origins *origins) {
    const int32_t dest = core->instruction->dest;
    if (dest == NO_REGISTER)
        return;
    core->machine->registers.items[dest] =
        term_cast(core->terms, value, core->code->registers.items[dest]);
    core->machine->origins.items[dest] = *origins;
}

static void compute(const Core *core) {
    const Instruction *instruction = core->instruction;
    Origins origins = {0};
    join_operands(core, &origins);
    set_result(core,
               instruction->kind == INSN_MOVE ? operand_term(core, instruction->left)
                                              : apply_operator(core),
               &origins);
}

/* Describes the event that the trace has just been given. */
static MachineEvent *describe(const Core *core, uint32_t event) {
    const Instruction *instruction = core->instruction;
    VECTOR_RESERVE(core->machine->events, event + 1);
    MachineEvent *made = &core->machine->events.items[event];
    *made =
        (MachineEvent){.instruction = instruction, .depends[DEPENDENCY_CONTROL] = core->control};
    if (instruction->kind != INSN_FENCE)
        join_register(core, &made->depends[DEPENDENCY_ADDRESS], instruction->cell.index);
    if (core->trace->events[event].kind == EVENT_WRITE)
        join_register(core, &made->depends[DEPENDENCY_DATA], instruction->left.reg);
    return made;
}

static uint32_t locate(const Core *core) {
    const Cell *cell = &core->instruction->cell;
    if (cell->index == NO_REGISTER)
        return cell->location;
    return trace_locate(core->trace, cell->location, core->machine->registers.items[cell->index]);
}

static uint64_t accessed_bits(const Core *core) {
    return access_bits(core->instruction->type, core->instruction->cell.offset);
}

/* The first piece that the instruction accesses, from this one on in its cell; or NO_PIECE. */
static uint32_t accessed_from(const Core *core, uint32_t piece) {
    const Pieces *pieces = &core->machine->pieces;
    while (piece != NO_PIECE && !(pieces->bits[piece] & accessed_bits(core)))
        piece = pieces->next[piece];
    return piece;
}

static uint32_t accessed_after(const Core *core, uint32_t piece) {
    return accessed_from(core, core->machine->pieces.next[piece]);
}

/* There are some only in a cell that was left whole. A write then merges its bytes with them
 * atomically, which orders more than the hardware does, and so adds no outcome. */
static uint64_t untouched_bits(const Core *core, uint32_t piece) {
    return core->machine->pieces.bits[piece] & ~accessed_bits(core);
}

static Term with_constant(const Core *core, Operator op, Term term, uint64_t constant) {
    const Term right = term_constant(core->terms, (Value)constant);
    return term_binary(core->terms, op, TYPE_U64, term, right);
}

static Reads add_reads(const Core *core, uint32_t cell) {
    const uint32_t first = core->trace->event_count;
    for (uint32_t piece = accessed_from(core, cell); piece != NO_PIECE;
         piece = accessed_after(core, piece))
        describe(core, trace_read(core->trace, core->thread, piece));
    return (Reads){first, core->trace->event_count};
}

static Term value_read(const Core *core, Reads reads) {
    const Event *events = core->trace->events;
    Term value = events[reads.first].value;
    for (uint32_t read = reads.first + 1; read < reads.end; read++)
        value = term_binary(core->terms, OP_OR, TYPE_U64, value, events[read].value);
    if (core->instruction->cell.offset > 0)
        value = with_constant(core, OP_SHR, value, 8 * core->instruction->cell.offset);
    return term_cast(core->terms, value, core->instruction->type);
}

/* The part of a written value that goes to this piece. */
static Term value_for(const Core *core, uint32_t piece, Term value) {
    const Program *program = core->trace->program;
    const uint64_t bits = core->machine->pieces.bits[piece] & accessed_bits(core);
    if (bits == access_bits(program->variables[program->locations[piece].variable].type, 0))
        return value;
    const Term in_place = with_constant(core, OP_SHL, value, 8 * core->instruction->cell.offset);
    return with_constant(core, OP_AND, in_place, bits);
}

static MachineEvent *add_write(const Core *core, uint32_t piece, Term value) {
    return describe(core, trace_write(core->trace, core->thread, piece, value));
}

static void origins_add(Origins *origins, uint32_t read) {
    origins->words[read / 64] |= UINT64_C(1) << read % 64;
}

/* Whoever reads merged bytes reads from their writer too, so the merge is a data dependency. */
static void add_merging_write(const Core *core, uint32_t read, Term value) {
    const Event *event = &core->trace->events[read];
    const Term kept = with_constant(core, OP_AND, event->value, ~accessed_bits(core));
    const Term merged = term_binary(core->terms, OP_OR, TYPE_U64, kept, value);
    origins_add(&add_write(core, event->location, merged)->depends[DEPENDENCY_DATA], read);
}

static void add_paired_writes(const Core *core, Reads reads, Term value) {
    for (uint32_t read = reads.first; read < reads.end; read++) {
        const uint32_t piece = core->trace->events[read].location;
        core->trace->events[read].paired = true;
        if (untouched_bits(core, piece))
            add_merging_write(core, read, value_for(core, piece, value));
        else
            add_write(core, piece, value_for(core, piece, value));
    }
}

static void deliver(const Core *core, Reads reads) {
    Origins origins = {0};
    for (uint32_t read = reads.first; read < reads.end; read++)
        origins_add(&origins, read);
    set_result(core, value_read(core, reads), &origins);
}

static void store(const Core *core) {
    const Term value = operand_term(core, core->instruction->left);
    uint32_t piece = accessed_from(core, locate(core));
    if (untouched_bits(core, piece))
        add_paired_writes(core, add_reads(core, piece), value);
    else
        for (; piece != NO_PIECE; piece = accessed_after(core, piece))
            add_write(core, piece, value_for(core, piece, value));
}

/* A failed cmpxchg writes back what it read, which no thread can tell from its not writing. */
static void run_locked(const Core *core) {
    const Instruction *instruction = core->instruction;
    const Reads reads = add_reads(core, locate(core));
    const Term old = value_read(core, reads), left = operand_term(core, instruction->left);
    if (instruction->kind == INSN_LOCKED_RMW) {
        add_paired_writes(core, reads,
                          term_binary(core->terms, instruction->op, instruction->type, old, left));
    } else {
        const Term expected = operand_term(core, instruction->right);
        if (trace_decide(core->trace,
                         term_binary(core->terms, OP_EQ, instruction->type, old, expected)))
            add_paired_writes(core, reads, left);
    }
    deliver(core, reads);
}

static bool jumps_back(const Core *core) {
    return core->instruction->target < core->pc;
}

/* As in herd7, the status of a store-conditional depends on its operands, and not on the
 * load-reserve; on ARMv8 it depends on nothing. */
static void store_exclusive(Core *core) {
    const Instruction *instruction = core->instruction;
    if (core->machine->code->backend->target->architecture != ARCH_ARM64) {
        join_register(core, &core->control, instruction->left.reg);
        join_register(core, &core->control, instruction->cell.index);
    }
    const Reads reservation = core->reservation;
    core->reservation = (Reads){0};
    REQUIRE(reservation.first < reservation.end);
    if (!jumps_back(core) && trace_choose(core->trace))
        core->pc = instruction->target;
    else
        add_paired_writes(core, reservation, operand_term(core, instruction->left));
}

static void stop(Core *core, ThreadStatus status) {
    core->pc = (uint32_t)core->code->instructions.count;
    if (status == THREAD_FINISHED)
        return;
    core->trace->halted = true;
    core->trace->abandoned |= !core->machine->seeks_undef;
    core->machine->reaches_undef |= status == THREAD_UNDEF;
}

/* A retry only adds reads that changed nothing, so the execution without them covers it. */
static void branch(Core *core) {
    join_operands(core, &core->control);
    if (core->instruction->target == core->pc || !trace_decide(core->trace, apply_operator(core)))
        return;
    if (core->instruction->kind == INSN_SPIN)
        stop(core, THREAD_LOCK_GAVE_UP);
    else if (jumps_back(core))
        core->trace->abandoned = true;
    else
        core->pc = core->instruction->target;
}

static void step(Core *core) {
    core->instruction = &core->code->instructions.items[core->pc++];
    switch (core->instruction->kind) {
    case INSN_MOVE:
    case INSN_BINARY:
        compute(core);
        break;
    case INSN_LOAD:
        deliver(core, add_reads(core, locate(core)));
        break;
    case INSN_STORE:
        store(core);
        break;
    case INSN_FENCE:
        describe(core, trace_fence(core->trace, core->thread));
        break;
    case INSN_LOAD_EXCLUSIVE:
        core->reservation = add_reads(core, locate(core));
        deliver(core, core->reservation);
        break;
    case INSN_STORE_EXCLUSIVE:
        store_exclusive(core);
        break;
    case INSN_LOCKED_RMW:
    case INSN_LOCKED_CAS:
        run_locked(core);
        break;
    case INSN_BRANCH:
    case INSN_SPIN:
        branch(core);
        break;
    case INSN_JUMP:
        REQUIRE(!jumps_back(core));
        core->pc = core->instruction->target;
        break;
    case INSN_EXIT:
        stop(core, core->instruction->status);
        break;
    }
}

static void run_thread(Machine *machine, Trace *trace, uint32_t thread) {
    Core core = {.machine = machine,
                 .trace = trace,
                 .terms = &trace->terms,
                 .thread = thread,
                 .code = &machine->code->threads[thread]};
    const size_t count = core.code->registers.count;
    VECTOR_RESERVE(machine->registers, count);
    VECTOR_RESERVE(machine->origins, count);
    memset(machine->origins.items, 0, count * sizeof *machine->origins.items);
    const Term zero = term_constant(core.terms, 0);
    for (size_t i = 0; i < count; i++)
        machine->registers.items[i] = zero;
    while (core.pc < core.code->instructions.count && trace_continues(trace))
        step(&core);
    trace_finish_thread(trace, thread, machine->registers.items);
}

void machine_trace(Machine *machine, Trace *trace) {
    machine->reaches_undef = false;
    for (uint32_t piece = 0; piece < trace->program->location_count; piece++)
        if (machine->pieces.next[piece] != NO_PIECE) /* statements name only the first */
            trace->writers[machine->pieces.next[piece]] = trace->writers[piece];
    for (uint32_t thread = 0; thread < trace->program->thread_count && !trace->abandoned; thread++)
        run_thread(machine, trace, thread);
}

void machine_free(Machine *machine) {
    pieces_free(&machine->pieces);
    free(machine->events.items);
    free(machine->registers.items);
    free(machine->origins.items);
}

Relation *machine_dependency(const Machine *machine, Execution *execution, Dependency dependency) {
    Relation *relation = relation_new(&execution->pool);
    for (uint32_t event = 0; event < relation->size; event++) {
        const Origins *reads = &machine->events.items[event].depends[dependency];
        for (uint32_t read = 0; read < event; read++)
            if (reads->words[read / 64] >> read % 64 & 1)
                relation_add(relation, read, event);
    }
    return relation;
}

/* No instruction runs twice on a path. */
Relation *machine_same_access(const Machine *machine, Execution *execution) {
    const Event *events = execution->trace->events;
    Relation *relation = relation_new(&execution->pool);
    for (uint32_t a = 0; a < relation->size; a++)
        for (uint32_t b = a;
             b < relation->size && events[b].kind == events[a].kind &&
             machine->events.items[b].instruction == machine->events.items[a].instruction;
             b++) {
            relation_add(relation, a, b);
            relation_add(relation, b, a);
        }
    return relation;
}

Relation *machine_fences(const Machine *machine, Execution *execution, Fence fence) {
    Relation *set = relation_new(&execution->pool);
    for (uint32_t event = 0; event < set->size; event++) {
        const Instruction *instruction = machine->events.items[event].instruction;
        if (instruction->kind == INSN_FENCE && instruction->fence == fence)
            relation_add(set, event, event);
    }
    return set;
}

Relation *machine_atomics(const Machine *machine, Execution *execution) {
    Relation *set = relation_new(&execution->pool);
    for (uint32_t event = 0; event < set->size; event++) {
        const InstructionKind kind = machine->events.items[event].instruction->kind;
        if (kind >= INSN_LOAD_EXCLUSIVE && kind <= INSN_LOCKED_CAS)
            relation_add(set, event, event);
    }
    return set;
}

Relation *machine_ordered(const Machine *machine, Execution *execution) {
    Relation *set = relation_new(&execution->pool);
    for (uint32_t event = 0; event < set->size; event++)
        if (machine->events.items[event].instruction->ordered)
            relation_add(set, event, event);
    return set;
}
