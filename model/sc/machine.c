#include "model/sc/machine.h"

#include <string.h>

ScMachine sc_machine(const Program *program) {
    ScMachine machine = {.program = program, .words = program->location_count};
    for (uint32_t t = 0; t < program->thread_count; t++) {
        machine.thread_at[t] = machine.words;
        machine.words += 1 + program->threads[t].register_count;
    }
    return machine;
}

/* Every thread rests at an action, so that states differ only where memory can tell. */
static void settle(const Thread *thread, Value *local, uint32_t pc) {
    for (;; pc++) {
        const Stmt *stmt = step_to_action(thread, &pc, local + 1).stmt;
        if (!stmt || stmt->kind != STMT_FENCE)
            break;
    }
    local[0] = pc;
}

void sc_start(const ScMachine *machine, Value *state) {
    const Program *program = machine->program;
    memset(state, 0, machine->words * sizeof *state);
    for (uint32_t i = 0; i < program->location_count; i++)
        state[i] = program->locations[i].initial;
    for (uint32_t t = 0; t < program->thread_count; t++)
        settle(&program->threads[t], state + machine->thread_at[t], 0);
}

static Value read_part(Value cell, const Address *address) {
    return value_convert((Value)((uint64_t)cell >> 8 * address->offset), address->type);
}

static Value write_part(const Program *program, Value cell, const Address *address, Value value) {
    const uint32_t shift = 8 * address->offset;
    const uint64_t mask = UINT64_MAX >> (64 - 8 * type_size(address->type)) << shift;
    const uint64_t merged = ((uint64_t)cell & ~mask) | ((uint64_t)value << shift & mask);
    return value_convert((Value)merged, address_variable(program, address)->type);
}

static void access_memory(const Program *program, Value *cell, ScMove move, ScEffect *effect) {
    const Stmt *stmt = effect->action.stmt;
    effect->read = read_part(*cell, &stmt->address);
    effect->reads = stmt->kind != STMT_STORE;
    effect->writes = stmt->kind == STMT_CAS
                         ? effect->read == effect->action.expected && !move.spurious
                         : stmt->kind != STMT_LOAD;
    if (effect->writes) {
        effect->written = action_written(&effect->action, effect->read);
        *cell = write_part(program, *cell, &stmt->address, effect->written);
    }
}

static ScResult use_lock(Value *lock, Value me, ScEffect *effect) {
    const bool locking = effect->action.stmt->kind == STMT_LOCK;
    if (locking == (*lock == me)) {
        effect->fault =
            locking ? "locks a lock that it already holds" : "unlocks a lock that it does not hold";
        return SC_UNDEFINED;
    }
    if (locking && *lock != 0)
        return SC_BLOCKED;
    *lock = locking ? me : 0;
    return SC_MOVED;
}

static ScResult perform(const Program *program, Value *memory, ScMove move, ScEffect *effect) {
    const Stmt *stmt = effect->action.stmt;
    if (move.spurious && !(stmt && stmt->kind == STMT_CAS && stmt->weak))
        return SC_NO_SUCH_MOVE;
    if (!stmt)
        return SC_FINISHED;
    switch (stmt->kind) {
    case STMT_BOUND:
        return SC_LOOP_BOUND;
    case STMT_UNDEF:
        effect->fault = stmt->cause;
        return SC_UNDEFINED;
    case STMT_LOCK:
    case STMT_UNLOCK:
        return use_lock(&memory[effect->action.location], move.thread + 1, effect);
    default:
        access_memory(program, &memory[effect->action.location], move, effect);
        return SC_MOVED;
    }
}

ScEffect sc_move(const ScMachine *machine, Value *state, ScMove move) {
    const Thread *thread = &machine->program->threads[move.thread];
    Value *local = state + machine->thread_at[move.thread];
    uint32_t pc = (uint32_t)local[0];
    ScEffect effect = {.action = step_to_action(thread, &pc, local + 1)};
    effect.result = perform(machine->program, state, move, &effect);
    if (effect.result == SC_MOVED) {
        step_past_action(thread, &pc, local + 1, effect.read, effect.writes);
        settle(thread, local, pc);
    }
    return effect;
}

void sc_observe(const ScMachine *machine, const Value *state, Value *final) {
    const Program *program = machine->program;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread >= 0)
            final[i] = state[machine->thread_at[observed->thread] + 1 + observed->index];
        else if (program->variables[program->locations[observed->index].variable].is_lock)
            final[i] = state[observed->index] != 0;
        else
            final[i] = state[observed->index];
    }
}
