#include "model/womm/machine.h"

#include <string.h>

/* One pass over a processor's instructions in program order. It stands in for register renaming:
 * each instruction meets the registers as its predecessors left them, defined or not. */
typedef struct Processor {
    Machine *machine;
    Inquiry *inquiry;
    uint32_t id;
    const Thread *thread;
    Value *registers;
    bool *defined;
    AccessSet queue; /* items that are issued and not committed, before the current instruction */
} Processor;

RegisterFiles register_files_new(const Program *program) {
    RegisterFiles files = {0};
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const uint32_t count = program->threads[t].register_count;
        files.values[t] = arena_alloc(&files.arena, count * sizeof(Value));
        files.defined[t] = arena_alloc(&files.arena, count * sizeof(bool));
    }
    return files;
}

static void record(Machine *machine, uint32_t item, bool commits) {
    machine->operations[machine->operation_count++] = (Operation){(uint8_t)item, commits};
    if (commits)
        machine->committed |= access_bit(item);
}

static AccessSet items_at(const Machine *machine, AccessSet items, StmtKind kind,
                          uint32_t location) {
    AccessSet found = 0;
    FOR_EACH_ACCESS (item, items) {
        const Access *it = &machine->pomset.accesses[item];
        if (it->kind == kind && it->location == location)
            found |= access_bit(item);
    }
    return found;
}

/* The lock state: the processor that holds the location, or MAX_THREADS. */
static uint32_t lock_state(const Machine *machine, uint32_t location) {
    for (uint32_t i = machine->operation_count; i-- > 0;) {
        const Access *it = &machine->pomset.accesses[machine->operations[i].item];
        if (machine->operations[i].commits && it->location == location && it->synchronises)
            return it->kind == STMT_LOCK ? it->thread : MAX_THREADS;
    }
    return MAX_THREADS;
}

AccessSet consistent_read(const Machine *machine, uint32_t read) {
    return history_visible(&machine->pomset, read) & (machine->committed | access_bit(INITIAL));
}

AccessSet machine_publishers(const Machine *machine, uint32_t read) {
    return access_in(machine->acquires, read) ? machine->releases : 0;
}

void commit_read(Machine *machine, uint32_t read, uint32_t write) {
    if (access_in(machine_publishers(machine, read), write))
        history_order(&machine->pomset, history_up_to(&machine->pomset, write), read);
    Access *it = &machine->pomset.accesses[read];
    it->source = write;
    it->value = history_written(&machine->pomset, it->location, write);
    record(machine, read, true);
}

bool can_acquire(const Machine *machine, uint32_t acquire) {
    return lock_state(machine, machine->pomset.accesses[acquire].location) == MAX_THREADS;
}

AccessSet machine_rivals(const Machine *machine, uint32_t acquire) {
    return items_at(machine, machine->committed, STMT_LOCK,
                    machine->pomset.accesses[acquire].location);
}

/* Figure 6. */
static void commit_update(Machine *machine, uint32_t acquire) {
    History *pomset = &machine->pomset;
    const AccessSet releases =
        items_at(machine, machine->committed, STMT_UNLOCK, pomset->accesses[acquire].location);
    FOR_EACH_ACCESS (release, releases)
        history_order(pomset, history_up_to(pomset, release), acquire);
}

void commit_acquire(Machine *machine, uint32_t acquire) {
    commit_update(machine, acquire);
    record(machine, acquire, true);
}

/* Figure 3. */
static uint32_t issue_update(Machine *machine, Access item, Order order) {
    History *pomset = &machine->pomset;
    if (item.kind == STMT_LOCK || (item.kind == STMT_LOAD && order_acquires(order)))
        machine->acquires |= access_bit(pomset->count);
    if (item.kind == STMT_UNLOCK || (item.kind == STMT_STORE && order_releases(order)))
        machine->releases |= access_bit(pomset->count);
    item.before = history_before_next(pomset, item.thread);
    pomset->accesses[pomset->count] = item;
    record(machine, pomset->count, false);
    return pomset->count++;
}

static bool is_defined(const Processor *processor, const Expr *expr) {
    if (!expr)
        return true;
    if (expr->kind == EXPR_REGISTER)
        return processor->defined[expr->reg];
    return is_defined(processor, expr->left) && is_defined(processor, expr->right);
}

static void set_register(Processor *processor, int32_t reg, bool defined, Value value) {
    if (reg == NO_REGISTER)
        return;
    processor->defined[reg] = defined;
    processor->registers[reg] = value_convert(value, processor->thread->registers[reg].type);
}

static bool awaits_acquire(const Processor *processor) {
    return processor->queue & processor->machine->acquires;
}

/* Figure 7: whether the instructions before it in the queue let the item commit. */
static bool queue_allows(const Processor *processor, uint32_t item) {
    const Machine *machine = processor->machine;
    const Access *it = &machine->pomset.accesses[item];
    if (access_in(machine->releases, item))
        return processor->queue == 0;
    if (awaits_acquire(processor) ||
        (access_in(machine->acquires, item) && (processor->queue & machine->releases)))
        return false;
    return it->kind != STMT_LOAD || !items_at(machine, processor->queue, STMT_STORE, it->location);
}

