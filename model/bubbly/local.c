#include "model/bubbly/local.h"

#include <string.h>

static const Thread *code_of(const Locals *locals, uint32_t thread) {
    return &locals->analysis->program->threads[thread];
}

/* Runs `registers` from `pc` to the next action, and interns the state there. */
static const Local *settle(Locals *locals, uint32_t thread, Need need, uint32_t pc) {
    step_to_action(code_of(locals, thread), &pc, locals->registers);
    const ThreadFacts *facts = &locals->analysis->threads[thread];
    const uint64_t *needed = analysis_needed(facts, need, pc);
    Value key[1 + MAX_REGISTERS];
    memcpy(key, &(Local){(uint16_t)thread, (uint16_t)need, pc}, sizeof(Local));
    size_t length = 1;
    for (uint32_t word = 0; word < facts->words; word++)
        for (uint64_t rest = needed[word]; rest; rest &= rest - 1)
            key[length++] = locals->registers[64 * word + (uint32_t)__builtin_ctzll(rest)];
    const uint32_t number = keyset_add(&locals->states, key, length * sizeof *key, NULL);
    return locals->states.keys.items[number].bytes;
}

static void clear_registers(Locals *locals, uint32_t thread) {
    memset(locals->registers, 0, code_of(locals, thread)->register_count * sizeof(Value));
}

const Local *local_start(Locals *locals, uint32_t thread, Need need) {
    clear_registers(locals, thread);
    return settle(locals, locals->analysis->threads[thread].twin, need, 0);
}

Action local_action(Locals *locals, const Local *local) {
    const ThreadFacts *facts = &locals->analysis->threads[local->thread];
    const uint64_t *needed = analysis_needed(facts, local->need, local->pc);
    const Value *kept = local->kept;
    clear_registers(locals, local->thread);
    for (uint32_t word = 0; word < facts->words; word++)
        for (uint64_t rest = needed[word]; rest; rest &= rest - 1)
            locals->registers[64 * word + (uint32_t)__builtin_ctzll(rest)] = *kept++;
    uint32_t pc = local->pc;
    return step_to_action(code_of(locals, local->thread), &pc, locals->registers);
}

const Local *local_after(Locals *locals, const Local *local, Value read, bool succeeded) {
    local_action(locals, local);
    uint32_t pc = local->pc;
    step_past_action(code_of(locals, local->thread), &pc, locals->registers, read, succeeded);
    return settle(locals, local->thread, local->need, pc);
}

const Local *local_for_actions(Locals *locals, const Local *local) {
    local_action(locals, local);
    return settle(locals, local->thread, NEED_FOR_ACTIONS, local->pc);
}

void locals_free(Locals *locals) {
    keyset_free(&locals->states);
}
