/* The search for a derivation. LI goes as far as it can. When reads are left that wait for each
 * other, PR is tried on each composite that holds a write that one of them wants: first a part of
 * one thread alone, then with parts of other threads put before it by AU. */
#include "model/rao/propagate.h"

typedef struct Attempt {
    Composite composite;
    AccessSet goals;
} Attempt;

static bool complete_execution(Deriver *deriver, Derivation *derivation);

static AccessSet synchronising_steps(const History *steps) {
    AccessSet found = 0;
    for (uint32_t i = 0; i < steps->count; i++)
        if (steps->accesses[i].synchronises)
            found |= access_bit(i);
    return found;
}

/* HB Consistency (definition 7), for the links that exist and for those still to come. */
static bool is_hb_consistent(const Deriver *deriver, const Derivation *derivation) {
    const History *steps = &derivation->steps;
    FOR_EACH_ACCESS (read, deriver->process.reads) {
        const AccessSet sources = access_in(derivation->linked, read)
                                      ? derivation->anchors[read] & history_visible(steps, read)
                                      : possible_sources(deriver, steps, read);
        if (!sources)
            return false;
    }
    return true;
}

/* Definition 12. False when the result is no AO process, or cannot be completed. */
static bool transform_au(Deriver *deriver, Derivation *derivation, Edge edge) {
    History *steps = &derivation->steps;
    const Process *process = &deriver->process;
    const AccessSet piece = process_steps(process, edge.earlier.thread, 0, edge.earlier.to);
    const AccessSet later = process_steps(process, edge.later.thread, edge.later.from, UINT32_MAX);
    AccessSet earlier = 0;
    FOR_EACH_ACCESS (step, piece)
        earlier |= history_up_to(steps, step);
    if (earlier & later)
        return false;
    FOR_EACH_ACCESS (step, later)
        history_order(steps, earlier, step);
    derivation_record(deriver, derivation, (Move){.kind = MOVE_AUGMENT, .edge = edge});
    return is_hb_consistent(deriver, derivation) &&
           history_is_sequential(steps, synchronising_steps(steps), &deriver->inquiry->budget);
}

static bool is_accessed_by(const Program *program, const Composite *composite, const Stmt *store) {
    for (uint32_t i = 0; i < composite->count; i++) {
        const Piece *piece = &composite->pieces[i];
        for (uint32_t pc = piece->from; pc < piece->to; pc++) {
            const Stmt *stmt = &program->threads[piece->thread].statements[pc];
            if (stmt_accesses_memory(stmt) && address_variable(program, &stmt->address) ==
                                                  address_variable(program, &store->address))
                return true;
        }
    }
    return false;
}

static bool has_piece_of(const Composite *composite, uint32_t thread) {
    for (uint32_t i = 0; i < composite->count; i++)
        if (composite->pieces[i].thread == thread)
            return true;
    return false;
}

static bool inline_more(Deriver *deriver, const Derivation *derivation, const Attempt *attempt,
                        Derivation *result);

static bool inline_piece(Deriver *deriver, Derivation derivation, Attempt attempt, Piece piece,
                         Derivation *result) {
    Composite *composite = &attempt.composite;
    if (!transform_au(deriver, &derivation, (Edge){piece, composite->pieces[composite->count - 1]}))
        return false;
    composite->pieces[composite->count++] = piece;
    if (!transform_pr(deriver, &derivation, composite, attempt.goals))
        return inline_more(deriver, &derivation, &attempt, result);
    if (!complete_execution(deriver, &derivation))
        return false;
    *result = derivation;
    return true;
}

/* A piece is worth putting first only if it ends with a store to one of the composite's variables.
 */
static bool inline_more(Deriver *deriver, const Derivation *derivation, const Attempt *attempt,
                        Derivation *result) {
    const Program *program = deriver->inquiry->program;
    for (uint32_t t = 0; t < program->thread_count; t++) {
        if (has_piece_of(&attempt->composite, t))
            continue;
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            const Stmt *stmt = &program->threads[t].statements[pc];
            if (stmt->kind == STMT_STORE && !inquiry_over(deriver->inquiry) &&
                is_accessed_by(program, &attempt->composite, stmt) &&
                inline_piece(deriver, *derivation, *attempt, (Piece){t, 0, pc + 1}, result))
                return true;
        }
    }
    return false;
}

/* The longest run of statements around the step that DX could take apart again. */
static Piece decomposable_around(const Deriver *deriver, const Access *step) {
    const Thread *thread = &deriver->inquiry->program->threads[step->thread];
    Piece piece = {step->thread, 0, thread->statement_count};
    for (uint32_t pc = 0; pc < piece.to; pc++) {
        if (!is_indivisible(deriver, &thread->statements[pc]))
            continue;
        if (pc < step->pc)
            piece.from = pc + 1;
        else
            piece.to = pc;
    }
    return piece;
}

/* A skipped store has no phantom of its own where the composite does write its variable. */
static bool is_superseded(const Process *process, uint32_t store, AccessSet composite) {
    FOR_EACH_ACCESS (write, access_in(process->skipped, store) ? composite & process->writes : 0)
        if (process->steps.accesses[write].location == process->steps.accesses[store].location)
            return true;
    return false;
}

/* A constraint speaks of shared variables only, so a write that needs a register from before the
 * piece waits until that register is known. */
