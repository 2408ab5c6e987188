#include "model/relation/execution.h"

static bool same_location(const Event *a, const Event *b) {
    return a->kind != EVENT_FENCE && b->kind != EVENT_FENCE && a->location == b->location;
}

static uint32_t paired_write(const Event *events, uint32_t read) {
    uint32_t write = read + 1;
    while (!same_location(&events[read], &events[write]))
        write++;
    return write;
}

void execution_relate_path(Execution *execution) {
    const Event *events = execution->trace->events;
    const uint32_t count = execution->trace->event_count;
    RelationPool *pool = &execution->pool;
    relation_pool_reset(pool, count);
    Relation *const sets[] = {[EVENT_READ] = execution->reads = relation_new(pool),
                              [EVENT_WRITE] = execution->writes = relation_new(pool),
                              [EVENT_FENCE] = execution->fences = relation_new(pool)};
    execution->po = relation_new(pool);
    execution->loc = relation_new(pool);
    execution->ext = relation_new(pool);
    execution->rmw = relation_new(pool);
    for (uint32_t a = 0; a < count; a++) {
        relation_add(sets[events[a].kind], a, a);
        if (events[a].paired)
            relation_add(execution->rmw, a, paired_write(events, a));
        for (uint32_t b = 0; b < count; b++) {
            if (events[a].thread != events[b].thread)
                relation_add(execution->ext, a, b);
            else if (a < b)
                relation_add(execution->po, a, b);
            if (same_location(&events[a], &events[b]))
                relation_add(execution->loc, a, b);
        }
    }
}

/* The rank of the write itself, or of the one that is read. */
static uint32_t coherence_position(const Execution *execution, uint32_t access) {
    if (execution->trace->events[access].kind == EVENT_WRITE)
        return execution->rank[access];
    const uint32_t source = execution->source[access];
    if (source == UNPLACED)
        return UNPLACED;
    return source == INITIAL_WRITE ? 0 : execution->rank[source];
}

void execution_relate_choices(Execution *execution) {
    const Event *events = execution->trace->events;
    const uint32_t count = execution->trace->event_count;
    execution->rf = relation_new(&execution->pool);
    execution->co = relation_new(&execution->pool);
    execution->fr = relation_new(&execution->pool);
    uint32_t writes[MAX_EVENTS], write_count = 0;
    for (uint32_t a = 0; a < count; a++)
        if (events[a].kind == EVENT_WRITE)
            writes[write_count++] = a;
    for (uint32_t a = 0; a < count; a++) {
        if (events[a].kind == EVENT_FENCE)
            continue;
        const bool reads = events[a].kind == EVENT_READ;
        if (reads && execution->source[a] < INITIAL_WRITE)
            relation_add(execution->rf, execution->source[a], a);
        const uint32_t position = coherence_position(execution, a);
        for (uint32_t i = 0; i < write_count && position != UNPLACED; i++)
            if (events[writes[i]].location == events[a].location &&
                position < execution->rank[writes[i]])
                relation_add(reads ? execution->fr : execution->co, a, writes[i]);
    }
}

Value execution_value(const Execution *execution, uint32_t event) {
    const Trace *trace = execution->trace;
    return trace->terms.nodes.items[trace->events[event].value].value;
}
