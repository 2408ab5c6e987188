#include "model/bubbly/steer.h"

#include <stdlib.h>
#include <string.h>

enum {
    NO_COLUMN = -1,
    WEIGHT_HARMFUL = 1,
    WEIGHT_IDLE = 256,
    WEIGHT_AWAITED = 8192
};

static bool reads(const Stmt *stmt) {
    return stmt->kind == STMT_LOAD || stmt->kind == STMT_RMW || stmt->kind == STMT_CAS;
}

/* Follows an observed register back, through copies, to the read that last sets it. */
static void find_source(Steering *steering, const Observed *observed, int16_t column) {
    const Thread *thread = &steering->program->threads[observed->thread];
    int32_t reg = (int32_t)observed->index;
    for (uint32_t pc = thread->statement_count; pc-- > 0;) {
        const Stmt *stmt = &thread->statements[pc];
        if (stmt->kind == STMT_CAS && stmt->flag == reg)
            return;
        if (stmt->reg != reg || (!reads(stmt) && stmt->kind != STMT_ASSIGN))
            continue;
        if (reads(stmt))
            steering->columns[observed->thread][pc] = column;
        if (reads(stmt) || stmt->value->kind != EXPR_REGISTER)
            return;
        reg = stmt->value->reg;
    }
}

void steering_start(Steering *steering, const Program *program) {
    *steering = (Steering){.program = program};
    memset(steering->final_columns, NO_COLUMN, sizeof steering->final_columns);
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const Thread *thread = &program->threads[t];
        const size_t size = thread->statement_count * sizeof(int16_t);
        steering->columns[t] = memset(arena_alloc(&steering->arena, size), NO_COLUMN, size);
        for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
            const Stmt *stmt = &thread->statements[pc];
            if (stmt_accesses_memory(stmt) && stmt->kind != STMT_LOAD)
                steering->writers[stmt->address.location].of[t] = (uint16_t)(pc + 1);
        }
    }
    for (uint32_t column = 0; column < program->outcome_width; column++) {
        const Observed *observed = &program->observed[column];
        if (observed->thread < 0)
            steering->final_columns[observed->index] = (int16_t)column;
        else
            find_source(steering, observed, (int16_t)column);
    }
}

void steering_aim(Steering *steering, const Value *target) {
    const Program *program = steering->program;
    steering->target = target;
    keyset_free(&steering->wanted);
    steering->readers.count = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            if (steering->columns[t][pc] == NO_COLUMN)
                continue;
            const Value key[] = {program->threads[t].statements[pc].address.location,
                                 target[steering->columns[t][pc]]};
            const uint32_t number = keyset_add(&steering->wanted, key, sizeof key, NULL);
            if (number == steering->readers.count)
                VECTOR_PUSH(steering->readers, (Horizon){0});
            steering->readers.items[number].of[t] = (uint16_t)(pc + 1);
        }
}

void steering_free(Steering *steering) {
    arena_free(&steering->arena);
    keyset_free(&steering->wanted);
    free(steering->readers.items);
}

/* The value that the thread's next action has to read, or NULL. */
static const Value *wanted_by(const Steering *steering, const BufferedMachine *machine,
                              uint32_t t) {
    const BufferedThread *thread = &machine->threads[t];
    if (!thread->next.stmt || steering->columns[t][thread->pc] == NO_COLUMN)
        return NULL;
    return &steering->target[steering->columns[t][thread->pc]];
}

static bool may_execute(const Steering *steering, const BufferedMachine *machine, uint32_t t) {
    if (buffered_readiness(machine, t) != READY)
        return false;
    const Value *wanted = wanted_by(steering, machine, t);
    return !wanted ||
           *wanted == value_convert(buffered_read(machine, t),
                                    steering->program->observed[wanted - steering->target].type);
}

