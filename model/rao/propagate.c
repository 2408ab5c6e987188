/* The SC executions that count are few. AU puts after the composite every statement that it can:
 * all but those that happen before it, and those that its reads are to be linked from. A read that
 * is linked keeps its link, and one that CO answers from an earlier access keeps that value. CO
 * also joins the statements of the other threads, which hides the writes that they overwrite. */
#include "model/rao/propagate.h"

#include <stdlib.h>
#include <string.h>

/* A state is a row of values: these, then each thread's pc, three rows of locations and the
 * registers. */
enum {
    WROTE_VALUE,    /* the goals whose value has been written */
    WROTE_LOCATION, /* the goals whose location has been written */
    PCS
};

typedef struct Analysis {
    const Deriver *deriver;
    const Derivation *derivation;
    const Program *program;
    const Composite *composite;
    AccessSet goals;
    AccessSet separate; /* reads that differ from the composite's last access to their location */
    AccessSet exposed;  /* writes that a read needs, so that CO must not absorb them */
    uint32_t limits[MAX_THREADS];
    VECTOR(Edge) edges;

    size_t memory, carried, is_carried, registers[MAX_THREADS], width; /* places in a state */
    KeySet states;
    VECTOR(uint32_t) pending;
} Analysis;

static AccessSet performed_steps(const Analysis *analysis, Piece piece) {
    const Process *process = &analysis->deriver->process;
    return process_steps(process, piece.thread, piece.from, piece.to) & ~process->skipped;
}

static void extend_limit(Analysis *analysis, uint32_t thread, uint32_t limit) {
    if (analysis->limits[thread] < limit)
        analysis->limits[thread] = limit;
}

static void keep_sources(Analysis *analysis, uint32_t read) {
    const History *steps = &analysis->derivation->steps;
    AccessSet sources = real_sources(analysis->deriver, steps, read);
    if (!sources)
        sources = possible_sources(analysis->deriver, steps, read);
    if (sources & steps->accesses[read].before)
        return;
    FOR_EACH_ACCESS (write, sources)
        extend_limit(analysis, steps->accesses[write].thread, steps->accesses[write].pc + 1);
}

/* Definition 13: CO passes a variable from one access to the next, so the two must agree. */
static void transform_co(Analysis *analysis, const Piece *pieces, uint32_t count) {
    const Access *accesses = analysis->derivation->steps.accesses;
    uint8_t last[MAX_LOCATIONS];
    memset(last, NO_ACCESS, sizeof last);
    for (uint32_t i = count; i-- > 0;) {
        const AccessSet steps = performed_steps(analysis, pieces[i]);
        FOR_EACH_ACCESS (step, steps) {
            const Access *it = &accesses[step];
            if (it->kind == STMT_LOAD && last[it->location] != NO_ACCESS &&
                accesses[last[it->location]].value != it->value)
                analysis->separate |= access_bit(step);
            last[it->location] = (uint8_t)step;
        }
    }
}

static void compose(Analysis *analysis) {
    const Composite *composite = analysis->composite;
    const Process *process = &analysis->deriver->process;
    const History *steps = &analysis->derivation->steps;
    transform_co(analysis, composite->pieces, composite->count);
    for (uint32_t t = 0; t < analysis->program->thread_count; t++)
        transform_co(analysis, &(Piece){t, 0, UINT32_MAX}, 1);
    for (uint32_t i = 0; i < composite->count; i++) {
        const AccessSet reads = performed_steps(analysis, composite->pieces[i]) & process->reads;
        extend_limit(analysis, composite->pieces[i].thread, composite->pieces[i].to);
        FOR_EACH_ACCESS (read, reads)
            keep_sources(analysis, read);
    }
    FOR_EACH_ACCESS (read, process->reads) {
        const AccessSet sources = real_sources(analysis->deriver, steps, read);
        if (sources && !(sources & steps->accesses[read].before))
            analysis->exposed |= access_bit(INITIAL - (uint32_t)__builtin_clzll(sources));
    }
}

static void collect_edges(Analysis *analysis) {
    const History *steps = &analysis->deriver->process.steps;
    for (size_t i = 0; i < analysis->derivation->move_count; i++)
        if (analysis->deriver->moves.items[i].kind == MOVE_AUGMENT)
            VECTOR_PUSH(analysis->edges, analysis->deriver->moves.items[i].edge);
    FOR_EACH_ACCESS (later, history_all(steps)) {
        const Access *to = &steps->accesses[later];
        FOR_EACH_ACCESS (earlier, to->synchronises ? to->before & history_all(steps) : 0) {
            const Access *from = &steps->accesses[earlier];
            if (from->synchronises && from->thread != to->thread)
                VECTOR_PUSH(analysis->edges,
                            (Edge){{from->thread, 0, from->pc + 1}, {to->thread, to->pc, 0}});
        }
    }
}

