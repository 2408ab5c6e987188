/* Locations are taken one at a time. The accesses to one are put in a single order that respects
 * each thread's, and a read takes the write before it: exactly the choices that are SC per
 * location. The reads of one write go in thread order, so that no choice is made twice. */
#include "model/relation/enumerate.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* With this many contended accesses still to place, a look at the partial execution costs far
     * less than the search that it may save. */
    LOOK_AHEAD = 6,
    EVENTS_PER_BUDGET_TICK = 8,
};

/* One thread's accesses to one location that are not yet placed: `accesses[next .. end)`. */
typedef struct Lane {
    uint32_t next, end;
    uint32_t writes;
} Lane;

/* One location's part of the search. */
typedef struct Column {
    Lane *lanes;
    uint32_t lane_count;
    uint32_t accesses, writes; /* not yet placed */
    bool contended;            /* there is more than one way to place them */
    uint32_t last, rank;       /* the latest write placed, or INITIAL_WRITE; and its rank */
    Term value;                /* of `last` */
} Column;

typedef struct Search {
    const Program *program;
    const Theory *theory;
    const OutcomeSet *targets;
    OutcomeSet *outcomes;
    Budget budget;
    bool stopped, targets_met;
    Enumeration result;

    Trace trace;
    Execution execution;
    bool prepared;
    VECTOR(bool) demanded;

    uint32_t accesses[MAX_EVENTS];
    Lane lanes[MAX_EVENTS];
    Column columns[MAX_LOCATIONS];
    uint32_t column_count, contended_left;
    const Column *column_of[MAX_LOCATIONS];
    Value final[MAX_OBSERVED];
} Search;

static bool must_stop(Search *search) {
    const size_t bytes = sizeof *search + keyset_bytes(&search->outcomes->rows) +
                         relation_pool_bytes(&search->execution.pool);
    /* The budget reads the clock once in many calls, and a step on a long trace is slow. */
    for (uint32_t i = 0; i <= search->trace.event_count / EVENTS_PER_BUDGET_TICK; i++)
        search->stopped |= budget_spent(&search->budget, bytes);
    return search->stopped;
}

/* Fills `final`; false while some of it is still open. */
static bool read_final_values(Search *search) {
    const Program *program = search->program;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        const Column *column = observed->thread < 0 ? search->column_of[observed->index] : NULL;
        if (observed->thread < 0 && !column) {
            search->final[i] = program->locations[observed->index].initial;
            continue;
        }
        const Term term = column ? column->value : search->trace.finals[i];
        const TermNode *node = &search->trace.terms.nodes.items[term];
        if (!node->known || (column && column->writes > 0))
            return false;
        search->final[i] = node->value;
    }
    return true;
}

static bool may_bring_outcome(Search *search) {
    if (search->trace.halted)
        return false;
    if (!read_final_values(search))
        return true;
    const Prop *filter = search->program->filter;
    return (!filter || prop_holds(filter, search->final)) &&
           (!search->targets || outcome_set_has(search->targets, search->final)) &&
           !outcome_set_has(search->outcomes, search->final);
}

static void record(Search *search, bool is_new) {
    search->theory->inspect(search->theory->context, &search->execution, is_new);
    if (!is_new)
        return;
    outcome_set_add(search->outcomes, search->final);
    if (search->targets && outcome_set_includes(search->outcomes, search->targets))
        search->stopped = search->targets_met = true;
}

/* Whether the execution so far matters and is consistent. If so, a complete one is recorded. */
static bool examine(Search *search, bool complete) {
    const Theory *theory = search->theory;
    Execution *execution = &search->execution;
    const bool is_new = may_bring_outcome(search);
    if (must_stop(search) || (!is_new && !theory->curious(theory->context)))
        return false;
    if (!search->prepared) {
        execution_relate_path(execution);
        theory->prepare(theory->context, execution);
        search->prepared = true;
    }
    const size_t mark = relation_pool_mark(&execution->pool);
    execution_relate_choices(execution);
    const bool consistent = theory->consistent(theory->context, execution);
    if (consistent && complete)
        record(search, is_new);
    relation_pool_release(&execution->pool, mark);
    return consistent;
}

