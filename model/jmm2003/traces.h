/* Every consistent execution trace of a program, prefixes included, and for each action the traces
 * that contain it, allow it or rule it out. Figures 9 and 13 quantify over sets of traces, which
 * are bit sets here.
 *
 * An action is a statement with its variable and value, and for a synchronising one also the action
 * that it follows. A trace *allows* an action when its thread performs the same statement, or would
 * next, and writes that value, or may observe a write of it, or finds the action that it follows.
 * A trace *rules out* an action that it does not allow and that no longer trace of its thread
 * reaches. One that stops too early to tell does neither. */
#pragma once

#include "model/history/consistent.h"

typedef uint64_t *TraceSet;

enum {
    NO_TRACE = INT32_MAX
};

typedef struct ExecutionTrace {
    uint32_t count;
    Ending ending;
    const Stmt *culprit;
    const Access *accesses;
    const uint32_t *actions; /* the number of each access as an action */
    const struct Frontier *frontiers;
} ExecutionTrace;

typedef struct ActionSets {
    uint32_t site; /* equal for actions that differ only in what they see or follow */
    TraceSet contained_in, allowed_in, ruled_out_in;
} ActionSets;

/* The arena owns every TraceSet. The owner calls traces_free. */
typedef struct Traces {
    Inquiry *inquiry;
    VECTOR(ExecutionTrace) all;
    VECTOR(ActionSets) actions;
    size_t words;
    uint32_t empty;      /* the trace with no action */
    TraceSet sequential; /* valid_0 */
    /* The sequential traces in which no read may observe a second value. No choice of alternative
     * executions prohibits one. */
    TraceSet unprohibitable;
    Arena arena;
} Traces;

/* False when the budget ran out. */
bool traces_collect(Traces *traces, Enumeration *enumeration);
void traces_free(Traces *traces);
void traces_history(const Traces *traces, uint32_t trace, History *history);

/* The accesses of one trace whose actions another contains, and those that it allows. */
typedef struct Overlap {
    AccessSet contained, allowed;
} Overlap;

Overlap traces_overlap(const Traces *traces, uint32_t trace, uint32_t other);

/* An empty set, or a copy of `other` if that is not NULL. */
TraceSet trace_set_new(Traces *traces, const uint64_t *other);
void trace_set_copy(const Traces *traces, TraceSet set, const uint64_t *other);
void trace_set_clear(const Traces *traces, TraceSet set);
void trace_set_unite(const Traces *traces, TraceSet set, const uint64_t *other);
void trace_set_intersect(const Traces *traces, TraceSet set, const uint64_t *other);
bool trace_sets_meet(const Traces *traces, const uint64_t *a, const uint64_t *b);
/* The first member that is `from` or later, or NO_TRACE. */
uint32_t trace_set_next(const Traces *traces, const uint64_t *set, uint32_t from);

#define FOR_EACH_TRACE(name, traces, set)                                                          \
    for (uint32_t name = trace_set_next(traces, set, 0); (name) != NO_TRACE;                       \
         (name) = trace_set_next(traces, set, (name) + 1))

static inline bool trace_set_has(const uint64_t *set, uint32_t trace) {
    return (set[trace / 64] >> (trace % 64)) & 1;
}

static inline void trace_set_add(TraceSet set, uint32_t trace) {
    set[trace / 64] |= (uint64_t)1 << (trace % 64);
}

static inline void trace_set_remove(TraceSet set, uint32_t trace) {
    set[trace / 64] &= ~((uint64_t)1 << (trace % 64));
}

static inline const ActionSets *traces_action(const Traces *traces, uint32_t trace,
                                              uint32_t access) {
    return &traces->actions.items[traces->all.items[trace].actions[access]];
}
