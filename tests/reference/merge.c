/* Merging (4.4.8), and the action of value-range speculation (4.4.10). */
#include "tests/reference/steps.h"

/* "The path between" two events is taken in the original program order. In the deordered one, an
 * acquire could step out from between two reads and let them merge, against Lemma 2. */
static Events path_between(const Structure *structure, uint32_t first, uint32_t last) {
    Events path = 0;
    FOR_EACH (e, structure->at[last].earlier)
        if (has(structure->at[e].earlier, first))
            path |= bit(e);
    return path;
}

static Events select_events(const Structure *structure, Events among, bool (*test)(Label)) {
    Events selected = 0;
    FOR_EACH (e, among)
        if (test(label_of(structure, e)))
            selected |= bit(e);
    return selected;
}

static bool is_rmw(Label label) {
    return label.kind == LABEL_UPDATE || label.kind == LABEL_FAILED;
}

static bool release_then_acquire(const Structure *structure, Events path) {
    const Events releases = select_events(structure, path, is_release);
    FOR_EACH (acquire, select_events(structure, path, is_acquire))
        if (releases & (structure->at[acquire].earlier | bit(acquire)))
            return true;
    return false;
}

static bool has_atomic_type(const Structure *structure, Label access) {
    return has(structure->unfolding->atomic_locations, access.location);
}

/* The conditions of Definitions 65 and 67 on the path, and that of 5.2.3. `stops_atomics` is what
 * the path may not hold when the location is atomic. */
static bool path_is_clear(const Structure *structure, uint32_t first, uint32_t last,
                          bool (*stops_atomics)(Label)) {
    const Events path = path_between(structure, first, last);
    const Label label = label_of(structure, first);
    FOR_EACH (e, path)
        if (same_location(label, label_of(structure, e)) || is_sc(label_of(structure, e)))
            return false;
    if (!has_atomic_type(structure, label))
        return !release_then_acquire(structure, path) && !select_events(structure, path, is_rmw);
    return !select_events(structure, path, stops_atomics);
}

/* The value that the location has after the access. */
static Value value_of(Label label) {
    return label_writes(label) ? label.written : label.read;
}

/* Read after Read, Read after Write, Write after Write and Write after Read. */
static bool may_subsume(const Structure *structure, Label into, Label merged) {
    if (is_read(merged))
        return is_read(into) || into.kind == LABEL_WRITE || into.kind == LABEL_UPDATE;
    return merged.kind == LABEL_WRITE &&
           (into.kind == LABEL_WRITE || (is_read(into) && !has_atomic_type(structure, into)));
}

/* Definition 65, for an e0 among the ancestors of e1. */
static bool forward_merging(const Structure *structure, uint32_t e0, uint32_t e1) {
    const Label into = label_of(structure, e0), merged = label_of(structure, e1);
    if (!same_location(into, merged) || value_of(into) != value_of(merged))
        return false;
    if (!may_subsume(structure, into, merged) || has(structure->dead, e1))
        return false;
    /* After a deordering as in 5.2.2, e1 may stand for writes of branches that e0 is not in. */
    if (!subset(structure->at[e1].paths, structure->at[e0].paths))
        return false;
    return !is_synchronising(merged) && path_is_clear(structure, e0, e1, is_acquire);
}

static void push_relativised(const Structure *structure, uint32_t event, Structures *results) {
    VECTOR_PUSH(*results, *structure);
    relativisation(&results->items[results->count - 1], event);
}

void forward_merging_steps(const Structure *structure, Structures *results) {
    FOR_EACH (e1, structure->events)
        FOR_EACH (e0, structure->at[e1].ancestors)
            if (forward_merging(structure, e0, e1))
                push_relativised(structure, e1, results);
}

static bool is_mergeable_write(Label label) {
    return label.kind == LABEL_WRITE && !is_synchronising(label);
}

static Events later_writes(const Structure *structure, uint32_t w) {
    Events writes = 0;
    FOR_EACH (e, strict_descendants(structure, bit(w))) {
        const Label label = label_of(structure, e);
        if (label.kind == LABEL_WRITE && same_location(label, label_of(structure, w)))
            writes |= bit(e);
    }
    return writes;
}

/* The largest W of Definition 67. */
static Events overwriting_writes(const Structure *structure, uint32_t w) {
    Events writes = 0;
    FOR_EACH (e, later_writes(structure, w))
        if (path_is_clear(structure, w, e, is_release))
            writes |= bit(e);
    return writes;
}

static bool is_undef(Label label) {
    return label.kind == LABEL_UNDEF;
}

/* Definitions 66 and 67: the configurations below w with no overwriting write, undef or dead read.
 * They are those of the whole structure, since a read that was deordered with respect to w still
 * decides which of the writes below w happens. */
static Paths not_overwritten(const Structure *structure, uint32_t w) {
    const Events jokers = structure->dead | select_events(structure, structure->events, is_undef);
    return structure->at[w].paths & ~paths_of(structure, overwriting_writes(structure, w) | jokers);
}

/* Definition 67. */
static bool backward_merging(const Structure *structure, uint32_t w) {
    return is_mergeable_write(label_of(structure, w)) && !not_overwritten(structure, w);
}

void backward_merging_steps(const Structure *structure, Structures *results) {
    FOR_EACH (w, structure->events)
        if (backward_merging(structure, w))
            push_relativised(structure, w, results);
}

void speculate(Structure *structure, Events reads) {
    const Paths paths = paths_of(structure, reads);
    Events below = strict_descendants(structure, reads);
    FOR_EACH (e, structure->events)
        if ((structure->at[e].earlier & reads) &&
            subset(paths_of(structure, group_of(structure, e)), paths))
            below |= bit(e); /* it was deordered out of the branch */
    structure->dead |= reads;
    discard(structure, below, paths_of(structure, below) & ~paths);
}

/* Economy: late speculation. See the explorer. */

void speculations_for_merging(const Structure *structure, EventSets *sets) {
    FOR_EACH (w, select_events(structure, structure->events, is_mergeable_write)) {
        const Paths lacking = overwriting_writes(structure, w) ? not_overwritten(structure, w) : 0;
        FOR_EACH (e, structure->events & ~structure->at[w].ancestors)
            if ((structure->at[e].paths & lacking) && is_speculable(structure, e))
                VECTOR_PUSH(*sets, bit(e));
    }
}

bool speculation_may_help_merging(const Structure *structure) {
    FOR_EACH (w, select_events(structure, structure->events, is_mergeable_write))
        FOR_EACH (later, later_writes(structure, w))
            FOR_EACH (e, structure->at[later].earlier)
                if (is_speculable(structure, e) &&
                    !subset(structure->at[w].paths, structure->at[e].paths))
                    return true;
    return false;
}
