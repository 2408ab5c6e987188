/* The transitions of a whole program (thesis 4.4): a thread's move, met by the storage subsystem.
 */
#pragma once

#include "model/bubbly/engine.h"

/* Which transitions a search takes. With none of the first three it takes the direct ones: those
 * that hardware needs. They are all that there is once no thread is irregular. */
typedef struct Strategy {
    Grain grain;
    bool speculates;
    bool promises; /* gives an upper bound; see promise.h */

    bool unreduced;     /* no partial-order reduction, and every propagation is a step */
    bool keeps_history; /* writes keep their places, and no event runs early unless it has to */
    bool sorts_twins;
    bool tracks_races;
    uint32_t level; /* how many speculations enclose the search */
} Strategy;

typedef enum StepKind {
    STEP_MOVE,
    STEP_SPECULATE, /* so that the move is enabled; `next` is unknown until that has been judged */
    STEP_PROPAGATE,
} StepKind;

typedef struct Step {
    const Move *move;
    const Position *next;
    uint32_t from; /* for the caller: the state that it leaves */
    uint32_t race; /* that it completes, or 0 */
    uint8_t kind, thread;
    uint8_t location;
    uint8_t write; /* that it reads, follows directly in coherence order, or propagates */
} Step;

typedef VECTOR(Step) StepVector;

/* A state, seen through a strategy. */
typedef struct Scene {
    Engine *engine;
    const ProgramState *state;
    Strategy strategy; /* as far as this state needs it */
    Position *positions[MAX_THREADS];
    const MoveList *moves[MAX_THREADS];
} Scene;

void scene_open(Scene *scene, Engine *engine, const ProgramState *state, Strategy strategy);

/* The threads other than `thread` that may yet read or write, or write, one of the locations. */
uint32_t scene_accessors(const Scene *scene, uint32_t thread, uint64_t locations);
uint32_t scene_writers(const Scene *scene, uint32_t thread, uint64_t locations);
/* Whether the access could still be party to a race that the search is looking for. */
bool scene_may_race(const Scene *scene, uint32_t thread, const Label *label);

/* These append enabled steps. */
void steps_of_move(const Scene *scene, uint32_t thread, const Move *move, StepVector *steps);
void steps_of_propagation(const Scene *scene, StepVector *steps);

void step_apply(Engine *engine, Strategy strategy, const Step *step, ProgramState *state);

/* What a step that issues a write writes, having read `read`. */
Value step_written(const Engine *engine, const Step *step, Value read);
