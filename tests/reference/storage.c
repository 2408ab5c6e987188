#include "tests/reference/storage.h"

#include "model/support/alloc.h"

size_t storage_size(const Storage *storage) {
    const uint32_t items = storage->seen ? BITS - (uint32_t)__builtin_clzll(storage->seen) : 0;
    return offsetof(Storage, at) + items * sizeof storage->at[0];
}

static Items barriers(const Names *names) {
    return names->by_location[BARRIER_LOCATION];
}

static Items others_at_location(const Names *names, const Storage *storage, uint32_t write) {
    return storage->seen & names->by_location[names->of[write].location] & ~bit(write);
}

static uint32_t coherence_latest(const Storage *storage, Items writes) {
    Items hidden = 0;
    FOR_EACH (write, writes)
        hidden |= storage->at[write].coherence_before;
    return lowest(writes & ~hidden);
}

uint32_t last_write(const Names *names, const Storage *storage, uint32_t thread,
                    uint32_t location) {
    return coherence_latest(storage, storage->propagated_to[thread] & names->by_location[location]);
}

uint32_t final_write(const Names *names, const Storage *storage, uint32_t location) {
    return coherence_latest(storage, storage->seen & names->by_location[location]);
}

uint32_t last_barrier(const Names *names, const Storage *storage, uint32_t thread) {
    const Items own = storage->seen & names->by_thread[thread] & barriers(names);
    FOR_EACH (barrier, own)
        if (names->of[barrier].position + 1 == size_of(own))
            return barrier;
    UNREACHABLE();
}

static Items group_a(const Storage *storage, Items of_barriers) {
    Items writes = 0;
    FOR_EACH (barrier, of_barriers)
        writes |= storage->at[barrier].preceding;
    return writes;
}

/* The writes that are coherence-before `write` or fenced before it. */
static Items predecessors(const Storage *storage, uint32_t write) {
    return storage->at[write].coherence_before | group_a(storage, storage->at[write].preceding);
}

static bool leads_to(const Storage *storage, uint32_t first, uint32_t last) {
    Items reached = predecessors(storage, last);
    for (Items done = 0; reached != done;) {
        const uint32_t next = lowest(reached & ~done);
        reached |= predecessors(storage, next);
        done |= bit(next);
    }
    return has(reached, first);
}

/* Puts `first` before the `later` writes and their successors. */
static void add_coherence(Storage *storage, uint32_t first, Items later) {
    FOR_EACH (write, storage->seen)
        if (has(later, write) || (storage->at[write].coherence_before & later))
            storage->at[write].coherence_before |= bit(first) | storage->at[first].coherence_before;
}

static uint32_t find_name(Names *names, Name name) {
    FOR_EACH (item, names->by_thread[name.thread] & names->by_location[name.location])
        if (names->of[item].position == name.position && names->of[item].value == name.value)
            return item;
    if (names->count == BITS) {
        names->overflowed = true;
        return 0;
    }
    names->of[names->count] = name;
    names->by_thread[name.thread] |= bit(names->count);
    names->by_location[name.location] |= bit(names->count);
    return names->count++;
}

static uint32_t append(Names *names, Storage *storage, uint32_t thread, uint32_t location,
                       Value value) {
    const Items older = storage->seen & names->by_thread[thread] & names->by_location[location];
    const uint32_t item = find_name(names, (Name){thread, location, size_of(older), value});
    const Items other_kind = location == BARRIER_LOCATION ? ~barriers(names) : barriers(names);
    storage->at[item].preceding = storage->propagated_to[thread] & other_kind;
    storage->seen |= bit(item);
    storage->propagated_to[thread] |= bit(item);
    return item;
}

uint32_t accept_write(Names *names, Storage *storage, uint32_t thread, uint32_t location,
                      Value value) {
    const uint32_t write = append(names, storage, thread, location, value);
    const Items known = storage->propagated_to[thread] | storage->past_coherence_point;
    FOR_EACH (older, others_at_location(names, storage, write) & known)
        add_coherence(storage, older, bit(write));
    return write;
}

void accept_barrier(Names *names, Storage *storage, uint32_t thread) {
    append(names, storage, thread, BARRIER_LOCATION, 0);
}

bool commit_coherence(const Names *names, Storage *storage, uint32_t first, uint32_t second) {
    if (has(barriers(names), first) || !has(others_at_location(names, storage, first), second) ||
        has(storage->at[second].coherence_before, first) ||
        has(storage->past_coherence_point, second) || leads_to(storage, second, first))
        return false;
    add_coherence(storage, first, bit(second));
    return true;
}

bool reach_coherence_point(const Names *names, Storage *storage, uint32_t write) {
    if (has(barriers(names) | storage->past_coherence_point, write) ||
        !subset(predecessors(storage, write), storage->past_coherence_point))
        return false;
    add_coherence(storage, write,
                  others_at_location(names, storage, write) & ~storage->past_coherence_point);
    storage->past_coherence_point |= bit(write);
    return true;
}

static bool may_propagate_write(const Names *names, const Storage *storage, uint32_t write,
                                Items list) {
    return subset(others_at_location(names, storage, write) & list,
                  storage->at[write].coherence_before) &&
           subset(storage->at[write].preceding, list);
}

static bool may_propagate_barrier(const Storage *storage, uint32_t barrier, Items list) {
    Items covered = list;
    FOR_EACH (item, list)
        covered |= storage->at[item].coherence_before;
    return subset(group_a(storage, bit(barrier)), covered);
}

bool propagate(const Names *names, Storage *storage, uint32_t item, uint32_t thread) {
    const Items list = storage->propagated_to[thread];
    if (has(list, item) ||
        !(has(barriers(names), item) ? may_propagate_barrier(storage, item, list)
                                     : may_propagate_write(names, storage, item, list)))
        return false;
    storage->propagated_to[thread] |= bit(item);
    return true;
}

bool is_propagated(const Storage *storage, uint32_t barrier, uint32_t thread) {
    return has(storage->propagated_to[thread], barrier);
}

bool group_a_is_past_coherence_point(const Storage *storage, uint32_t barrier) {
    return subset(group_a(storage, bit(barrier)), storage->past_coherence_point);
}

/* The write that was read is the last in the list, so the thread's own writes there are not later
 * than it, and no later write is in the list. */
bool store_conditional_may_succeed(const Names *names, const Storage *storage, uint32_t thread,
                                   uint32_t location) {
    const Items list = storage->propagated_to[thread], past = storage->past_coherence_point;
    return last_write(names, storage, thread, location) ==
               coherence_latest(storage, past & names->by_location[location]) &&
           subset(group_a(storage, list & barriers(names)), past);
}

void accept_store_conditional(Names *names, Storage *storage, uint32_t thread, uint32_t location,
                              Value value) {
    const uint32_t write = accept_write(names, storage, thread, location, value);
    REQUIRE(reach_coherence_point(names, storage, write) || names->overflowed);
}
