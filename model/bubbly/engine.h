/* What the searches of one program share: each thread as an automaton, built as it is explored. */
#pragma once

#include "model/bubbly/moves.h"
#include "model/bubbly/storage.h"
#include "model/bubbly/unfold.h"

/* Where a thread is: its registers at its first event that has not run, and its event structure. */
typedef struct Position {
    const Local *local;
    const Node *tree;
    uint32_t race; /* a racing read that has just joined the induced configuration, or 0 */
    uint32_t number;
    const MoveList *moves[GRAIN_COUNT]; /* NULL until they are needed */
    const Node *pristine; /* likewise: the tree as it would be had nothing run early */
} Position;

/* One party to a race. Accesses and races are numbered from 1. */
typedef struct RacingAccess {
    uint32_t thread, pc, location;
    uint32_t earlier; /* in a race, the number of the write just before this access; or else 0 */
} RacingAccess;

/* The owner calls engine_free. The analysis, the domains and the budget must outlive it. */
typedef struct Engine {
    const Program *program;
    const Analysis *analysis;
    Domains *domains;
    Extent extent;
    Forest forest;
    Locals locals;
    KeySet position_keys, accesses;
    VECTOR(Position *) positions;
    KeySet speculations;         /* marked states that have been judged... */
    VECTOR(uint32_t) dead_reads; /* ...and for each, a mark that can execute, or KEY_ABSENT */
    KeySet harmless;             /* marked states from which a generous search found no dead read */
    size_t search_bytes;         /* held by the searches in progress and by their answers */
    uint64_t states;
    const char *omission; /* why some step was left out, or NULL */
    ProgramState start;
} Engine;

/* NULL when the event structures are too large. `domains` may be NULL for a window. */
Engine *engine_new(const Analysis *analysis, Domains *domains, Extent extent, BubblyRules disabled,
                   Budget *budget);
void engine_free(Engine *engine);

bool engine_spent(Engine *engine);

/* The position with this tree, which replaces that of `from`. NULL if `tree` is. */
Position *engine_position(Engine *engine, const Position *from, const Node *tree);
/* As tree_after. */
Position *engine_advance(Engine *engine, const Position *from, const Move *move, Value read,
                         uint32_t race);

uint32_t engine_number_access(Engine *engine, RacingAccess access);
const RacingAccess *engine_access(const Engine *engine, uint32_t number);

static inline Position *engine_position_in(const Engine *engine, const ProgramState *state,
                                           uint32_t thread) {
    return engine->positions.items[program_state_position(state, thread)];
}

static inline const MoveList *engine_moves(Engine *engine, Position *position, Grain grain) {
    if (!position->moves[grain])
        position->moves[grain] = tree_moves(&engine->forest, position->tree, grain);
    return position->moves[grain];
}

static inline const Stmt *engine_stmt(const Engine *engine, uint32_t thread, uint32_t pc) {
    return &engine->program->threads[thread].statements[pc];
}
