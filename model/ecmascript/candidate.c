#include "model/ecmascript/candidate.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/features.h"

bool ranges_intersect(const SharedEvent *a, const SharedEvent *b) {
    return a->location == b->location && (a->range & b->range) != 0;
}

/* The paper gives each byte its own initial write, so none has the range of a wider event. */
bool ranges_equal(const SharedEvent *a, const SharedEvent *b) {
    return a->location == b->location && a->range == b->range && a->order != ES_INIT &&
           b->order != ES_INIT;
}

bool term_is_known(const Candidate *candidate, Term term) {
    return candidate->trace.terms.nodes.items[term].known;
}

Value term_value(const Candidate *candidate, Term term) {
    return candidate->trace.terms.nodes.items[term].value;
}

uint64_t bytes_in_place(const Candidate *candidate, const SharedEvent *event, Term term) {
    const uint64_t mask = UINT64_MAX >> (64 - 8 * type_size(event->type));
    return ((uint64_t)term_value(candidate, term) & mask) << 8 * event->offset;
}

static SharedEvent new_event(uint32_t agent, uint32_t location, ValueType type, uint32_t offset) {
    return (SharedEvent){.agent = agent,
                         .location = location,
                         .order = agent == AGENT_INIT ? ES_INIT : ES_UNORDERED,
                         .type = type,
                         .offset = offset,
                         .range = ((1U << type_size(type)) - 1) << offset,
                         .read = NO_TERM,
                         .written = NO_TERM};
}

static ValueType location_type(const Program *program, uint32_t location) {
    return program->variables[program->locations[location].variable].type;
}

/* A thread that waits for a lock for ever is one that finds it held when all else is over. */
static void add_action(Candidate *candidate, uint32_t number) {
    const Event *action = &candidate->trace.events[number];
    const Label *label = &candidate->actions.labels[number];
    if (number > 0 && action[-1].paired) {
        candidate->events.items[candidate->events.count - 1].written = action->value;
        return;
    }
    const Stmt *stmt = label->stmt;
    SharedEvent event = new_event(action->waits ? AGENT_FINAL : action->thread, action->location,
                                  stmt->address.type, stmt->address.offset);
    event.stmt = stmt;
    if (label->order == ORDER_SEQ_CST || stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK)
        event.order = ES_SEQ_CST;
    *(action->kind == EVENT_READ ? &event.read : &event.written) = action->value;
    candidate->mixed[event.location] |=
        address_is_mixed_size(candidate->trace.program, &stmt->address);
    VECTOR_PUSH(candidate->events, event);
}

static void add_final_reads(Candidate *candidate) {
    const Program *program = candidate->trace.program;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        candidate->finals[i] = candidate->trace.finals[i];
        if (observed->thread >= 0)
            continue;
        SharedEvent event = new_event(AGENT_FINAL, observed->index, observed->type, 0);
        event.read = candidate->finals[i] = term_read(&candidate->trace.terms, observed->type);
        VECTOR_PUSH(candidate->events, event);
    }
}

static void add_initial_writes(Candidate *candidate) {
    const Program *program = candidate->trace.program;
    bool used[MAX_LOCATIONS] = {false};
    for (size_t e = 0; e < candidate->events.count; e++)
        used[candidate->events.items[e].location] = true;
    for (uint32_t location = 0; location < program->location_count; location++) {
        if (!used[location])
            continue;
        SharedEvent event = new_event(AGENT_INIT, location, location_type(program, location), 0);
        event.written =
            term_constant(&candidate->trace.terms, program->locations[location].initial);
        VECTOR_PUSH(candidate->events, event);
    }
}

static bool comes_before(const SharedEvent *e, const SharedEvent *d) {
    if (e->agent == AGENT_INIT || d->agent == AGENT_INIT)
        return d->agent != AGENT_INIT && ranges_intersect(e, d);
    return e->agent != AGENT_FINAL && (d->agent == AGENT_FINAL || (e->agent == d->agent && e < d));
}

/* The trace foresees what a location's only writer reads back, but not from parts of it. */
void candidate_open(Candidate *candidate, const Program *program) {
    trace_open(&candidate->trace, program);
    if (program_features(program) & FEATURE_MIXED_SIZE)
        memset(candidate->trace.writers, 0xff, sizeof candidate->trace.writers);
}

bool candidate_build(Candidate *candidate) {
    Trace *trace = &candidate->trace;
    trace_restart(trace);
    actions_trace(&candidate->actions, trace);
    if (trace->abandoned)
        return false;
    candidate->events.count = 0;
    memset(candidate->mixed, 0, sizeof candidate->mixed);
    for (uint32_t number = 0; number < trace->event_count; number++)
        add_action(candidate, number);
    if (!trace->halted)
        add_final_reads(candidate);
    add_initial_writes(candidate);

    const uint32_t count = (uint32_t)candidate->events.count;
    relation_pool_reset(&candidate->pool, count);
    candidate->agent_order = relation_new(&candidate->pool);
    for (uint32_t e = 0; e < count; e++)
        for (uint32_t d = 0; d < count; d++)
            if (comes_before(&candidate->events.items[e], &candidate->events.items[d]))
                relation_add(candidate->agent_order, e, d);
    return true;
}

void candidate_free(Candidate *candidate) {
    trace_free(&candidate->trace);
    actions_free(&candidate->actions);
    free(candidate->events.items);
    relation_pool_free(&candidate->pool);
}