static Attempt attempt_on(const Process *process, const Derivation *derivation, Piece piece,
                          AccessSet wanted) {
    const AccessSet inside = process_steps(process, piece.thread, piece.from, piece.to);
    Attempt attempt = {.composite = {{piece}, 1}};
    FOR_EACH_ACCESS (write, wanted & inside)
        if (!(process->needs[write] & ~inside & ~derivation->linked) &&
            !is_superseded(process, write, inside))
            attempt.goals |= access_bit(write);
    return attempt;
}

/* Takes the writes of one piece out of `wanted`. */
static Attempt next_attempt(const Deriver *deriver, const Derivation *derivation,
                            AccessSet *wanted) {
    const Process *process = &deriver->process;
    const uint32_t first = access_first(*wanted);
    const Piece piece = decomposable_around(deriver, &process->steps.accesses[first]);
    const Attempt attempt = attempt_on(process, derivation, piece, *wanted);
    *wanted &= ~(process_steps(process, piece.thread, piece.from, piece.to) | access_bit(first));
    return attempt;
}

/* Other threads go before the whole piece, or after a read whose link they would break. */
static bool inline_into(Deriver *deriver, Derivation *derivation, const Attempt *whole) {
    const Process *process = &deriver->process;
    Piece piece = whole->composite.pieces[0];
    const AccessSet reads =
        process_steps(process, piece.thread, piece.from, piece.to) & derivation->linked;
    if (inline_more(deriver, derivation, whole, derivation))
        return true;
    FOR_EACH_ACCESS (read, reads) {
        piece.from = process->steps.accesses[read].pc + 1;
        const Attempt rest = attempt_on(process, derivation, piece, whole->goals);
        if (rest.goals && inline_more(deriver, derivation, &rest, derivation))
            return true;
    }
    return false;
}

static AccessSet wanted_writes(const Deriver *deriver, const Derivation *derivation) {
    AccessSet wanted = 0;
    FOR_EACH_ACCESS (read, deriver->process.reads & ~derivation->linked)
        wanted |= possible_sources(deriver, &derivation->steps, read);
    if (!(deriver->decomposition & DX_WRITES_TWICE))
        wanted &= ~deriver->process.skipped;
    return wanted & ~derivation->complete & ~deriver->process.dropped;
}

/* PR with no new edge, which forecloses nothing. */
static bool propagate_in_threads(Deriver *deriver, Derivation *derivation, AccessSet wanted) {
    bool progress = false;
    while (wanted) {
        const Attempt attempt = next_attempt(deriver, derivation, &wanted);
        if (attempt.goals)
            progress |= transform_pr(deriver, derivation, &attempt.composite, attempt.goals);
    }
    return progress;
}

static bool complete_execution(Deriver *deriver, Derivation *derivation) {
    do {
        link_all(deriver, derivation);
        if (derivation->linked == deriver->process.reads)
            return true;
    } while (propagate_in_threads(deriver, derivation, wanted_writes(deriver, derivation)));
    for (AccessSet wanted = wanted_writes(deriver, derivation); wanted;) {
        const Attempt attempt = next_attempt(deriver, derivation, &wanted);
        if (attempt.goals && inline_into(deriver, derivation, &attempt))
            return true;
    }
    return false;
}

/* The JLS 2 Volatility Condition (5.2). With no links, each read of a volatile variable is composed
 * with the write before it, so the accesses to that variable alone are sequentially consistent. */
static bool volatiles_are_coherent(const Deriver *deriver) {
    const Process *process = &deriver->process;
    const History *steps = &process->steps;
    for (AccessSet left = history_all(steps) & ~process->finals; left;) {
        const uint32_t first = access_first(left);
        AccessSet same = 0;
        FOR_EACH_ACCESS (step, history_all(steps))
            if (steps->accesses[step].location == steps->accesses[first].location)
                same |= access_bit(step);
        if (history_stmt(steps, first)->order == ORDER_SEQ_CST &&
            !history_is_sequential(steps, same, &deriver->inquiry->budget))
            return false;
        left &= ~same;
    }
    return true;
}

static bool derive_process(Deriver *deriver, Derivation *derivation) {
    const Derivation start = {.steps = deriver->process.steps, .complete = access_bit(INITIAL)};
    if (!is_hb_consistent(deriver, &start) ||
        (deriver->volatility == VOLATILE_UNORDERED && !volatiles_are_coherent(deriver)))
        return false;
    *derivation = start;
    if (complete_execution(deriver, derivation))
        return true;
    /* A store whose guard ends up false can have a phantom only before links falsify the guard. */
    *derivation = start;
    if (propagate_in_threads(deriver, derivation,
                             wanted_writes(deriver, &start) & deriver->process.skipped) &&
        complete_execution(deriver, derivation))
        return true;
    deriver->refused_a_cycle = true;
    return false;
}

/* The silent writes that stand before some read of their location. */
static AccessSet worth_dropping(const Process *process) {
    const Access *accesses = process->steps.accesses;
    AccessSet found = 0;
    FOR_EACH_ACCESS (read, process->reads)
        FOR_EACH_ACCESS (write, process->silent & accesses[read].before)
            if (accesses[write].location == accesses[read].location)
                found |= access_bit(write);
    return found;
}

/* IM must keep a write that is the source of a link (definition 11), so each set of writes to drop
 * is a process of its own. */
bool derive(Deriver *deriver, Derivation *derivation) {
    Process *process = &deriver->process;
    const AccessSet choice = worth_dropping(process);
    AccessSet dropped = 0;
    bool found;
    do {
        process_drop(process, dropped);
        found = derive_process(deriver, derivation);
        dropped = (dropped - choice) & choice;
    } while (!found && dropped && !inquiry_over(deriver->inquiry));
    return found;
}
