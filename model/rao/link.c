/* LI, and the decompositions that give it more to link from. None of these disables another. */
#include "model/rao/derivation.h"

void derivation_record(Deriver *deriver, Derivation *derivation, Move move) {
    deriver->moves.count = derivation->move_count++;
    VECTOR_PUSH(deriver->moves, move);
}

static bool is_constant(const Deriver *deriver, const Access *read) {
    const Program *program = deriver->inquiry->program;
    const ValueType type = program->variables[program->locations[read->location].variable].type;
    for (size_t i = 0; i < deriver->constants.count; i++)
        if (value_convert(deriver->constants.items[i], type) == read->value)
            return true;
    return false;
}

AccessSet real_sources(const Deriver *deriver, const History *steps, uint32_t read) {
    return history_sources(steps, read) & (deriver->process.writes | access_bit(INITIAL));
}

/* A store that is performed hides its own phantom from the reads that follow it. */
static AccessSet visible_phantoms(const Deriver *deriver, const History *steps, uint32_t read) {
    return history_visible(steps, read) &
           (~steps->accesses[read].before | deriver->process.skipped);
}

AccessSet possible_sources(const Deriver *deriver, const History *steps, uint32_t read) {
    const Access *it = &steps->accesses[read];
    const AccessSet real = real_sources(deriver, steps, read);
    if (it->synchronises || !is_constant(deriver, it))
        return real;
    if (deriver->decomposition & DX_READS_TWICE)
        return real | (history_visible(steps, read) & ~access_bit(INITIAL));
    return real | visible_phantoms(deriver, steps, read);
}

/* Definition 11: x = v may become x = (x != v)?v, which writes nothing once x is known to be v. */
static bool transform_im(const Process *process, const Derivation *derivation, uint32_t write) {
    const Access *accesses = derivation->steps.accesses;
    uint32_t last_read = NO_ACCESS;
    FOR_EACH_ACCESS (read, accesses[write].before & process->reads)
        if (accesses[read].thread == accesses[write].thread &&
            accesses[read].location == accesses[write].location)
            last_read = read;
    return last_read != NO_ACCESS && access_in(derivation->linked, last_read);
}

/* Definition 6. A store stands in the way until its guard is known to be false, or until IM
 * has dropped it. */
static AccessSet write_before(const Process *process, const Derivation *derivation, uint32_t read) {
    const Access *accesses = derivation->steps.accesses;
    AccessSet writes = history_visible(&derivation->steps, read);
    if (process->obstacles[read] & ~derivation->linked)
        writes &= ~accesses[read].before;
    FOR_EACH_ACCESS (write, writes & accesses[read].before & process->dropped)
        if (!transform_im(process, derivation, write))
            writes &= ~accesses[write].before;
    return writes;
}

static bool link_from(Deriver *deriver, Derivation *derivation, uint32_t read, AccessSet sources,
                      MoveKind kind) {
    if (!sources)
        return false;
    derivation->linked |= access_bit(read);
    derivation->anchors[read] = sources;
    derivation->steps.accesses[read].source =
        access_in(sources, INITIAL) ? INITIAL : access_first(sources);
    derivation_record(deriver, derivation, (Move){.kind = kind, .step = read});
    return true;
}

/* PR may have found a write in every SC execution thanks to a later store of its thread. A read
 * between the two is part of the composed step, and cannot have the value early. */
static AccessSet composed_with(const Deriver *deriver, const Derivation *derivation,
                               uint32_t read) {
    const Process *process = &deriver->process;
    const Access *it = &derivation->steps.accesses[read];
    AccessSet early = 0;
    FOR_EACH_ACCESS (write, it->before & process->writes & derivation->complete)
        if (derivation->steps.accesses[write].thread == it->thread &&
            (process->needs[write] & ~derivation->linked))
            early |= access_bit(write);
    return early && thread_stores_later(deriver->inquiry->program, it->thread, it->pc, it->location)
               ? early
               : 0;
}