/* The first read, from `event` on, that has no value yet; or the number of events. */
static uint32_t next_open_read(const Trace *trace, uint32_t event) {
    while (event < trace->event_count &&
           (trace->events[event].kind != EVENT_READ ||
            trace->terms.nodes.items[trace->events[event].value].known))
        event++;
    return event;
}

/* Every read has its write, yet some values wait for each other. Any read may be where a guess
 * breaks the cycle, so that the answer does not depend on the order of the threads. */
static void guess_values(Search *search, uint32_t from) {
    Trace *trace = &search->trace;
    if (next_open_read(trace, 0) == trace->event_count) {
        if (terms_agree(&trace->terms))
            examine(search, true);
        return;
    }
    const size_t trail = trace->terms.trail.count;
    for (uint32_t read = next_open_read(trace, from); read < trace->event_count;
         read = next_open_read(trace, read + 1))
        for (size_t i = 0; i < search->theory->guess_count && !must_stop(search); i++) {
            if (terms_assume(&trace->terms, trace->events[read].value, search->theory->guesses[i]))
                guess_values(search, read + 1);
            terms_undo(&trace->terms, trail);
        }
}

static void finish_candidate(Search *search) {
    search->result.candidates++;
    if (next_open_read(&search->trace, 0) == search->trace.event_count) {
        examine(search, true);
    } else if (search->theory->guess_count > 0 && examine(search, false)) {
        search->result.guessed = true;
        guess_values(search, 0);
    }
}

static void extend(Search *search, Column *column, uint32_t first_reader);

static void advance(Search *search, Column *column, Lane *lane, uint32_t first_reader) {
    lane->next++;
    column->accesses--;
    search->contended_left -= column->contended;
    if (!column->contended || search->contended_left < LOOK_AHEAD || examine(search, false))
        extend(search, column, first_reader);
    search->contended_left += column->contended;
    column->accesses++;
    lane->next--;
}

static void place_write(Search *search, Column *column, Lane *lane) {
    const uint32_t write = search->accesses[lane->next];
    const Column before = *column;
    column->last = write;
    column->value = search->trace.events[write].value;
    column->writes--;
    lane->writes--;
    search->execution.rank[write] = ++column->rank;
    advance(search, column, lane, 0);
    search->execution.rank[write] = UNPLACED;
    lane->writes++;
    *column = before;
}

/* The write of a read-modify-write follows its read at once. */
static void place_paired_write(Search *search, Column *column, Lane *lane) {
    lane->next++;
    column->accesses--;
    place_write(search, column, lane);
    column->accesses++;
    lane->next--;
}

static void place_read(Search *search, Column *column, Lane *lane) {
    const uint32_t read = search->accesses[lane->next];
    const Event *event = &search->trace.events[read];
    if (event->waits && column->writes > 0)
        return;
    Terms *terms = &search->trace.terms;
    const size_t trail = terms->trail.count;
    search->execution.source[read] = column->last;
    if (terms_connect(terms, event->value, column->value)) {
        if (event->paired)
            place_paired_write(search, column, lane);
        else
            advance(search, column, lane, (uint32_t)(lane - column->lanes));
    }
    terms_undo(terms, trail);
    terms_disconnect(terms, event->value);
    search->execution.source[read] = UNPLACED;
}

static const Event *next_access(const Search *search, const Lane *lane) {
    return lane->next < lane->end ? &search->trace.events[search->accesses[lane->next]] : NULL;
}

static bool only_reads(const Event *event) {
    return event && event->kind == EVENT_READ && !event->paired;
}

/* Tries each access that may come next. Lanes before `first_reader` are done with the last write.
 */
static void extend(Search *search, Column *column, uint32_t first_reader) {
    if (must_stop(search))
        return;
    if (column == search->columns + search->column_count) {
        finish_candidate(search);
        return;
    }
    if (column->accesses == 0) {
        extend(search, column + 1, 0);
        return;
    }
    for (Lane *lane = column->lanes + first_reader; lane < column->lanes + column->lane_count;
         lane++) {
        if (!only_reads(next_access(search, lane)))
            continue;
        place_read(search, column, lane);
        if (lane->writes == column->writes)
            return; /* no other thread has a write left that this read could wait for */
    }
    for (Lane *lane = column->lanes; lane < column->lanes + column->lane_count; lane++) {
        const Event *event = next_access(search, lane);
        if (event && event->kind == EVENT_WRITE)
            place_write(search, column, lane);
        else if (event && event->paired)
            place_read(search, column, lane);
    }
}

