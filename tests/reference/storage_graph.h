/* The states of the storage subsystem, numbered as they are met, with their transitions remembered.
 * State 0 is the initial one. The graph owns everything that it returns. */
#pragma once

#include "model/support/keyset.h"
#include "tests/reference/events.h"
#include "tests/reference/storage.h"

typedef struct StateList {
    const uint32_t *items;
    size_t count;
} StateList;

typedef enum RequestKind {
    /* One internal transition. */
    REQUEST_COMMIT,
    REQUEST_COHERENCE_POINT,
    REQUEST_PROPAGATE, /* to `thread` */
    /* From a thread. */
    REQUEST_READ,
    REQUEST_WRITE,
    REQUEST_RELEASE, /* an lwsync and a write */
    REQUEST_UPDATE,  /* a read and a successful store-conditional */
    REQUEST_BARRIER,
    REQUEST_ACKNOWLEDGE, /* the thread's last barrier, which is a sync */
    /* Commits until coherence is total. */
    REQUEST_SETTLE,
} RequestKind;

typedef struct Request {
    RequestKind kind;
    uint32_t thread, location;
    Value read, written;
} Request;

/* Where a state stands in the search for the transitions that a request needs. */
typedef struct Mark {
    uint32_t search;
    bool needless;
} Mark;

typedef struct StorageGraph {
    const Program *program;
    bool on_demand; /* a request from a thread brings the internal transitions that it needs */
    Names names;
    KeySet states, questions;
    VECTOR(StateList) answers; /* by question */
    VECTOR(Mark) marks;        /* by state */
    uint32_t searches;
    Arena arena;
} StorageGraph;

void storage_graph_init(StorageGraph *graph, const Program *program, bool on_demand);
void storage_graph_free(StorageGraph *graph);

/* The states that the request can lead to; none when it is refused. */
StateList storage_request(StorageGraph *graph, uint32_t state, Request request);

/* For a state that REQUEST_SETTLE gave. */
Value storage_settled_value(const StorageGraph *graph, uint32_t state, uint32_t location);