static bool is_safe(const Steering *steering, const BufferedMachine *machine, uint32_t t) {
    if (!may_execute(steering, machine, t))
        return false;
    const Stmt *stmt = machine->threads[t].next.stmt;
    return stmt->kind == STMT_LOAD    ? wanted_by(steering, machine, t) != NULL
           : stmt->kind == STMT_STORE ? stmt->order != ORDER_SEQ_CST
                                      : stmt->kind == STMT_FENCE || stmt->kind == STMT_UNLOCK;
}

static bool has_buffered(const BufferedThread *thread, uint32_t location, const Value *value) {
    for (uint32_t i = 0; i < thread->buffered; i++)
        if (thread->buffer[i].location == location && (!value || thread->buffer[i].value == *value))
            return true;
    return false;
}

/* Whether the write would hide a value that a read still needs, or be the last value too soon.
 * `reading` says that it is a read-modify-write, whose own need is met. */
static bool is_harmful(const Steering *steering, const BufferedMachine *machine, uint32_t writer,
                       BufferedWrite write, bool reading) {
    const Value key[] = {write.location, machine->memory[write.location]};
    const uint32_t hidden =
        write.value == key[1] ? KEY_ABSENT : keyset_find(&steering->wanted, key, sizeof key);
    const int16_t column = steering->final_columns[write.location];
    const bool is_final = column != NO_COLUMN && steering->target[column] == write.value;
    for (uint32_t t = 0; t < steering->program->thread_count; t++) {
        const BufferedThread *thread = &machine->threads[t];
        if (hidden != KEY_ABSENT &&
            thread->pc + (reading && t == writer) < steering->readers.items[hidden].of[t])
            return true;
        if (is_final && t != writer &&
            (thread->pc < steering->writers[write.location].of[t] ||
             has_buffered(thread, write.location, NULL)))
            return true;
    }
    return false;
}

static uint32_t flush_weight(const Steering *steering, const BufferedMachine *machine, uint32_t t) {
    const BufferedThread *thread = &machine->threads[t];
    if (thread->buffered == 0)
        return 0;
    if (is_harmful(steering, machine, t, thread->buffer[0], false))
        return WEIGHT_HARMFUL;
    const Value key[] = {thread->buffer[0].location, thread->buffer[0].value};
    if (keyset_find(&steering->wanted, key, sizeof key) == KEY_ABSENT)
        return WEIGHT_AWAITED;
    for (uint32_t u = 0; u < steering->program->thread_count; u++) {
        const Value *wanted = wanted_by(steering, machine, u);
        if (wanted && has_buffered(thread, machine->threads[u].next.location, wanted))
            return WEIGHT_AWAITED;
    }
    return WEIGHT_IDLE;
}

static uint32_t execute_weight(const Steering *steering, const BufferedMachine *machine,
                               uint32_t t) {
    if (!may_execute(steering, machine, t))
        return 0;
    const Action *action = &machine->threads[t].next;
    const BufferedWrite write = {action->location,
                                 action_written(action, buffered_read(machine, t))};
    const bool harmful = action->stmt->kind != STMT_LOAD && action->stmt->kind != STMT_LOCK &&
                         is_harmful(steering, machine, t, write, true);
    return harmful ? WEIGHT_HARMFUL : WEIGHT_AWAITED;
}

bool steering_step(const Steering *steering, BufferedMachine *machine, uint32_t dice) {
    const uint32_t count = steering->program->thread_count;
    for (uint32_t t = 0; t < count; t++)
        while (is_safe(steering, machine, t))
            buffered_execute(machine, t);
    uint32_t weights[2 * MAX_THREADS], total = 0;
    for (uint32_t i = 0; i < 2 * count; i++)
        total += weights[i] = i % 2 ? flush_weight(steering, machine, i / 2)
                                    : execute_weight(steering, machine, i / 2);
    uint32_t point = total ? dice % total : 0;
    for (uint32_t i = 0; i < 2 * count; point -= weights[i++])
        if (point < weights[i]) {
            (i % 2 ? buffered_flush : buffered_execute)(machine, i / 2);
            return true;
        }
    return false;
}
