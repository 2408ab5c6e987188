#include "model/bubbly/buffered.h"

#include <string.h>

#include "model/bubbly/verdict.h"

void buffered_start(BufferedMachine *machine, const Program *program) {
    machine->program = program;
    for (uint32_t x = 0; x < program->location_count; x++)
        machine->memory[x] = program->locations[x].initial;
    for (uint32_t t = 0; t < program->thread_count; t++) {
        BufferedThread *thread = &machine->threads[t];
        thread->pc = thread->buffered = 0;
        memset(thread->registers, 0, program->threads[t].register_count * sizeof(Value));
        thread->next = step_to_action(&program->threads[t], &thread->pc, thread->registers);
    }
}

Value buffered_read(const BufferedMachine *machine, uint32_t t) {
    const BufferedThread *thread = &machine->threads[t];
    for (uint32_t i = thread->buffered; i-- > 0;)
        if (thread->buffer[i].location == thread->next.location)
            return thread->buffer[i].value;
    return machine->memory[thread->next.location];
}

static bool is_buffered(const Stmt *stmt) {
    return stmt->kind == STMT_UNLOCK || (stmt->kind == STMT_STORE && stmt->order != ORDER_SEQ_CST);
}

static bool needs_empty_buffer(const Stmt *stmt) {
    return stmt->order == ORDER_SEQ_CST || stmt->kind == STMT_RMW || stmt->kind == STMT_CAS ||
           stmt->kind == STMT_LOCK;
}

Readiness buffered_readiness(const BufferedMachine *machine, uint32_t t) {
    const BufferedThread *thread = &machine->threads[t];
    const Stmt *stmt = thread->next.stmt;
    if (!stmt)
        return STOPPED_AT_END;
    if (stmt->kind == STMT_BOUND)
        return STOPPED_AT_BOUND;
    const bool locks = stmt->kind == STMT_LOCK;
    if (stmt->kind == STMT_UNDEF || ((locks || stmt->kind == STMT_UNLOCK) &&
                                     (buffered_read(machine, t) == lock_holder(t)) == locks))
        return STOPPED_AT_FAULT;
    if (needs_empty_buffer(stmt) ? thread->buffered > 0 : thread->buffered == BUFFER_CAPACITY)
        return READY_ONCE_DRAINED;
    return locks && buffered_read(machine, t) != 0 ? WAITING_FOR_LOCK : READY;
}

void buffered_execute(BufferedMachine *machine, uint32_t t) {
    const Thread *code = &machine->program->threads[t];
    BufferedThread *thread = &machine->threads[t];
    const Action *action = &thread->next;
    const StmtKind kind = action->stmt->kind;
    const Value read = kind == STMT_FENCE ? 0 : buffered_read(machine, t);
    const bool writes =
        kind == STMT_CAS ? read == action->expected : kind != STMT_LOAD && kind != STMT_FENCE;
    if (is_buffered(action->stmt))
        thread->buffer[thread->buffered++] = (BufferedWrite){action->location, action->value};
    else if (writes)
        machine->memory[action->location] =
            kind == STMT_LOCK ? lock_holder(t) : action_written(action, read);
    step_past_action(code, &thread->pc, thread->registers, read, writes);
    thread->next = step_to_action(code, &thread->pc, thread->registers);
}

void buffered_flush(BufferedMachine *machine, uint32_t t) {
    BufferedThread *thread = &machine->threads[t];
    machine->memory[thread->buffer[0].location] = thread->buffer[0].value;
    memmove(thread->buffer, thread->buffer + 1, --thread->buffered * sizeof *thread->buffer);
}

void buffered_observe(const BufferedMachine *machine, Value *final) {
    const Program *program = machine->program;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        final[i] =
            observed->thread >= 0
                ? machine->threads[observed->thread].registers[observed->index]
                : outcome_value_of(program, observed->index, machine->memory[observed->index]);
    }
}
