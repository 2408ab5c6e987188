/* One path through every thread of a test: its events in program order, with symbolic values.
 *
 * A model writes an ordinary interpreter that asks trace_decide at each branch. The enumerator runs
 * it once for each combination of answers, so it never copies or restores a thread's state. */
#pragma once

#include "model/lang/program.h"
#include "model/relation/term.h"

enum {
    MAX_EVENTS = 512,
    MAX_STEP_EVENTS = 16 /* of one instruction: a read and a write of each of eight bytes */
};

typedef enum EventKind {
    EVENT_READ,
    EVENT_WRITE,
    EVENT_FENCE
} EventKind;

/* Initial writes are not events: no edge leads to one, so none is ever on a cycle. */
typedef struct Event {
    EventKind kind;
    uint32_t thread, location;
    Term value;
    bool paired; /* a read that is atomic with its thread's next access there, a write */
    bool waits;  /* a read of the location's last write: its thread spins for ever */
} Event;

typedef struct Trace {
    const Program *program;
    uint32_t writers[MAX_LOCATIONS]; /* a bit for each thread that has a statement to write it */
    Terms terms;
    Event events[MAX_EVENTS];
    uint32_t event_count;
    Term finals[MAX_OBSERVED]; /* of the observed registers */

    bool halted;    /* set by the model: some thread stops early, so there is no outcome */
    bool abandoned; /* set by the model: the path is impossible, or of no interest */
    bool too_long;  /* some path was abandoned for having more than MAX_EVENTS */

    VECTOR(bool) choices;
    size_t choices_used;
} Trace;

/* For the enumerator, which starts from all zeroes. */
void trace_open(Trace *trace, const Program *program);
/* Clears the path, for a run with the current choices. */
void trace_restart(Trace *trace);
/* Moves to the next choices; false after the last. */
bool trace_advance(Trace *trace);
void trace_free(Trace *trace);

/* Whether to go on to another instruction. */
bool trace_continues(Trace *trace);

/* Each gives either answer, in different runs. */
bool trace_choose(Trace *trace);
bool trace_decide(Trace *trace, Term condition);

/* Keeps only the executions in which the condition is nonzero. */
void trace_require(Trace *trace, Term condition);

/* The cell that lies `index` cells after `first`, in the same array. */
uint32_t trace_locate(Trace *trace, uint32_t first, Term index);

/* Each returns the event's number. Threads are traced one after another, in order. */
uint32_t trace_read(Trace *trace, uint32_t thread, uint32_t location);
uint32_t trace_write(Trace *trace, uint32_t thread, uint32_t location, Term value);
uint32_t trace_fence(Trace *trace, uint32_t thread);

/* Notes the thread's final registers. */
void trace_finish_thread(Trace *trace, uint32_t thread, const Term *registers);
