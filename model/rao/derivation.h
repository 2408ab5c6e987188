/* Derives a completed execution from the program's AO process, with the transformations of section
 * 2.4. The candidate says what every read is to return; a derivation has to link them all.
 * docs/models/rao.md gives the form that derivations take. */
#pragma once

#include "model/history/consistent.h"
#include "model/rao/process.h"

/* What DX may do (2.4.4). DL may do both, and DO neither. */
typedef enum Decomposition {
    DX_READS_TWICE = 1 << 0, /* DR */
    DX_WRITES_TWICE = 1 << 1 /* DW */
} Decomposition;

/* A thread's statements from `from` up to `to`. */
typedef struct Piece {
    uint32_t thread, from, to;
} Piece;

/* All of `earlier` happens before `later` starts. */
typedef struct Edge {
    Piece earlier, later;
} Edge;

typedef enum MoveKind {
    MOVE_LINK,         /* LI, from a write of the program */
    MOVE_LINK_PHANTOM, /* LI, from an extra write that DW puts before one */
    MOVE_LINK_GARBLED, /* LI, from a write that DR computes from reads that disagree */
    MOVE_REREAD,       /* DR computes the read's own result from two reads that disagree */
    MOVE_PROPAGATE,    /* CO, PR and DX: the write no longer waits for any read */
    MOVE_PROPAGATE_PHANTOM,
    MOVE_AUGMENT
} MoveKind;

typedef struct Move {
    MoveKind kind;
    uint32_t step;
    Edge edge; /* MOVE_AUGMENT */
} Move;

/* The process after some moves. It owns no memory, so that the search can copy it. */
typedef struct Derivation {
    History steps; /* with the edges that AU added, and the sources of the links */
    AccessSet linked, complete;
    AccessSet phantoms; /* stores before which DW can write any value */
    AccessSet torn;     /* reads that DR can repeat and find changed */
    AccessSet garbled;  /* stores that depend on one of those */
    /* For each linked read, the writes of which one must stay visible to it. */
    AccessSet anchors[MAX_ACCESSES];
    size_t move_count;
} Derivation;

typedef struct Deriver {
    Inquiry *inquiry;
    uint32_t decomposition;
    Volatility volatility;
    ValueSet constants;
    Process process;
    bool refused_a_cycle; /* some candidate failed for want of a derivation of this form */
    VECTOR(Move) moves;   /* those of the derivation in hand, and then stale ones */
} Deriver;

void derivation_record(Deriver *deriver, Derivation *derivation, Move move);

/* The writes of the read's value, as the program makes them, that it may see. */
AccessSet real_sources(const Deriver *deriver, const History *steps, uint32_t read);
/* The writes from which the read could ever be linked. */
AccessSet possible_sources(const Deriver *deriver, const History *steps, uint32_t read);

/* Applies LI, and DX as far as its rule allows, until neither has more to give. */
void link_all(Deriver *deriver, Derivation *derivation);

/* Whether the deriver's process has a completed execution; if so, that is `derivation`. */
bool derive(Deriver *deriver, Derivation *derivation);