static void keep_predecessors(Analysis *analysis) {
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < analysis->edges.count; i++) {
            const Edge *edge = &analysis->edges.items[i];
            if (analysis->limits[edge->later.thread] > edge->later.from &&
                analysis->limits[edge->earlier.thread] < edge->earlier.to) {
                analysis->limits[edge->earlier.thread] = edge->earlier.to;
                grew = true;
            }
        }
    }
}

static void lay_out_states(Analysis *analysis) {
    const Program *program = analysis->program;
    analysis->memory = PCS + program->thread_count;
    analysis->carried = analysis->memory + program->location_count;
    analysis->is_carried = analysis->carried + program->location_count;
    analysis->width = analysis->is_carried + program->location_count;
    for (uint32_t t = 0; t < program->thread_count; t++) {
        analysis->registers[t] = analysis->width;
        analysis->width += program->threads[t].register_count;
    }
}

static Action next_action(const Analysis *analysis, Value *state, uint32_t thread) {
    uint32_t pc = (uint32_t)state[PCS + thread];
    const Action action = step_to_action(&analysis->program->threads[thread], &pc,
                                         &state[analysis->registers[thread]]);
    state[PCS + thread] = pc;
    return action;
}

static bool has_stopped(const Analysis *analysis, const Value *state, uint32_t thread) {
    const uint32_t pc = (uint32_t)state[PCS + thread];
    return pc >= analysis->limits[thread] ||
           !stmt_accesses_memory(&analysis->program->threads[thread].statements[pc]);
}

static bool must_wait(const Analysis *analysis, const Value *state, uint32_t thread) {
    for (size_t i = 0; i < analysis->edges.count; i++) {
        const Edge *edge = &analysis->edges.items[i];
        if (edge->later.thread == thread && state[PCS + thread] >= edge->later.from &&
            state[PCS + edge->earlier.thread] < edge->earlier.to)
            return true;
    }
    return false;
}

/* The statement's place in `pieces`, or their count. */
static uint32_t piece_of(const Composite *composite, uint32_t thread, uint32_t pc) {
    uint32_t i = 0;
    while (i < composite->count &&
           !(composite->pieces[i].thread == thread && composite->pieces[i].from <= pc &&
             pc < composite->pieces[i].to))
        i++;
    return i;
}

static Value value_read(const Analysis *analysis, const Value *state, uint32_t thread,
                        uint32_t location, bool composed) {
    const History *steps = &analysis->derivation->steps;
    const uint32_t read = history_find(steps, thread, (uint32_t)state[PCS + thread]);
    if (read != NO_ACCESS && steps->accesses[read].location == location) {
        if (access_in(analysis->derivation->linked, read))
            return steps->accesses[read].value;
        composed &= !access_in(analysis->separate, read);
    }
    composed = composed && state[analysis->is_carried + location];
    return state[(composed ? analysis->carried : analysis->memory) + location];
}

/* An inlined thread can write a goal's value in its place, unless it goes on to overwrite it. */
static void note_goals_met(const Analysis *analysis, Value *state, uint32_t thread,
                           const Action *store) {
    const bool inlined = thread != analysis->composite->pieces[0].thread;
    if (inlined && thread_stores_later(analysis->program, thread, (uint32_t)state[PCS + thread],
                                       store->location))
        return;
    FOR_EACH_ACCESS (goal, analysis->goals) {
        const Access *it = &analysis->derivation->steps.accesses[goal];
        if (it->location != store->location)
            continue;
        if (!inlined)
            state[WROTE_LOCATION] |= (Value)access_bit(goal);
        if (it->value == store->value)
            state[WROTE_VALUE] |= (Value)access_bit(goal);
    }
}

static void take_step(const Analysis *analysis, Value *state, uint32_t thread) {
    Action action = next_action(analysis, state, thread);
    uint32_t pc = (uint32_t)state[PCS + thread];
    const uint32_t piece = piece_of(analysis->composite, thread, pc);
    const bool composed = piece < analysis->composite->count;
    const bool divides = is_indivisible(analysis->deriver, action.stmt);
    if (action.stmt->kind == STMT_LOAD) {
        action.value = value_read(analysis, state, thread, action.location, composed && !divides);
    } else {
        state[analysis->memory + action.location] = action.value;
        if (composed)
            note_goals_met(analysis, state, thread, &action);
    }
    if (composed && divides) { /* the step that DX is to take apart begins after this */
        memset(&state[analysis->is_carried], 0, analysis->program->location_count * sizeof *state);
        state[WROTE_VALUE] = 0;
    }
    if (composed && !divides) {
        state[analysis->carried + action.location] = action.value;
        state[analysis->is_carried + action.location] = true;
    }
    step_past_action(&analysis->program->threads[thread], &pc, &state[analysis->registers[thread]],
                     action.value, false);
    state[PCS + thread] = pc;
    next_action(analysis, state, thread);
}

