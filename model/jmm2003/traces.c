#include "model/jmm2003/traces.h"

#include <stdlib.h>
#include <string.h>

/* Where a thread stands at the end of a trace. */
typedef struct Frontier {
    Action next;
    uint32_t path; /* numbers the sequence of its actions */
    const Value *registers;
} Frontier;

typedef struct Place {
    uint32_t thread, pc;
} Place;

/* The annotations that make two actions the same. It is a hash key, so it has no padding. */
typedef struct Annotations {
    Place place;
    Place follows; /* a synchronising action's source; `nowhere` for the initial write */
    uint32_t location, kind;
    Value value;
} Annotations;

static const Place nowhere = {MAX_THREADS, 0};

typedef struct Collector {
    Traces *traces;
    KeySet actions, sites;
    KeySet paths;   /* (shorter path, action); thread t starts from path t */
    KeySet futures; /* (path, site) where the path leads to the site */
} Collector;

static void *allocate(Traces *traces, const void *bytes, size_t size) {
    traces->inquiry->held += size;
    return bytes ? arena_copy(&traces->arena, bytes, size) : arena_alloc(&traces->arena, size);
}

TraceSet trace_set_new(Traces *traces, const uint64_t *other) {
    return allocate(traces, other, traces->words * sizeof *other);
}

void trace_set_copy(const Traces *traces, TraceSet set, const uint64_t *other) {
    memcpy(set, other, traces->words * sizeof *set);
}

void trace_set_clear(const Traces *traces, TraceSet set) {
    memset(set, 0, traces->words * sizeof *set);
}

void trace_set_unite(const Traces *traces, TraceSet set, const uint64_t *other) {
    for (size_t i = 0; i < traces->words; i++)
        set[i] |= other[i];
}

void trace_set_intersect(const Traces *traces, TraceSet set, const uint64_t *other) {
    for (size_t i = 0; i < traces->words; i++)
        set[i] &= other[i];
}

bool trace_sets_meet(const Traces *traces, const uint64_t *a, const uint64_t *b) {
    for (size_t i = 0; i < traces->words; i++)
        if (a[i] & b[i])
            return true;
    return false;
}

uint32_t trace_set_next(const Traces *traces, const uint64_t *set, uint32_t from) {
    uint64_t wanted = ~(uint64_t)0 << (from % 64);
    for (uint32_t i = from / 64; i < traces->words; i++, wanted = ~(uint64_t)0)
        if (set[i] & wanted)
            return i * 64 + (uint32_t)__builtin_ctzll(set[i] & wanted);
    return NO_TRACE;
}

static uint32_t intern_action(Collector *collector, const History *history, uint32_t access) {
    Inquiry *inquiry = collector->traces->inquiry;
    const Access *it = &history->accesses[access];
    Annotations key = {{it->thread, it->pc}, nowhere, it->location, it->kind, it->value};
    if (it->source < INITIAL)
        key.follows =
            (Place){history->accesses[it->source].thread, history->accesses[it->source].pc};
    bool added;
    const uint32_t action = inquiry_intern(inquiry, &collector->actions, &key, sizeof key, &added);
    if (added) {
        key.follows = nowhere;
        key.value = it->kind == STMT_STORE ? it->value : 0;
        const uint32_t site = inquiry_intern(inquiry, &collector->sites, &key, sizeof key, NULL);
        VECTOR_PUSH(collector->traces->actions, (ActionSets){.site = site});
    }
    return action;
}

static uint32_t intern_pair(Collector *collector, KeySet *set, uint32_t first, uint32_t second,
                            bool *added) {
    const uint32_t pair[] = {first, second};
    return inquiry_intern(collector->traces->inquiry, set, pair, sizeof pair, added);
}

static uint32_t intern_path(Collector *collector, const ExecutionTrace *trace, uint32_t thread) {
    uint32_t paths[MAX_ACCESSES + 1] = {thread}, length = 1;
    for (uint32_t i = 0; i < trace->count; i++) {
        if (trace->accesses[i].thread != thread)
            continue;
        bool added;
        const uint32_t action = trace->actions[i];
        paths[length] = MAX_THREADS + intern_pair(collector, &collector->paths, paths[length - 1],
                                                  action, &added);
        for (uint32_t shorter = 0; added && shorter < length; shorter++)
            intern_pair(collector, &collector->futures, paths[shorter],
                        collector->traces->actions.items[action].site, NULL);
        length++;
    }
    return paths[length - 1];
}

static void collect(void *context, const History *history, const Action *next) {
    Collector *collector = context;
    Traces *traces = collector->traces;
    const Program *program = history->program;
    uint32_t *actions = allocate(traces, NULL, history->count * sizeof *actions);
    Frontier *frontiers = allocate(traces, NULL, program->thread_count * sizeof *frontiers);
    const ExecutionTrace trace = {
        history->count,   history->ending,
        history->culprit, allocate(traces, history->accesses, history->count * sizeof(Access)),
        actions,          frontiers};
    for (uint32_t i = 0; i < history->count; i++)
        actions[i] = intern_action(collector, history, i);
    for (uint32_t t = 0; t < program->thread_count; t++) {
        frontiers[t] = (Frontier){next[t], intern_path(collector, &trace, t), NULL};
        if (history->ending == ENDING_FINISHED)
            frontiers[t].registers = allocate(traces, history->registers[t],
                                              program->threads[t].register_count * sizeof(Value));
    }
    if (trace.count == 0)
        traces->empty = (uint32_t)traces->all.count;
    VECTOR_PUSH(traces->all, trace);
    traces->inquiry->held += 2 * sizeof trace;
}

