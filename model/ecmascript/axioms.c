#include "model/ecmascript/axioms.h"

#include <stdlib.h>

static bool writes(const SharedEvent *event) {
    return event->written != NO_TERM;
}

static bool reads_from(const SharedEvent *read, uint32_t write) {
    for (uint32_t i = 0; i < read->source_count; i++)
        if (read->sources[i] == write)
            return true;
    return false;
}

static bool seq_cst_on_equal_ranges(const SharedEvent *a, const SharedEvent *b) {
    return a->order == ES_SEQ_CST && b->order == ES_SEQ_CST && ranges_equal(a, b);
}

/* Given that the one reads from the other. */
bool synchronizes_with(const SharedEvent *write, const SharedEvent *read) {
    return seq_cst_on_equal_ranges(write, read);
}

Relation *happens_before(const Candidate *candidate) {
    const SharedEvent *events = candidate->events.items;
    Relation *direct = relation_copy(candidate->agent_order);
    for (uint32_t r = 0; r < candidate->events.count; r++)
        for (uint32_t i = 0; i < events[r].source_count; i++)
            if (synchronizes_with(&events[events[r].sources[i]], &events[r]))
                relation_add(direct, events[r].sources[i], r);
    return relation_plus(direct);
}

/* ---- Coherent Reads ---- */

static ByteSet agreeing_bytes(const Candidate *candidate, const SharedEvent *read,
                              const SharedEvent *write) {
    ByteSet bytes = read->range & write->range;
    if (!term_is_known(candidate, read->read) || !term_is_known(candidate, write->written))
        return bytes;
    const uint64_t difference = bytes_in_place(candidate, read, read->read) ^
                                bytes_in_place(candidate, write, write->written);
    for (uint32_t byte = 0; byte < MAX_RANGE; byte++)
        if (difference >> 8 * byte & 0xff)
            bytes &= ~(1U << byte);
    return bytes;
}

ByteSet readable_bytes(const Candidate *candidate, const Relation *hb, uint32_t r, uint32_t w) {
    const SharedEvent *events = candidate->events.items;
    if (w == r || !writes(&events[w]) || !ranges_intersect(&events[r], &events[w]) ||
        relation_has(hb, r, w))
        return 0;
    ByteSet bytes = agreeing_bytes(candidate, &events[r], &events[w]);
    for (uint32_t v = 0; v < candidate->events.count; v++)
        if (events[v].location == events[r].location && writes(&events[v]) &&
            relation_has(hb, w, v) && relation_has(hb, v, r))
            bytes &= ~events[v].range;
    return bytes;
}

/* Each byte of a read has a source, and each source has a byte to give. */
static bool coherent_reads(const Candidate *candidate, const Relation *hb) {
    for (uint32_t r = 0; r < candidate->events.count; r++) {
        const SharedEvent *read = &candidate->events.items[r];
        ByteSet covered = 0;
        for (uint32_t i = 0; i < read->source_count; i++) {
            const ByteSet bytes = readable_bytes(candidate, hb, r, read->sources[i]);
            if (bytes == 0)
                return false;
            covered |= bytes;
        }
        if (read->source_count > 0 && covered != read->range)
            return false;
    }
    return true;
}

/* ---- Tear-Free Reads ---- */

/* Every access is aligned, and so tear-free. */
bool tear_free_read(const Candidate *candidate, const SharedEvent *read) {
    uint32_t equal = 0;
    for (uint32_t i = 0; i < read->source_count; i++)
        equal += ranges_equal(read, &candidate->events.items[read->sources[i]]);
    return equal <= 1;
}

/* ---- Sequentially Consistent Atomics ---- */

/* R reads from W, so memory order must not be W, V, R. */
typedef struct Triple {
    uint32_t w, v, r;
} Triple;

typedef VECTOR(Triple) Triples;

static bool sequentially_consistent_atomics(const Candidate *candidate, const Relation *hb,
                                            Triple t) {
    const SharedEvent *events = candidate->events.items;
    const bool wv = seq_cst_on_equal_ranges(&events[t.w], &events[t.v]);
    const bool vr = seq_cst_on_equal_ranges(&events[t.v], &events[t.r]);
    return (wv && vr) || (wv && relation_has(hb, t.w, t.r) && relation_has(hb, t.v, t.r)) ||
           (vr && relation_has(hb, t.w, t.v) && relation_has(hb, t.w, t.r));
}

static Triples forbidden_triples(const Candidate *candidate, const Relation *hb) {
    const SharedEvent *events = candidate->events.items;
    Triples triples = {0};
    for (uint32_t v = 0; v < candidate->events.count; v++) {
        if (events[v].order != ES_SEQ_CST || !writes(&events[v]))
            continue;
        for (uint32_t r = 0; r < candidate->events.count; r++)
            for (uint32_t i = 0; r != v && i < events[r].source_count; i++) {
                const Triple triple = {events[r].sources[i], v, r};
                if (triple.w != v && sequentially_consistent_atomics(candidate, hb, triple))
                    VECTOR_PUSH(triples, triple);
            }
    }
    return triples;
}

/* The triple that `order` has not yet broken up, with the fewest ways left to do so; or NULL. */
static const Triple *most_urgent(const Triples *triples, const Relation *order) {
    const Triple *urgent = NULL;
    int most = -1;
    for (const Triple *t = triples->items; t != triples->items + triples->count; t++) {
        const int closed = relation_has(order, t->w, t->v) + relation_has(order, t->v, t->r);
        if (closed > most && !relation_has(order, t->v, t->w) && !relation_has(order, t->r, t->v)) {
            urgent = t;
            most = closed;
        }
    }
    return urgent;
}

/* Extends a strict partial order until each triple has V before W or R before V. */
static const Relation *memory_order(const Triples *triples, const Relation *order, Budget *budget) {
    const Triple *triple = triples->count > 0 ? most_urgent(triples, order) : NULL;
    if (!triple)
        return order;
    const uint32_t ways[2][2] = {{triple->v, triple->w}, {triple->r, triple->v}};
    const size_t mark = relation_pool_mark(order->pool);
    for (int i = 0; i < 2 && !budget_spent(budget, relation_pool_bytes(order->pool)); i++) {
        if (relation_has(order, ways[i][1], ways[i][0]))
            continue;
        Relation *extended = relation_copy(order);
        relation_add(extended, ways[i][0], ways[i][1]);
        const Relation *found = memory_order(triples, relation_plus(extended), budget);
        if (found)
            return found;
        relation_pool_release(order->pool, mark);
    }
    return NULL;
}

const Relation *valid_execution(const Candidate *candidate, const Relation *hb, Budget *budget) {
    if (!relation_irreflexive(hb) || !coherent_reads(candidate, hb))
        return NULL;
    const Triples triples = forbidden_triples(candidate, hb);
    const Relation *order = memory_order(&triples, hb, budget);
    free(triples.items);
    return order;
}

/* ---- Races ---- */

/* The paper omits that neither happens before the other; without it, every program would race. */
static bool race_condition(const Candidate *candidate, const Relation *hb, uint32_t e, uint32_t d) {
    const SharedEvent *a = &candidate->events.items[e], *b = &candidate->events.items[d];
    return e != d && ranges_intersect(a, b) && !relation_has(hb, e, d) && !relation_has(hb, d, e) &&
           ((writes(a) && writes(b)) || reads_from(a, d) || reads_from(b, e));
}

bool data_race(const Candidate *candidate, const Relation *hb, uint32_t e, uint32_t d) {
    return race_condition(candidate, hb, e, d) &&
           !seq_cst_on_equal_ranges(&candidate->events.items[e], &candidate->events.items[d]);
}
