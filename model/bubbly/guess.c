#include "model/bubbly/guess.h"

#include <stdlib.h>

enum {
    MOST_VALUES = 1024
};

typedef struct Pair {
    uint32_t earlier, later;
} Pair;

typedef VECTOR(Pair) Pairs;

static uint32_t number_value(Guess *guess, uint32_t location, Value value) {
    const Value key[] = {location, value};
    return keyset_add(&guess->values, key, sizeof key, NULL);
}

static void order_thread(Guess *guess, const Steering *steering, uint32_t t, Pairs *pairs) {
    const Program *program = steering->program;
    const Thread *thread = &program->threads[t];
    uint32_t last[MAX_LOCATIONS];
    for (uint32_t x = 0; x < program->location_count; x++)
        last[x] = number_value(guess, x, program->locations[x].initial);
    for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
        const Stmt *stmt = &thread->statements[pc];
        const int16_t column = steering->columns[t][pc];
        const bool stores_constant = stmt->kind == STMT_STORE && stmt->value->kind == EXPR_CONSTANT;
        if (stmt->address.index || (column < 0 && !stores_constant))
            continue;
        const uint32_t x = stmt->address.location;
        const uint32_t value =
            number_value(guess, x, column < 0 ? stmt->value->constant : guess->target[column]);
        VECTOR_PUSH(*pairs, (Pair){last[x], value});
        last[x] = value;
        if (steering->final_columns[x] >= 0)
            VECTOR_PUSH(
                *pairs,
                (Pair){value, number_value(guess, x, guess->target[steering->final_columns[x]])});
    }
}

void guess_start(Guess *guess, const Steering *steering, const Value *target) {
    *guess = (Guess){.target = target};
    Pairs pairs = {0};
    for (uint32_t t = 0; t < steering->program->thread_count; t++)
        order_thread(guess, steering, t, &pairs);
    if (pairs.count > 0 && guess->values.keys.count <= MOST_VALUES) {
        relation_pool_reset(&guess->pool, (uint32_t)guess->values.keys.count);
        Relation *adjacent = relation_new(&guess->pool);
        for (size_t i = 0; i < pairs.count; i++)
            relation_add(adjacent, pairs.items[i].earlier, pairs.items[i].later);
        const Relation *order = relation_plus(adjacent);
        guess->before = relation_minus(order, relation_inverse(order));
    }
    free(pairs.items);
}

void guess_free(Guess *guess) {
    keyset_free(&guess->values);
    relation_pool_free(&guess->pool);
}

bool guess_allows(const Guess *guess, const ProgramState *state) {
    for (uint32_t x = 0; guess->before && x < state->locations; x++) {
        uint32_t earlier[STORAGE_MOST_WRITES], count = 0;
        for (uint32_t i = 0; i < storage_writes(state, x); i++) {
            const Value key[] = {x, storage_value(state, x, i)};
            const uint32_t value = keyset_find(&guess->values, key, sizeof key);
            if (value == KEY_ABSENT)
                continue;
            for (uint32_t j = 0; j < count; j++)
                if (relation_has(guess->before, value, earlier[j]))
                    return false;
            earlier[count++] = value;
        }
    }
    return true;
}