void traces_history(const Traces *traces, uint32_t trace, History *history) {
    const ExecutionTrace *it = &traces->all.items[trace];
    history->program = traces->inquiry->program;
    history->ending = it->ending;
    history->culprit = it->culprit;
    history->count = it->count;
    memcpy(history->accesses, it->accesses, it->count * sizeof(Access));
    for (uint32_t t = 0; t < history->program->thread_count; t++)
        history->registers[t] = it->frontiers[t].registers;
}

Overlap traces_overlap(const Traces *traces, uint32_t trace, uint32_t other) {
    Overlap overlap = {0, 0};
    for (uint32_t i = 0; i < traces->all.items[trace].count; i++) {
        const ActionSets *action = traces_action(traces, trace, i);
        if (trace_set_has(action->contained_in, other))
            overlap.contained |= access_bit(i);
        if (trace_set_has(action->allowed_in, other))
            overlap.allowed |= access_bit(i);
    }
    return overlap;
}

static bool finds_source(const History *history, const Annotations *action) {
    if (action->follows.thread == nowhere.thread)
        return true;
    const uint32_t source = history_find(history, action->follows.thread, action->follows.pc);
    return source != NO_ACCESS && history->accesses[source].location == action->location &&
           (action->kind != STMT_LOAD || history->accesses[source].value == action->value);
}

static bool allows(const History *history, const Action *next, const Annotations *action) {
    const uint32_t thread = action->place.thread, location = action->location;
    const Stmt *stmt = &history->program->threads[thread].statements[action->place.pc];
    const uint32_t done = history_find(history, thread, action->place.pc);
    Action performed = *next;
    if (done != NO_ACCESS)
        performed =
            (Action){stmt, history->accesses[done].location, history->accesses[done].value, 0};
    if (performed.stmt != stmt || performed.location != location)
        return false;
    if (stmt->kind == STMT_STORE && performed.value != action->value)
        return false;
    if (stmt->kind != STMT_LOAD || stmt->order == ORDER_SEQ_CST)
        return finds_source(history, action);
    const AccessSet observable =
        done != NO_ACCESS
            ? history_visible(history, done)
            : history_visible_after(history, location, history_before_next(history, thread));
    return history_writing(history, location, observable, action->value);
}

static bool has_a_choice(const History *history) {
    for (uint32_t i = 0; i < history->count; i++) {
        const Access *it = &history->accesses[i];
        if (it->kind == STMT_LOAD && !it->synchronises &&
            history_visible(history, i) != history_sources(history, i))
            return true;
    }
    return false;
}

static void classify(const Collector *collector, uint32_t trace) {
    Traces *traces = collector->traces;
    History history;
    traces_history(traces, trace, &history);
    if (history_is_sequential(&history, history_all(&history), &traces->inquiry->budget)) {
        trace_set_add(traces->sequential, trace);
        if (!has_a_choice(&history))
            trace_set_add(traces->unprohibitable, trace);
    }
    for (uint32_t i = 0; i < history.count; i++)
        trace_set_add(traces_action(traces, trace, i)->contained_in, trace);
    for (size_t a = 0; a < traces->actions.count; a++) {
        const Annotations *action = collector->actions.keys.items[a].bytes;
        const ActionSets *sets = &traces->actions.items[a];
        const Frontier *frontier = &traces->all.items[trace].frontiers[action->place.thread];
        const Thread *thread = &history.program->threads[action->place.thread];
        const uint32_t future[] = {frontier->path, sets->site};
        if (allows(&history, &frontier->next, action))
            trace_set_add(sets->allowed_in, trace);
        else if (frontier->next.stmt == &thread->statements[action->place.pc] ||
                 keyset_find(&collector->futures, future, sizeof future) == KEY_ABSENT)
            trace_set_add(sets->ruled_out_in, trace);
    }
}

bool traces_collect(Traces *traces, Enumeration *enumeration) {
    Inquiry *inquiry = enumeration->inquiry;
    *traces = (Traces){.inquiry = inquiry};
    Collector collector = {.traces = traces};
    enumeration->prefixes = true;
    enumeration->visit = collect;
    enumeration->context = &collector;
    consistent_enumerate(enumeration);

    traces->words = traces->all.count / 64 + 1;
    traces->sequential = trace_set_new(traces, NULL);
    traces->unprohibitable = trace_set_new(traces, NULL);
    for (size_t a = 0; a < traces->actions.count && !inquiry_over(inquiry); a++) {
        traces->actions.items[a].contained_in = trace_set_new(traces, NULL);
        traces->actions.items[a].allowed_in = trace_set_new(traces, NULL);
        traces->actions.items[a].ruled_out_in = trace_set_new(traces, NULL);
    }
    for (uint32_t trace = 0; trace < traces->all.count && !inquiry_over(inquiry); trace++)
        classify(&collector, trace);
    inquiry_release(inquiry, &collector.actions);
    inquiry_release(inquiry, &collector.sites);
    inquiry_release(inquiry, &collector.paths);
    inquiry_release(inquiry, &collector.futures);
    return !inquiry_over(inquiry);
}

void traces_free(Traces *traces) {
    free(traces->all.items);
    free(traces->actions.items);
    arena_free(&traces->arena);
}
