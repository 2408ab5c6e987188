/* Cycles of edges between memory accesses, after diy7. A cycle describes an execution that
 * sequential consistency forbids, and so a test that looks for it. All of these are plain values.
 */
#pragma once

#include "model/lang/program.h"
#include "model/support/error.h"
#include "model/support/text.h"

enum {
    MAX_CYCLE = 24
};

typedef enum Direction {
    READ,
    WRITE
} Direction;

/* Between threads, the directions say whether an edge is reads-from, from-reads or coherence.
 * Within a thread those three are just program order on one location. */
typedef enum EdgeKind {
    EDGE_EXTERNAL,
    EDGE_PO,
    EDGE_CTRL,
    EDGE_DATA,
    EDGE_ADDR,
    EDGE_FENCE,
    EDGE_RMW,
} EdgeKind;

/* An order that no edge has asked for. It becomes relaxed. */
#define ANY_ORDER ORDER_PLAIN

typedef struct Access {
    Direction direction;
    Order order;
} Access;

typedef struct Edge {
    EdgeKind kind;
    bool changes_location;
    Order fence; /* EDGE_FENCE */
    Access from, to;
} Edge;

/* Edge i leads from access i to the next. In a closed cycle, neighbours agree about the access
 * between them, and the first access is the first of a thread. */
typedef struct Cycle {
    uint32_t size;
    Edge edges[MAX_CYCLE];
} Cycle;

/* Why the edge cannot exist, or NULL. */
const char *edge_fault(const Edge *edge);
/* Why `second` cannot follow `first`, or NULL. */
const char *junction_fault(const Edge *first, const Edge *second);

/* Settles each access's order, or says why the edges make no test. */
const char *cycle_close(Cycle *cycle);

/* Edge `index`, counting round the cycle as often as it takes. */
const Edge *cycle_edge(const Cycle *cycle, uint32_t index);
Cycle cycle_rotated(const Cycle *cycle, uint32_t first);
uint32_t cycle_location_changes(const Cycle *cycle);
/* The last access of the thread that access `first` starts. */
uint32_t cycle_thread_end(const Cycle *cycle, uint32_t first);

/* A closed cycle as `size` numbers, which are equal only for equal cycles. */
void cycle_encode(const Cycle *cycle, uint16_t *codes);
