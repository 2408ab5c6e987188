/* A candidate execution (Gopalakrishnan, "ECMAScript Axiomatic Memory Consistency Model", sections
 * 1 and 2): shared memory events over ranges of bytes, and the writes that each read reads from. */
#pragma once

#include "model/relation/actions.h"
#include "model/relation/relation.h"

enum {
    MAX_RANGE = 8,
    /* Two agents that are no thread. The second reads the final values, after all else. */
    AGENT_INIT = MAX_THREADS,
    AGENT_FINAL,
};

typedef enum EventOrder {
    ES_INIT,
    ES_UNORDERED,
    ES_SEQ_CST
} EventOrder;

/* Bit i is byte i of a location, from the least significant. */
typedef uint32_t ByteSet;

/* A read-modify-write is one event that both reads and writes. One ES_INIT event stands for those
 * of each byte of its location. A lock is a seq_cst exchange that reads from the unlock before it,
 * which puts that pair in synchronizes-with, as the paper's ASW does. */
typedef struct SharedEvent {
    const Stmt *stmt; /* NULL for an initial write or a final read */
    uint32_t agent, location;
    EventOrder order;
    ValueType type;
    uint32_t offset;
    ByteSet range;
    Term read, written; /* NO_TERM where it does not; the first byte of the range comes lowest */

    uint32_t sources[MAX_RANGE]; /* reads-from; empty until it is chosen */
    uint32_t source_count;
} SharedEvent;

/* Starts as all zeroes. The owner calls candidate_free. */
typedef struct Candidate {
    Trace trace;
    Actions actions;
    VECTOR(SharedEvent) events;
    Term finals[MAX_OBSERVED];
    bool mixed[MAX_LOCATIONS]; /* some access covers only part of the location */
    RelationPool pool;
    Relation *agent_order; /* with initial writes before, and final reads after */
} Candidate;

void candidate_open(Candidate *candidate, const Program *program);
/* Makes the events of the trace's current path. False when the path is impossible. */
bool candidate_build(Candidate *candidate);
void candidate_free(Candidate *candidate);

bool ranges_intersect(const SharedEvent *a, const SharedEvent *b);
bool ranges_equal(const SharedEvent *a, const SharedEvent *b);

bool term_is_known(const Candidate *candidate, Term term);
Value term_value(const Candidate *candidate, Term term);
/* The known value that the event reads or writes, with each byte at its place in the location. */
uint64_t bytes_in_place(const Candidate *candidate, const SharedEvent *event, Term term);
