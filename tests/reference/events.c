#include "tests/reference/events.h"

size_t structure_size(const Structure *structure) {
    return offsetof(Structure, at) + structure->unfolding->event_count * sizeof(Event);
}

/* Definition 56. An SC read keeps its `acquires`. */
static Label demote(Label label) {
    label.barrier = BARRIER_NONE;
    return label;
}

Label label_of(const Structure *structure, uint32_t event) {
    const Label label = structure->unfolding->labels[event];
    return has(structure->demoted, event) ? demote(label) : label;
}

bool labels_equal(Label a, Label b) {
    return a.kind == b.kind && a.barrier == b.barrier && a.acquires == b.acquires &&
           a.plain == b.plain && a.location == b.location && a.read == b.read &&
           a.written == b.written;
}

bool label_reads(Label label) {
    return label.kind == LABEL_READ || label.kind == LABEL_UPDATE || label.kind == LABEL_FAILED ||
           label.kind == LABEL_LOCK;
}

bool label_writes(Label label) {
    return label.kind == LABEL_WRITE || label.kind == LABEL_UPDATE || label.kind == LABEL_LOCK ||
           label.kind == LABEL_UNLOCK;
}

static bool has_location(Label label) {
    return label.kind != LABEL_FENCE && label.kind != LABEL_UNDEF;
}

bool same_location(Label a, Label b) {
    return has_location(a) && has_location(b) && a.location == b.location;
}

bool is_read(Label label) {
    return label.kind == LABEL_READ || label.kind == LABEL_FAILED;
}

bool is_release(Label label) {
    return label.barrier != BARRIER_NONE && label.kind != LABEL_READ;
}

bool is_acquire(Label label) {
    return label.acquires;
}

bool is_synchronising(Label label) {
    return is_release(label) || is_acquire(label);
}

bool is_sc(Label label) {
    return label.barrier == BARRIER_SYNC;
}

Events group_of(const Structure *structure, uint32_t event) {
    return structure->unfolding->groups[event] & structure->events;
}

Events strict_descendants(const Structure *structure, Events of) {
    Events descendants = 0;
    FOR_EACH (e, structure->events)
        if (structure->at[e].ancestors & of)
            descendants |= bit(e);
    return descendants;
}

Events parents(const Structure *structure, uint32_t event) {
    Events remote = 0;
    FOR_EACH (ancestor, structure->at[event].ancestors)
        remote |= structure->at[ancestor].ancestors;
    return structure->at[event].ancestors & ~remote;
}

Paths paths_of(const Structure *structure, Events events) {
    Paths paths = 0;
    FOR_EACH (e, events)
        paths |= structure->at[e].paths;
    return paths;
}

bool is_speculable(const Structure *structure, uint32_t event) {
    const Label label = label_of(structure, event);
    return label.kind == LABEL_READ && !is_synchronising(label) && !has(structure->dead, event);
}

void remove_events(Structure *structure, Events removed) {
    structure->events &= ~removed;
    structure->dead &= ~removed;
    structure->demoted &= ~removed;
    FOR_EACH (e, removed)
        structure->at[e] = (Event){0};
    FOR_EACH (e, structure->events) {
        structure->at[e].ancestors &= ~removed;
        structure->at[e].earlier &= ~removed;
    }
}

/* A read that was deordered out of a branch goes with that branch: it can no longer form part of
 * the execution. */
void discard(Structure *structure, Events removed, Paths lost) {
    if (lost) {
        structure->paths &= ~lost;
        FOR_EACH (e, structure->events)
            structure->at[e].paths &= ~lost;
        FOR_EACH (e, structure->events)
            if (!paths_of(structure, group_of(structure, e)))
                removed |= bit(e);
    }
    remove_events(structure, removed);
}

/* Definition 53. */
static Events exclusion(const Structure *structure, uint32_t event) {
    const Events rivals = group_of(structure, event) & ~bit(event);
    return rivals | strict_descendants(structure, rivals);
}

/* An excluded write may stand for writes of other branches too (5.2.2). Their paths are lost with
 * it, since they can no longer be executed in full. */
void relativisation(Structure *structure, uint32_t event) {
    const Events excluded = exclusion(structure, event);
    discard(structure, excluded | bit(event), paths_of(structure, excluded));
}