/* Definition 15. A volatile read takes its value by AU and CO instead, on the same condition. */
static bool transform_li(Deriver *deriver, Derivation *derivation, uint32_t read) {
    const AccessSet sources = real_sources(deriver, &derivation->steps, read) &
                              write_before(&deriver->process, derivation, read) &
                              ~composed_with(deriver, derivation, read);
    return link_from(deriver, derivation, read, sources & derivation->complete, MOVE_LINK);
}

static bool link_thin_air(Deriver *deriver, Derivation *derivation, uint32_t read) {
    const History *steps = &derivation->steps;
    if (steps->accesses[read].synchronises || !is_constant(deriver, &steps->accesses[read]))
        return false;
    const AccessSet visible = write_before(&deriver->process, derivation, read);
    const AccessSet racing = visible & derivation->complete & ~access_bit(INITIAL);
    return link_from(deriver, derivation, read,
                     visible & visible_phantoms(deriver, steps, read) & derivation->phantoms,
                     MOVE_LINK_PHANTOM) ||
           link_from(deriver, derivation, read, visible & derivation->garbled, MOVE_LINK_GARBLED) ||
           link_from(deriver, derivation, read, access_in(derivation->torn, read) ? racing : 0,
                     MOVE_REREAD);
}

/* x = e becomes x = c; x = e, for any c, once the step is sure to write x. */
static void decompose_dw(const Process *process, Derivation *derivation) {
    FOR_EACH_ACCESS (write, process->writes)
        if (!(process->guards[write] & ~derivation->linked) ||
            access_in(derivation->complete, write))
            derivation->phantoms |= access_bit(write);
}

static bool sees_two_values(const Process *process, const Derivation *derivation, uint32_t read) {
    const History *steps = &derivation->steps;
    const uint32_t location = steps->accesses[read].location;
    const AccessSet visible = write_before(process, derivation, read);
    const AccessSet writes = visible & derivation->complete;
    if (!writes)
        return false;
    const Value value = history_written(steps, location, access_first(writes));
    return history_writing(steps, location, writes, value) != writes ||
           (visible & (derivation->garbled | derivation->phantoms) & ~steps->accesses[read].before);
}

/* The two halves of a step may both read x. They must compute what the step did when the reads
 * agree, and are free when they do not. */
static void decompose_dr(const Process *process, Derivation *derivation) {
    const History *steps = &derivation->steps;
    FOR_EACH_ACCESS (read, process->reads & ~process->finals & ~derivation->torn)
        if (!steps->accesses[read].synchronises && !(process->guards[read] & ~derivation->linked) &&
            sees_two_values(process, derivation, read))
            derivation->torn |= access_bit(read);
    FOR_EACH_ACCESS (write, process->writes | process->skipped) {
        const AccessSet inputs =
            access_in(process->writes, write) ? process->needs[write] : process->guards[write];
        if (inputs & derivation->torn & ~process->sealed[write])
            derivation->garbled |= access_bit(write);
    }
}

static bool link_round(Deriver *deriver, Derivation *derivation) {
    const Process *process = &deriver->process;
    FOR_EACH_ACCESS (write, process->writes & ~derivation->complete)
        if (!(process->needs[write] & ~derivation->linked))
            derivation->complete |= access_bit(write);
    bool progress = false;
    FOR_EACH_ACCESS (read, process->reads & ~derivation->linked)
        progress |= transform_li(deriver, derivation, read);
    if (progress || !deriver->decomposition)
        return progress;

    const AccessSet torn = derivation->torn;
    if (deriver->decomposition & DX_WRITES_TWICE)
        decompose_dw(process, derivation);
    if (deriver->decomposition & DX_READS_TWICE)
        decompose_dr(process, derivation);
    FOR_EACH_ACCESS (read, process->reads & ~derivation->linked)
        if (link_thin_air(deriver, derivation, read))
            return true;
    return torn != derivation->torn;
}

void link_all(Deriver *deriver, Derivation *derivation) {
    while (link_round(deriver, derivation))
        continue;
}
