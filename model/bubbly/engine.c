#include "model/bubbly/engine.h"

#include <stdlib.h>

static Position *intern_position(Engine *engine, Position position) {
    bool added;
    position.number =
        keyset_add(&engine->position_keys, &position, offsetof(Position, number), &added);
    if (added)
        VECTOR_PUSH(engine->positions,
                    arena_copy(&engine->forest.arena, &position, sizeof position));
    return engine->positions.items[position.number];
}

/* Brings the registers up to the root of the tree. An event that is missing from the tree has run
 * or merged, and left no result that a register needs. */
static Position *catch_up(Engine *engine, const Local *local, const Node *tree) {
    uint32_t race = 0;
    for (;;) {
        const LabelKind kind = tree->head.label->kind;
        if (local->pc < tree->head.pc) {
            local = local_after(&engine->locals, local, 0, false);
        } else if (kind == LABEL_CUT) {
            tree = unfold_thread(&engine->forest, &engine->locals, local, EXTENT_WINDOW);
        } else if (kind == LABEL_DONE) {
            const Branch *result = &tree->branches[0];
            race = race ? race : tree->head.tag;
            local = local_after(&engine->locals, local, result->value, result->succeeded);
            tree = result->child;
        } else {
            REQUIRE(local->pc == tree->head.pc);
            return intern_position(engine, (Position){.local = local, .tree = tree, .race = race});
        }
    }
}

Engine *engine_new(const Analysis *analysis, Domains *domains, Extent extent, BubblyRules disabled,
                   Budget *budget) {
    Engine *engine = xcalloc(1, sizeof *engine);
    engine->program = analysis->program;
    engine->analysis = engine->locals.analysis = analysis;
    engine->domains = domains;
    engine->extent = extent;
    engine->forest =
        (Forest){.analysis = analysis, .domains = domains, .disabled = disabled, .budget = budget};
    engine->start = program_state_start(engine->program);
    for (uint32_t t = 0; t < engine->program->thread_count; t++) {
        const Local *local = local_start(&engine->locals, t, NEED_FOR_OUTCOME);
        const Node *tree = engine_spent(engine)
                               ? NULL
                               : unfold_thread(&engine->forest, &engine->locals, local, extent);
        if (!tree) {
            engine_free(engine);
            return NULL;
        }
        program_state_move(&engine->start, t, catch_up(engine, local, tree)->number);
    }
    return engine;
}

void engine_free(Engine *engine) {
    if (!engine)
        return;
    forest_free(&engine->forest);
    locals_free(&engine->locals);
    keyset_free(&engine->position_keys);
    keyset_free(&engine->accesses);
    keyset_free(&engine->speculations);
    keyset_free(&engine->harmless);
    free(engine->positions.items);
    free(engine->dead_reads.items);
    program_state_free(&engine->start);
    free(engine);
}

bool engine_spent(Engine *engine) {
    engine->forest.other_bytes =
        engine->search_bytes + engine->analysis->arena.bytes +
        keyset_bytes(&engine->locals.states) + keyset_bytes(&engine->position_keys) +
        keyset_bytes(&engine->speculations) + keyset_bytes(&engine->harmless) +
        engine->positions.capacity * sizeof(Position *) +
        (engine->domains ? keyset_bytes(&engine->domains->members) : 0);
    return forest_spent(&engine->forest, 0);
}

Position *engine_position(Engine *engine, const Position *from, const Node *tree) {
    return tree ? catch_up(engine, from->local, tree) : NULL;
}

Position *engine_advance(Engine *engine, const Position *from, const Move *move, Value read,
                         uint32_t race) {
    const Question question = {
        .operation = OPERATION_ADVANCE, .subject = move, .value = read, .variant = race};
    const void *known;
    if (!forest_recall(&engine->forest, &question, &known)) {
        if (engine_spent(engine))
            return NULL;
        const Node *tree = tree_after(&engine->forest, from->tree, move, read, race);
        known = forest_remember(&engine->forest, &question, engine_position(engine, from, tree));
    }
    return known ? engine->positions.items[((const Position *)known)->number] : NULL;
}

uint32_t engine_number_access(Engine *engine, RacingAccess access) {
    return keyset_add(&engine->accesses, &access, sizeof access, NULL) + 1;
}

const RacingAccess *engine_access(const Engine *engine, uint32_t number) {
    return engine->accesses.keys.items[number - 1].bytes;
}
