#include "model/ecmascript/search.h"

static void extend(Search *search, const Relation *hb);

static SharedEvent *event_at(Search *search, uint32_t number) {
    return &search->candidate.events.items[number];
}

static bool may_go_on(Search *search) {
    search->steps++;
    const size_t bytes = search->bytes_elsewhere + relation_pool_bytes(&search->candidate.pool);
    return !budget_spent(&search->budget, bytes) && search->is_wanted(search);
}

static bool is_valid(Search *search, const Relation *hb) {
    const size_t mark = relation_pool_mark(&search->candidate.pool);
    const bool valid = valid_execution(&search->candidate, hb, &search->budget) != NULL;
    relation_pool_release(&search->candidate.pool, mark);
    return valid;
}

/* ---- Sources ---- */

static void try_sources(Search *search, uint32_t r, const Relation *hb) {
    const SharedEvent *read = event_at(search, r);
    const size_t mark = relation_pool_mark(&search->candidate.pool);
    for (uint32_t i = 0; i < read->source_count; i++)
        if (synchronizes_with(event_at(search, read->sources[i]), read))
            hb = happens_before(&search->candidate);
    if (is_valid(search, hb))
        extend(search, hb);
    relation_pool_release(&search->candidate.pool, mark);
}

/* Adds each subset of the writes from `first` on to the read's sources. */
static void choose_sources(Search *search, const Relation *hb, uint32_t r, uint32_t first,
                           ByteSet covered) {
    SharedEvent *read = event_at(search, r);
    if (covered == read->range)
        try_sources(search, r, hb);
    if (read->source_count == type_size(read->type))
        return;
    for (uint32_t w = first; w < search->candidate.events.count; w++) {
        const ByteSet bytes = readable_bytes(&search->candidate, hb, r, w);
        if (bytes == 0)
            continue;
        read->sources[read->source_count++] = w;
        if (tear_free_read(&search->candidate, read) && may_go_on(search))
            choose_sources(search, hb, r, w + 1, covered | bytes);
        read->source_count--;
    }
}

/* ---- Values ---- */

static void try_value(Search *search, const Relation *hb, const SharedEvent *read, Value value) {
    Terms *terms = &search->candidate.trace.terms;
    const size_t trail = terms->trail.count;
    if (terms_assume(terms, read->read, value_convert(value, read->type)))
        extend(search, hb);
    terms_undo(terms, trail);
}

static uint64_t source_bytes(Search *search, const SharedEvent *read, uint32_t i) {
    const SharedEvent *write = event_at(search, read->sources[i]);
    return bytes_in_place(&search->candidate, write, write->written);
}

/* Where all accesses are whole, a torn value that one source could have given alone is found again
 * with that source alone, under fewer constraints. */
static bool is_needlessly_torn(Search *search, const SharedEvent *read, uint64_t bytes) {
    if (read->source_count == 1 || search->candidate.mixed[read->location])
        return false;
    for (uint32_t i = 0; i < read->source_count; i++)
        if (source_bytes(search, read, i) == bytes)
            return true;
    return false;
}

/* Gives each byte from `byte` on each different value that a source has for it. */
static void choose_bytes(Search *search, const Relation *hb, const SharedEvent *read, uint32_t byte,
                         uint64_t bytes) {
    if (!(read->range >> byte & 1)) {
        if (!is_needlessly_torn(search, read, bytes))
            try_value(search, hb, read, (Value)(bytes >> 8 * read->offset));
        return;
    }
    uint64_t tried[MAX_RANGE];
    uint32_t tried_count = 0;
    for (uint32_t i = 0; i < read->source_count && search->budget.state == BUDGET_LEFT; i++) {
        const uint64_t part = source_bytes(search, read, i) & UINT64_C(0xff) << 8 * byte;
        uint32_t seen = 0;
        while (seen < tried_count && tried[seen] != part)
            seen++;
        if (seen == tried_count && event_at(search, read->sources[i])->range >> byte & 1) {
            tried[tried_count++] = part;
            choose_bytes(search, hb, read, byte + 1, bytes | part);
        }
    }
}

/* A source of the read whose value is not known yet, or NULL. */
static const SharedEvent *unknown_source(Search *search, const SharedEvent *read) {
    for (uint32_t i = 0; i < read->source_count; i++)
        if (!term_is_known(&search->candidate, event_at(search, read->sources[i])->written))
            return event_at(search, read->sources[i]);
    return NULL;
}

/* A read that this one waits for. */
static const SharedEvent *awaited_read(Search *search, const SharedEvent *read) {
    const TermNode *nodes = search->candidate.trace.terms.nodes.items;
    Term term = unknown_source(search, read)->written;
    while (nodes[term].kind != TERM_READ)
        term = nodes[nodes[term].left].known ? nodes[term].right : nodes[term].left;
    const SharedEvent *awaited = search->candidate.events.items;
    while (awaited->read != term)
        awaited++;
    return awaited;
}

/* Every read has its sources, yet values wait for each other. The guess may go at any read of the
 * cycle, so that the answer does not depend on the order of the threads. */
static void guess_value(Search *search, const Relation *hb, const SharedEvent *read) {
    search->guessed = true;
    for (size_t i = 0; i < search->candidate.events.count; i++)
        read = awaited_read(search, read); /* far enough to be on the cycle */
    const SharedEvent *first = read;
    do {
        for (size_t i = 0; i < search->constants.count; i++)
            try_value(search, hb, read, search->constants.items[i]);
        read = awaited_read(search, read);
    } while (read != first);
}

static void extend(Search *search, const Relation *hb) {
    if (!may_go_on(search))
        return;
    const Candidate *candidate = &search->candidate;
    const SharedEvent *waiting = NULL, *unsourced = NULL;
    for (size_t r = candidate->events.count; r-- > 0;) {
        const SharedEvent *read = &candidate->events.items[r];
        if (read->read == NO_TERM || term_is_known(candidate, read->read))
            continue;
        if (read->source_count == 0) {
            unsourced = read;
        } else if (unknown_source(search, read)) {
            waiting = read;
        } else {
            choose_bytes(search, hb, read, read->offset, 0);
            return;
        }
    }
    if (unsourced)
        choose_sources(search, hb, (uint32_t)(unsourced - candidate->events.items), 0, 0);
    else if (waiting)
        guess_value(search, hb, waiting);
    else if (is_valid(search, hb))
        search->found(search, hb);
}

void search_candidate(Search *search) {
    extend(search, happens_before(&search->candidate));
}
