/* The states of the threads, numbered as they are met, with the steps that each offers. Whether the
 * storage subsystem accepts a step, or a speculation is valid, is for the explorer to find out.
 * The graph owns everything that it returns. */
#pragma once

#include "tests/reference/reference.h"
#include "tests/reference/storage_graph.h"

typedef enum MoveKind {
    MOVE_EXECUTE,   /* Definition 55 */
    MOVE_DEAD_READ, /* the same, which cancels the execution */
    MOVE_UNDEFINED, /* the same, for an undef or a locking error */
    MOVE_BARRIER,   /* Definition 58, and the lwsync of a release read-modify-write */
    MOVE_RESUME,    /* Definition 59 */
    MOVE_DEORDER,   /* Definitions 63 and 64 */
    MOVE_MERGE,     /* Definitions 65 and 67 */
    MOVE_SPECULATE, /* Definition 68 */
} MoveKind;

typedef struct Move {
    MoveKind kind;
    Events events; /* those executed, demoted or made dead */
    Label label;   /* of the first of them */
    Paths paths;   /* that hold them */
    bool silent;   /* Definition 49: there is no `request` */
    Request request;
    uint32_t target; /* use move_target */
} Move;

typedef struct ThreadNode {
    const Structure *structure; /* only `structure_size` bytes of it */
    bool finished, may_speculate;
    Move *moves;
    size_t move_count;
} ThreadNode;

typedef struct ThreadGraph {
    ReferenceOptions options;
    KeySet states;
    VECTOR(ThreadNode *) nodes; /* by state; NULL until it is asked for */
    Arena arena;
} ThreadGraph;

/* A graph starts as all zeroes but for its options. */
void thread_graph_free(ThreadGraph *graph);

uint32_t thread_state(ThreadGraph *graph, Structure *structure);
const ThreadNode *thread_node(ThreadGraph *graph, uint32_t state);
uint32_t move_target(ThreadGraph *graph, const ThreadNode *node, Move *move);
