#include "model/bubbly/aim.h"

#include <stdlib.h>

#include "model/bubbly/verdict.h"

static uint64_t target_bit(uint32_t target) {
    return (uint64_t)1 << (target % 64);
}

void aim_start(Aim *aim, Engine *engine, const OutcomeSet *targets, const OutcomeSet *found) {
    *aim = (Aim){.engine = engine, .targets = targets};
    for (uint32_t i = 0; i < outcome_set_count(targets); i++)
        if (!outcome_set_has(found, outcome_set_row(targets, i))) {
            aim->left[i % 64]++;
            aim->missing |= target_bit(i);
        }
}

void aim_free(Aim *aim) {
    for (uint32_t t = 0; t < MAX_THREADS; t++) {
        free(aim->excluded[t].items);
        free(aim->known[t].items);
    }
}

size_t aim_bytes(const Aim *aim) {
    return aim->engine->program->thread_count * aim->engine->positions.capacity *
           (sizeof(uint64_t) + sizeof(bool));
}

void aim_note(Aim *aim, const Value *outcome) {
    const uint32_t target = outcome_set_find(aim->targets, outcome);
    if (target != KEY_ABSENT && --aim->left[target % 64] == 0)
        aim->missing &= ~target_bit(target);
}

/* The columns of an outcome that are already decided. */
typedef struct Decided {
    uint32_t count;
    uint32_t columns[MAX_OBSERVED];
    Value values[MAX_OBSERVED];
} Decided;

static void decide(Decided *decided, uint32_t column, Value value) {
    decided->columns[decided->count] = column;
    decided->values[decided->count++] = value;
}

static uint64_t matching_targets(const Aim *aim, const Decided *decided, uint64_t candidates) {
    uint64_t matching = 0;
    for (uint32_t target = 0; target < outcome_set_count(aim->targets); target++) {
        if (!(candidates & ~matching & target_bit(target)))
            continue;
        const Value *row = outcome_set_row(aim->targets, target);
        uint32_t agreed = 0;
        while (agreed < decided->count && row[decided->columns[agreed]] == decided->values[agreed])
            agreed++;
        matching |= agreed == decided->count ? target_bit(target) : 0;
    }
    return matching;
}

/* The result of the statement at `pc`, if it has run early and lies under no fork. */
static const Branch *early_result(const Node *tree, uint32_t pc) {
    while (tree->count == 1 && tree->head.pc < pc)
        tree = tree->branches[0].child;
    return tree->head.pc == pc && tree->head.label->kind == LABEL_DONE ? tree->branches : NULL;
}

static uint64_t match_registers(const Aim *aim, uint32_t thread, const Position *position) {
    Engine *engine = aim->engine;
    const Program *program = engine->program;
    Decided decided = {.count = 0};
    local_action(&engine->locals, position->local);
    for (uint32_t column = 0; column < program->outcome_width; column++) {
        const Observed *observed = &program->observed[column];
        if (observed->thread != (int32_t)thread)
            continue;
        const uint32_t settled = engine->analysis->threads[thread].settled[observed->index];
        if (settled <= position->local->pc) {
            decide(&decided, column, engine->locals.registers[observed->index]);
            continue;
        }
        const Branch *result = early_result(position->tree, settled - 1);
        if (result && engine_stmt(engine, thread, settled - 1)->flag != (int32_t)observed->index)
            decide(&decided, column, value_convert(result->value, observed->type));
    }
    return matching_targets(aim, &decided, UINT64_MAX);
}

static uint64_t excluded_by(Aim *aim, uint32_t thread, const Position *position) {
    while (aim->known[thread].count <= position->number) {
        VECTOR_PUSH(aim->known[thread], false);
        VECTOR_PUSH(aim->excluded[thread], 0);
    }
    if (!aim->known[thread].items[position->number]) {
        aim->known[thread].items[position->number] = true;
        aim->excluded[thread].items[position->number] = ~match_registers(aim, thread, position);
    }
    return aim->excluded[thread].items[position->number];
}

bool aim_is_viable(Aim *aim, const ProgramState *state) {
    const Program *program = aim->engine->program;
    uint64_t viable = aim->missing, unsettled = 0;
    for (uint32_t t = 0; viable && t < state->threads; t++) {
        const Position *position = engine_position_in(aim->engine, state, t);
        viable &= ~excluded_by(aim, t, position);
        unsettled |= position->tree->below.writes;
    }
    Decided decided;
    decided.count = 0;
    for (uint32_t column = 0; viable && column < program->outcome_width; column++) {
        const uint32_t x = program->observed[column].index;
        if (program->observed[column].thread < 0 && !(unsettled & location_bit(x)))
            decide(&decided, column, outcome_value_of(program, x, storage_last_value(state, x)));
    }
    return decided.count > 0 ? matching_targets(aim, &decided, viable) != 0 : viable != 0;
}
