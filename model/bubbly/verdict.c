#include "model/bubbly/verdict.h"

#include <inttypes.h>
#include <string.h>

void conclude_fault(uint32_t thread, const Stmt *stmt, Answer *answer) {
    if (answer->undefined.length > 0)
        return;
    text_printf(&answer->undefined, "P%" PRIu32 " ", thread);
    if (stmt->kind == STMT_UNDEF)
        text_printf(&answer->undefined, "reaches %s", stmt->cause);
    else
        text_append(&answer->undefined, stmt->kind == STMT_LOCK
                                            ? "locks a lock that it already holds"
                                            : "unlocks a lock that it does not hold");
    text_printf(&answer->undefined, " at line %" PRIu32, stmt->line);
}

static void describe_party(const Engine *engine, const RacingAccess *access, Text *out) {
    const Stmt *stmt = engine_stmt(engine, access->thread, access->pc);
    text_printf(out, "P%" PRIu32 "'s %s %s at line %" PRIu32, access->thread,
                stmt->order == ORDER_PLAIN ? "non-atomic" : "atomic",
                stmt->kind == STMT_LOAD    ? "read"
                : stmt->kind == STMT_STORE ? "write"
                                           : "read-modify-write",
                stmt->line);
}

void conclude_race(const Engine *engine, uint32_t race, Answer *answer) {
    if (answer->undefined.length > 0)
        return;
    const RacingAccess *second = engine_access(engine, race);
    const RacingAccess *first = engine_access(engine, second->earlier);
    const bool in_order = first->thread < second->thread;
    text_printf(&answer->undefined, "data race on %s between ",
                engine->program->locations[first->location].name);
    describe_party(engine, in_order ? first : second, &answer->undefined);
    text_append(&answer->undefined, " and ");
    describe_party(engine, in_order ? second : first, &answer->undefined);
}

Value outcome_value_of(const Program *program, uint32_t location, Value stored) {
    return program->variables[program->locations[location].variable].is_lock ? stored != 0 : stored;
}

static void observe(Engine *engine, const ProgramState *state, Value *final) {
    const Program *program = engine->program;
    int32_t opened = -1;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread < 0) {
            final[i] = outcome_value_of(program, observed->index,
                                        storage_last_value(state, observed->index));
            continue;
        }
        if (observed->thread != opened)
            local_action(&engine->locals,
                         engine_position_in(engine, state, (uint32_t)observed->thread)->local);
        opened = observed->thread;
        final[i] = engine->locals.registers[observed->index];
    }
}

static bool is_fault(const ProgramState *state, uint32_t thread, const Label *label) {
    if (label->kind != LABEL_LOCK && label->kind != LABEL_UNLOCK)
        return label->kind == LABEL_UNDEF;
    const bool holds = storage_last_value(state, label->location) == lock_holder(thread);
    return holds == (label->kind == LABEL_LOCK);
}

bool conclude_state(Engine *engine, const ProgramState *state, Value *final, Answer *answer) {
    uint32_t finished = 0, waiting = 0;
    for (uint32_t t = 0; t < state->threads; t++) {
        const Head *head = &engine_position_in(engine, state, t)->tree->head;
        if (is_fault(state, t, head->label))
            conclude_fault(t, engine_stmt(engine, t, head->pc), answer);
        else if (head->label->kind == LABEL_LOCK)
            waiting += storage_last_value(state, head->label->location) != 0;
        finished += head->label->kind == LABEL_END;
        answer->loop_bound |= head->label->kind == LABEL_BOUND;
    }
    answer->deadlocks |= waiting > 0 && waiting + finished == state->threads;
    if (finished == state->threads)
        observe(engine, state, final);
    return finished == state->threads;
}

static void swap_threads(const Program *program, Value *row, uint32_t t, uint32_t u) {
    for (uint32_t i = 0; i < program->observed_count; i++)
        for (uint32_t j = 0;
             program->observed[i].thread == (int32_t)t && j < program->observed_count; j++)
            if (program->observed[j].thread == (int32_t)u &&
                program->observed[j].index == program->observed[i].index) {
                const Value spare = row[i];
                row[i] = row[j];
                row[j] = spare;
            }
}

void conclude_for_twins(Engine *engine, KeySet *finals, const Value *final, Answer *answer) {
    const Program *program = engine->program;
    const size_t size = program->observed_count * sizeof *final;
    size_t next = finals->keys.count;
    const size_t held = keyset_bytes(finals) + keyset_bytes(&answer->permitted.rows);
    keyset_add(finals, final, size, NULL);
    for (; next < finals->keys.count; next++) {
        if (forest_spent(&engine->forest,
                         keyset_bytes(finals) + keyset_bytes(&answer->permitted.rows) - held))
            return;
        outcome_set_add_final(&answer->permitted, program, finals->keys.items[next].bytes);
        for (uint32_t t = 0; t < program->thread_count; t++) {
            if (engine->analysis->threads[t].twin == t)
                continue;
            Value row[MAX_OBSERVED];
            memcpy(row, finals->keys.items[next].bytes, size);
            swap_threads(program, row, t, engine->analysis->threads[t].twin);
            keyset_add(finals, row, size, NULL);
        }
    }
}
