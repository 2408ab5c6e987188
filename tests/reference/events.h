/* Event structures over memory actions: sections 4.1, 4.2 and 4.4.3 of Pichon-Pharabod's thesis.
 * Everything here is a plain value. */
#pragma once

#include <stddef.h>

#include "model/lang/program.h"
#include "tests/reference/bits.h"

typedef enum LabelKind {
    LABEL_READ,
    LABEL_WRITE,
    LABEL_UPDATE, /* RMW+ */
    LABEL_FAILED, /* RMW- */
    LABEL_FENCE,
    LABEL_LOCK, /* L+. There is no L-: a thread waits at a lock instead (10.6). */
    LABEL_UNLOCK,
    LABEL_UNDEF,
} LabelKind;

typedef enum Barrier {
    BARRIER_NONE,
    BARRIER_LWSYNC,
    BARRIER_SYNC
} Barrier;

/* A memory action. Its memory order is held as what the order does. */
typedef struct Label {
    LabelKind kind;
    Barrier barrier; /* issued before the access */
    bool acquires, plain;
    uint32_t location;
    Value read, written;
} Label;

typedef Bits Events;

/* A path is a maximal configuration (Definition 46) of the initial event structure. */
typedef Bits Paths;

typedef struct Path {
    bool past_loop_bound;
    const Value *registers; /* at its end */
} Path;

/* What no step changes. Steps only remove events, so an event keeps its number. */
typedef struct Unfolding {
    uint32_t event_count, path_count;
    Label labels[BITS];
    Events groups[BITS]; /* an event and those in immediate conflict with it */
    Path paths[BITS];
    Bits atomic_locations; /* those of the variables that some access treats as atomic */
} Unfolding;

typedef struct Event {
    Events ancestors; /* the partial order, strict and transitively closed */
    Events earlier;   /* program order before any deordering */
    Paths paths;      /* those with an event that forms this one (Definition 47) */
} Event;

/* Definitions 41 and 44. Equal states are equal bytes. */
typedef struct Structure {
    const Unfolding *unfolding;
    Events events, dead, demoted;
    Paths paths;     /* those that may yet be the induced configuration (Definition 48) */
    Bits locks_held; /* by location */
    uint64_t suspended;
    Event at[BITS]; /* all zeroes for an event that is gone */
} Structure;

/* How many of its first bytes can differ from zero. */
size_t structure_size(const Structure *structure);

Label label_of(const Structure *structure, uint32_t event);
bool labels_equal(Label a, Label b);
bool label_reads(Label label);
bool label_writes(Label label);
bool same_location(Label a, Label b);
bool is_read(Label label);          /* and nothing more, as a compare-exchange that fails is */
bool is_release(Label label);       /* Definition 37 */
bool is_acquire(Label label);       /* Definition 38 */
bool is_synchronising(Label label); /* Definition 39 */
bool is_sc(Label label);

/* The maximal set of events in immediate conflict that holds `event`. */
Events group_of(const Structure *structure, uint32_t event);
Events strict_descendants(const Structure *structure, Events of); /* Definition 60 */
Events parents(const Structure *structure, uint32_t event);       /* Definition 61 */
Paths paths_of(const Structure *structure, Events events);
/* Whether the event is a read that Definition 68 applies to. */
bool is_speculable(const Structure *structure, uint32_t event);

/* Restricts the order, conflict and labels to the other events. */
void remove_events(Structure *structure, Events removed);
/* Removes the events, and gives up the `lost` paths with whatever lies on them alone. */
void discard(Structure *structure, Events removed, Paths lost);
void relativisation(Structure *structure, uint32_t event); /* Definition 54 */