/* Appends the location's column, whose accesses and lanes follow those of the column before. */
static void add_column(Search *search, uint32_t location) {
    Trace *trace = &search->trace;
    Column *column = &search->columns[search->column_count++];
    Lane *lanes =
        column == search->columns ? search->lanes : column[-1].lanes + column[-1].lane_count;
    *column = (Column){
        .lanes = lanes,
        .last = INITIAL_WRITE,
        .value = term_constant(&trace->terms, search->program->locations[location].initial)};
    search->column_of[location] = column;

    uint32_t used = lanes == search->lanes ? 0 : lanes[-1].end, thread = MAX_THREADS, pairs = 0;
    for (uint32_t i = 0; i < trace->event_count; i++) {
        const Event *event = &trace->events[i];
        if (event->kind == EVENT_FENCE || event->location != location)
            continue;
        if (event->thread != thread)
            lanes[column->lane_count++] = (Lane){.next = used};
        thread = event->thread;
        Lane *lane = &lanes[column->lane_count - 1];
        search->accesses[used++] = i;
        lane->end = used;
        lane->writes += event->kind == EVENT_WRITE;
        column->writes += event->kind == EVENT_WRITE;
        column->accesses++;
        pairs += event->paired;
    }
    column->contended = column->lane_count > 1 && column->writes > 0;
    if (column->contended)
        search->contended_left += column->accesses - pairs;
}

/* Which locations go first. Locks fix most of the order of everything else, and the reads that the
 * path branches on refute it soonest. */
typedef enum Urgency {
    URGENCY_LOCK,
    URGENCY_BRANCH,
    URGENCY_OTHER
} Urgency;

static Urgency urgency_of(const Search *search, const Event *event) {
    if (event->kind != EVENT_READ || !search->demanded.items[event->value])
        return URGENCY_OTHER;
    return event->paired ? URGENCY_LOCK : URGENCY_BRANCH;
}

static void lay_out_columns(Search *search) {
    Trace *trace = &search->trace;
    VECTOR_RESERVE(search->demanded, trace->terms.nodes.count);
    terms_mark_demanded(&trace->terms, search->demanded.items);
    memset(search->column_of, 0, search->program->location_count * sizeof *search->column_of);
    search->column_count = search->contended_left = 0;
    for (Urgency urgency = URGENCY_LOCK; urgency <= URGENCY_OTHER; urgency++)
        for (const Event *event = trace->events; event < trace->events + trace->event_count;
             event++)
            if (event->kind != EVENT_FENCE && !search->column_of[event->location] &&
                urgency_of(search, event) == urgency)
                add_column(search, event->location);
}

static void search_path(Search *search) {
    const Theory *theory = search->theory;
    Trace *trace = &search->trace;
    trace_restart(trace);
    theory->trace(theory->context, trace);
    if (trace->abandoned || (trace->halted && !theory->curious(theory->context)))
        return;
    for (uint32_t i = 0; i < trace->event_count; i++)
        search->execution.source[i] = search->execution.rank[i] = UNPLACED;
    search->prepared = false;
    lay_out_columns(search);
    extend(search, search->columns, 0);
}

Enumeration enumerate_executions(const Program *program, const Theory *theory, Limits limits,
                                 const OutcomeSet *targets, OutcomeSet *outcomes, Text *note) {
    Search *search = xcalloc(1, sizeof *search);
    search->program = program;
    trace_open(&search->trace, program);
    search->theory = theory;
    search->targets = targets;
    search->outcomes = outcomes;
    search->budget = budget_start(limits);
    search->execution.trace = &search->trace;
    do
        search_path(search);
    while (trace_advance(&search->trace) && !must_stop(search));

    Enumeration result = search->result;
    result.exhausted = search->targets_met || (!search->stopped && !search->trace.too_long);
    if (!result.exhausted && search->stopped)
        text_printf(note, "the search ran %s", budget_reason(&search->budget));
    else if (!result.exhausted)
        text_printf(note, "an execution has more than %d events", MAX_EVENTS - MAX_STEP_EVENTS);
    trace_free(&search->trace);
    relation_pool_free(&search->execution.pool);
    free(search->demanded.items);
    free(search);
    return result;
}
