/* An execution that is being replayed for a reader: its state, and its steps in the thesis's words.
 */
#pragma once

#include "model/bubbly/steps.h"
#include "model/support/text.h"

enum {
    MOST_COPIES_NAMED = 4,
    NO_EVENT = -1
};

/* The statements that one event stands for: deordering makes one write of several. */
typedef struct Copies {
    uint32_t count;
    uint32_t pcs[MOST_COPIES_NAMED];
} Copies;

typedef struct ExecutedEvent {
    int32_t thread; /* -1 for an initial write */
    Copies copies;
    const Label *label;
    bool succeeded, early;
    Value read, written;
    int32_t source;  /* the event that it reads from, or NO_EVENT */
    uint32_t number; /* of the line that tells of it */
} ExecutedEvent;

/* One result of one statement. */
typedef struct ReadResult {
    uint32_t thread, pc;
    Value value;
    bool succeeded;
} ReadResult;

typedef VECTOR(ReadResult) ReadResults;

/* The owner calls history_free. */
typedef struct History {
    Engine *engine;
    ProgramState state;
    VECTOR(ExecutedEvent) events; /* the initial write of each location comes first */
    struct {
        VECTOR(int32_t) events;
    } coherence[MAX_LOCATIONS];
    ReadResults taken; /* by the induced configuration */
    ReadResults dead;
    uint32_t lines;
    Text told; /* a numbered line for each step of the thesis */
} History;

/* The strategy that a history replays its steps under. */
#define STRATEGY_REPLAY                                                                            \
    ((Strategy){.grain = GRAIN_COPY,                                                               \
                .speculates = true,                                                                \
                .unreduced = true,                                                                 \
                .keeps_history = true,                                                             \
                .tracks_races = true})

History *history_new(Engine *engine);
void history_free(History *history);
void history_take(History *history, const Step *step);

/* The event that an enabled step would execute. */
ExecutedEvent history_event(const History *history, const Step *step);

static inline const Node *history_tree(const History *history, uint32_t thread) {
    return engine_position_in(history->engine, &history->state, thread)->tree;
}
