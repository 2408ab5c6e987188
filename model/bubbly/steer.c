#include "model/bubbly/steer.h"

#include <stdlib.h>
#include <string.h>

enum {
    NO_COLUMN = -1,
    /* Costs are in statements that a reader has yet to run. */
    NOISE = 4,
    MOST_DELAY = 16,
    HARMFUL = 1 << 30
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

Steering *steering_new(const Program *program) {
    Steering *steering = xcalloc(1, sizeof *steering);
    steering->program = program;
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
    return steering;
}

static void note_demands(Steering *steering, uint32_t t) {
    const Thread *thread = &steering->program->threads[t];
    uint16_t accessed[MAX_LOCATIONS] = {0};
    for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
        const Stmt *stmt = &thread->statements[pc];
        if (steering->columns[t][pc] != NO_COLUMN) {
            const Value key[] = {stmt->address.location,
                                 steering->target[steering->columns[t][pc]]};
            const uint32_t number = keyset_add(&steering->wanted, key, sizeof key, NULL);
            if (number == steering->demands.count)
                VECTOR_PUSH(steering->demands, (Demand){0});
            Demand *demand = &steering->demands.items[number];
            if (demand->readers.of[t] == 0)
                demand->before.of[t] = accessed[stmt->address.location];
            demand->readers.of[t] = (uint16_t)(pc + 1);
        } else if (stmt->kind != STMT_STORE) {
            continue;
        }
        accessed[stmt->address.location] = (uint16_t)(pc + 1);
    }
}

void steering_aim(Steering *steering, const Value *target) {
    steering->target = target;
    keyset_free(&steering->wanted);
    steering->demands.count = 0;
    for (uint32_t t = 0; t < steering->program->thread_count; t++)
        note_demands(steering, t);
    const uint32_t spread = 1U << random_below(&steering->random, 8);
    for (size_t i = 0; i < steering->demands.count; i++)
        steering->demands.items[i].delay = random_below(&steering->random, spread);
}

static Demand *demand_for(const Steering *steering, uint32_t location, Value value) {
    const Value key[] = {location, value};
    const uint32_t number = keyset_find(&steering->wanted, key, sizeof key);
    return number == KEY_ABSENT ? NULL : &steering->demands.items[number];
}

void steering_free(Steering *steering) {
    arena_free(&steering->arena);
    keyset_free(&steering->wanted);
    free(steering->demands.items);
    free(steering);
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

static bool has_buffered(const BufferedThread *thread, uint32_t location) {
    for (uint32_t i = 0; i < thread->buffered; i++)
        if (thread->buffer[i].location == location)
            return true;
    return false;
}

/* A write that could reach memory now: from a buffer, or by a thread's next action. */
typedef struct Candidate {
    uint32_t thread;
    bool flushes;
    BufferedWrite write;
} Candidate;

/* How many statements the readers have yet to run. A candidate that reads has met its own need. */
static uint32_t distance_of(const Demand *demand, const BufferedMachine *machine,
                            const Candidate *candidate) {
    uint32_t distance = 0;
    for (uint32_t t = 0; demand && t < machine->program->thread_count; t++) {
        const uint32_t pc =
            machine->threads[t].pc + (t == candidate->thread && !candidate->flushes);
        distance += pc < demand->readers.of[t] ? demand->readers.of[t] - pc : 0;
    }
    return distance;
}

static Demand *hidden_by(const Steering *steering, const BufferedMachine *machine,
                         const Candidate *candidate) {
    const Value current = machine->memory[candidate->write.location];
    Demand *demand = demand_for(steering, candidate->write.location, current);
    return candidate->write.value != current && distance_of(demand, machine, candidate) > 0 ? demand
                                                                                            : NULL;
}

/* Whether the write would come before an access that it has to follow. */
static bool is_too_soon(const Steering *steering, const BufferedMachine *machine,
                        const Candidate *candidate, const Demand *demand) {
    const uint32_t x = candidate->write.location;
    const int16_t column = steering->final_columns[x];
    const bool is_final = column != NO_COLUMN && steering->target[column] == candidate->write.value;
    for (uint32_t t = 0; t < steering->program->thread_count; t++) {
        const BufferedThread *thread = &machine->threads[t];
        if (t == candidate->thread || !(is_final || (demand && thread->pc < demand->readers.of[t])))
            continue;
        const Horizon *earlier = is_final ? &steering->writers[x] : &demand->before;
        if (thread->pc < earlier->of[t] || has_buffered(thread, x))
            return true;
    }
    return false;
}

static uint32_t cost_of(const Steering *steering, const BufferedMachine *machine,
                        const Candidate *candidate) {
    const Demand *demand = demand_for(steering, candidate->write.location, candidate->write.value);
    if (hidden_by(steering, machine, candidate) ||
        is_too_soon(steering, machine, candidate, demand))
        return HARMFUL;
    return demand ? demand->delay + distance_of(demand, machine, candidate) : 0;
}

/* A read or a lock counts as writing back what it reads. */
static uint32_t list_candidates(const Steering *steering, const BufferedMachine *machine,
                                Candidate *candidates) {
    uint32_t count = 0;
    for (uint32_t t = 0; t < steering->program->thread_count; t++) {
        const BufferedThread *thread = &machine->threads[t];
        if (thread->buffered > 0)
            candidates[count++] = (Candidate){t, true, thread->buffer[0]};
        if (!may_execute(steering, machine, t))
            continue;
        const Action *action = &thread->next;
        const StmtKind kind = action->stmt->kind;
        const bool writes = kind == STMT_STORE || kind == STMT_RMW ||
                            (kind == STMT_CAS && buffered_read(machine, t) == action->expected);
        const Value current = machine->memory[action->location];
        candidates[count++] = (Candidate){
            t, false, {action->location, writes ? action_written(action, current) : current}};
    }
    return count;
}

static void blame(Steering *steering, const BufferedMachine *machine, const Candidate *candidates,
                  uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        Demand *demand = hidden_by(steering, machine, &candidates[i]);
        if (demand && random_below(&steering->random, 2))
            demand->delay += random_below(&steering->random, MOST_DELAY);
    }
    steering->astray = true;
}

bool steering_step(Steering *steering, BufferedMachine *machine) {
    for (uint32_t t = 0; t < steering->program->thread_count; t++)
        while (is_safe(steering, machine, t))
            buffered_execute(machine, t);
    Candidate candidates[2 * MAX_THREADS];
    const uint32_t count = list_candidates(steering, machine, candidates);
    const Candidate *best = NULL;
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t cost =
            cost_of(steering, machine, &candidates[i]) + random_below(&steering->random, NOISE);
        if (cost < least) {
            best = &candidates[i];
            least = cost;
        }
    }
    if (!best)
        return false;
    if (least >= HARMFUL && !steering->astray)
        blame(steering, machine, candidates, count);
    (best->flushes ? buffered_flush : buffered_execute)(machine, best->thread);
    return true;
}