/* CO would carry an edge that leaves the earlier statement over to the later one. */
static bool edge_leaves_between(const Analysis *analysis, uint32_t thread, uint32_t done,
                                uint32_t pc) {
    for (size_t i = 0; i < analysis->edges.count; i++) {
        const Piece *earlier = &analysis->edges.items[i].earlier;
        if (earlier->thread == thread && done < earlier->to && earlier->to <= pc)
            return true;
    }
    return false;
}

/* Whether CO joins the thread's next action to the one at `done`. */
static bool joins_next(const Analysis *analysis, const Value *state, uint32_t thread,
                       uint32_t done) {
    if (has_stopped(analysis, state, thread) || must_wait(analysis, state, thread))
        return false;
    const History *steps = &analysis->derivation->steps;
    const Stmt *statements = analysis->program->threads[thread].statements;
    const uint32_t pc = (uint32_t)state[PCS + thread];
    const uint32_t first = history_find(steps, thread, done),
                   second = history_find(steps, thread, pc);
    return !is_indivisible(analysis->deriver, &statements[done]) &&
           !is_indivisible(analysis->deriver, &statements[pc]) &&
           !edge_leaves_between(analysis, thread, done, pc) &&
           (first == NO_ACCESS || !access_in(analysis->exposed, first)) &&
           (second == NO_ACCESS || !access_in(analysis->separate, second));
}

static void take_composed_step(const Analysis *analysis, Value *state, uint32_t thread) {
    uint32_t done;
    do {
        done = (uint32_t)state[PCS + thread];
        take_step(analysis, state, thread);
    } while (joins_next(analysis, state, thread, done));
}

static void reach(Analysis *analysis, const Value *state) {
    bool added;
    const uint32_t number = inquiry_intern(analysis->deriver->inquiry, &analysis->states, state,
                                           analysis->width * sizeof *state, &added);
    if (added)
        VECTOR_PUSH(analysis->pending, number);
}

/* Narrows the two sets to the goals that every SC execution meets. False if there is no execution,
 * or no goal left, or no budget. */
static bool run_sc_executions(Analysis *analysis, AccessSet *by_value, AccessSet *by_location) {
    const Program *program = analysis->program;
    Value *next = xcalloc(analysis->width, sizeof *next);
    for (uint32_t i = 0; i < program->location_count; i++)
        next[analysis->memory + i] = program->locations[i].initial;
    for (uint32_t t = 0; t < program->thread_count; t++)
        next_action(analysis, next, t);
    reach(analysis, next);

    bool any = false;
    while (analysis->pending.count > 0 && (*by_value | *by_location) &&
           !inquiry_over(analysis->deriver->inquiry)) {
        const Value *state =
            analysis->states.keys.items[analysis->pending.items[--analysis->pending.count]].bytes;
        if (has_stopped(analysis, state, analysis->composite->pieces[0].thread)) {
            *by_value &= (AccessSet)state[WROTE_VALUE];
            *by_location &= (AccessSet)state[WROTE_LOCATION];
            any = true;
            continue;
        }
        for (uint32_t t = 0; t < program->thread_count; t++)
            if (!has_stopped(analysis, state, t) && !must_wait(analysis, state, t)) {
                take_composed_step(analysis, memcpy(next, state, analysis->width * sizeof *next),
                                   t);
                reach(analysis, next);
            }
    }
    free(next);
    return any && analysis->pending.count == 0 && (*by_value | *by_location);
}

bool transform_pr(Deriver *deriver, Derivation *derivation, const Composite *composite,
                  AccessSet goals) {
    Analysis analysis = {.deriver = deriver,
                         .derivation = derivation,
                         .program = deriver->inquiry->program,
                         .composite = composite,
                         .goals = goals};
    compose(&analysis);
    collect_edges(&analysis);
    keep_predecessors(&analysis);
    analysis.limits[composite->pieces[0].thread] = composite->pieces[0].to;
    lay_out_states(&analysis);
    AccessSet by_value = goals & deriver->process.writes & ~derivation->complete;
    AccessSet by_location =
        deriver->decomposition & DX_WRITES_TWICE ? goals & ~derivation->phantoms : 0;
    const bool progress = run_sc_executions(&analysis, &by_value, &by_location);
    inquiry_release(deriver->inquiry, &analysis.states);
    free(analysis.pending.items);
    free(analysis.edges.items);
    if (!progress)
        return false;

    derivation->complete |= by_value;
    derivation->phantoms |= by_location;
    FOR_EACH_ACCESS (write, by_value | by_location) {
        const MoveKind kind = access_in(by_value, write) ? MOVE_PROPAGATE : MOVE_PROPAGATE_PHANTOM;
        derivation_record(deriver, derivation, (Move){.kind = kind, .step = write});
    }
    return true;
}