static void commit_write(Processor *processor, uint32_t write, const Stmt *stmt) {
    if (!is_defined(processor, stmt->value))
        return;
    processor->machine->pomset.accesses[write].value =
        value_convert(expr_evaluate(stmt->value, processor->registers), stmt->address.type);
    record(processor->machine, write, true);
}

static bool holds_location(const Processor *processor, uint32_t item) {
    const Machine *machine = processor->machine;
    return lock_state(machine, machine->pomset.accesses[item].location) == processor->id;
}

static void commit_release(Processor *processor, uint32_t release, const Stmt *stmt) {
    Machine *machine = processor->machine;
    if (holds_location(processor, release))
        record(machine, release, true);
    else
        history_note_ending(&machine->pomset, ENDING_LOCK_MISUSED, stmt);
}

static void try_to_commit(Processor *processor, uint32_t item, const Stmt *stmt) {
    Machine *machine = processor->machine;
    if (access_in(machine->committed, item) || !queue_allows(processor, item))
        return;
    if (stmt->kind == STMT_STORE)
        commit_write(processor, item, stmt);
    else if (stmt->kind == STMT_UNLOCK)
        commit_release(processor, item, stmt);
    else if (stmt->kind == STMT_LOCK && holds_location(processor, item))
        history_note_ending(&machine->pomset, ENDING_LOCK_MISUSED, stmt);
    else
        machine->ready |= access_bit(item);
}

/* Figure 4, for an instruction whose address is defined. NO_ACCESS when the pomset is full. */
static uint32_t issue(Processor *processor, uint32_t pc) {
    const Stmt *stmt = &processor->thread->statements[pc];
    const uint32_t issued = history_find(&processor->machine->pomset, processor->id, pc);
    if (issued != NO_ACCESS ||
        !inquiry_has_room(processor->inquiry, &processor->machine->pomset, 1))
        return issued;
    Access item = {.kind = stmt->kind,
                   .thread = processor->id,
                   .pc = pc,
                   .location = stmt->address.location,
                   .source = NO_ACCESS,
                   .synchronises = stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK};
    if (stmt->address.index)
        item.location += (uint32_t)expr_evaluate(stmt->address.index, processor->registers);
    return issue_update(processor->machine, item, stmt->order);
}

static bool run_access(Processor *processor, uint32_t pc) {
    const Stmt *stmt = &processor->thread->statements[pc];
    const uint32_t item = issue(processor, pc);
    if (item == NO_ACCESS)
        return false;
    try_to_commit(processor, item, stmt);
    const bool committed = access_in(processor->machine->committed, item);
    if (!committed)
        processor->queue |= access_bit(item);
    if (stmt->kind == STMT_LOAD)
        set_register(processor, stmt->reg, committed,
                     processor->machine->pomset.accesses[item].value);
    return true;
}

/* Nothing is issued past an undefined address, or past a conditional that has not committed. */
static bool stalls(const Processor *processor, const Stmt *stmt) {
    if (stmt->kind == STMT_IF)
        return !is_defined(processor, stmt->value) || awaits_acquire(processor);
    if (stmt->kind == STMT_UNDEF || stmt->kind == STMT_BOUND)
        return true;
    return stmt_accesses_memory(stmt) && !is_defined(processor, stmt->address.index);
}

static void note_stall(const Processor *processor, const Stmt *stmt) {
    History *pomset = &processor->machine->pomset;
    if (stmt->kind == STMT_BOUND)
        history_note_ending(pomset, ENDING_BOUND, stmt);
    if (stmt->kind == STMT_UNDEF && !awaits_acquire(processor))
        history_note_ending(pomset, ENDING_UNDEF, stmt);
}

static bool run_processor(Processor *processor) {
    const Thread *thread = processor->thread;
    memset(processor->registers, 0, thread->register_count * sizeof(Value));
    memset(processor->defined, true, thread->register_count * sizeof(bool));
    for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
        const Stmt *stmt = &thread->statements[pc];
        if (stalls(processor, stmt)) {
            note_stall(processor, stmt);
            break;
        }
        if (stmt->kind == STMT_ASSIGN)
            set_register(processor, stmt->reg, is_defined(processor, stmt->value),
                         expr_evaluate(stmt->value, processor->registers));
        else if (stmt->kind == STMT_ELSE ||
                 (stmt->kind == STMT_IF && !expr_evaluate(stmt->value, processor->registers)))
            pc = stmt->partner;
        else if (stmt_accesses_memory(stmt) && !run_access(processor, pc))
            return false;
    }
    return true;
}

bool machine_run(Machine *machine, RegisterFiles *files, Inquiry *inquiry) {
    History *pomset = &machine->pomset;
    machine->ready = 0;
    pomset->ending = ENDING_FINISHED;
    for (uint32_t t = 0; t < pomset->program->thread_count; t++) {
        Processor processor = {.machine = machine,
                               .inquiry = inquiry,
                               .id = t,
                               .thread = &pomset->program->threads[t],
                               .registers = files->values[t],
                               .defined = files->defined[t]};
        pomset->registers[t] = files->values[t];
        if (!run_processor(&processor))
            return false;
    }
    if (machine->committed != history_all(pomset))
        history_note_ending(pomset, ENDING_DEADLOCK, NULL);
    return true;
}
