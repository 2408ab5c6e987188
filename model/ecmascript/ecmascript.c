/* The `ecmascript` model: the outcomes of the valid executions of every path through a test. */
#include <stdlib.h>

#include "model/ecmascript/search.h"
#include "model/ecmascript/witness.h"

typedef struct Exploration {
    const Query *query;
    Answer *answer;
    Text race;     /* the first data race */
    Text *witness; /* NULL unless one is wanted */
    WitnessFormat format;
} Exploration;

static bool deadlocks(const Actions *actions) {
    return actions->blocks && !actions->passes_bound && !actions->fault.stmt;
}

/* False while any is unknown. */
static bool final_values(const Candidate *candidate, Value *final) {
    for (uint32_t i = 0; i < candidate->trace.program->observed_count; i++) {
        if (!term_is_known(candidate, candidate->finals[i]))
            return false;
        final[i] = term_value(candidate, candidate->finals[i]);
    }
    return true;
}

static bool may_change_flags(const Exploration *exploration, const Actions *actions) {
    const Answer *answer = exploration->answer;
    return !exploration->witness && ((actions->fault.stmt && answer->undefined.length == 0) ||
                                     (actions->passes_bound && !answer->loop_bound) ||
                                     (deadlocks(actions) && !answer->deadlocks));
}

/* Whether the registers that are known so far match some target. */
static bool may_reach_target(const Candidate *candidate, const OutcomeSet *targets) {
    for (uint32_t t = 0; t < outcome_set_count(targets); t++) {
        const Value *row = outcome_set_row(targets, t);
        uint32_t i = 0;
        while (i < targets->width && (!term_is_known(candidate, candidate->finals[i]) ||
                                      term_value(candidate, candidate->finals[i]) == row[i]))
            i++;
        if (i == targets->width)
            return true;
    }
    return false;
}

static bool is_wanted(Search *search) {
    const Exploration *exploration = search->context;
    const Candidate *candidate = &search->candidate;
    const OutcomeSet *targets = exploration->query->targets;
    if (answer_meets_targets(exploration->answer, exploration->query))
        return false;
    if (!targets && exploration->race.length == 0)
        return true;
    if (candidate->trace.halted)
        return may_change_flags(exploration, &candidate->actions);
    if (targets && !may_reach_target(candidate, targets))
        return false;
    Value final[MAX_OBSERVED];
    return !final_values(candidate, final) ||
           !outcome_set_has(&exploration->answer->permitted, final);
}

static void note_race(Text *race, const Candidate *candidate, const Relation *hb) {
    for (uint32_t e = 0; e < candidate->events.count; e++)
        for (uint32_t d = e + 1; d < candidate->events.count && race->length == 0; d++)
            if (data_race(candidate, hb, e, d))
                es_print_race(race, candidate, e, d);
}

static void note_halt(Answer *answer, const Actions *actions) {
    const Fault *fault = &actions->fault;
    answer->loop_bound |= actions->passes_bound;
    answer->deadlocks |= deadlocks(actions);
    if (fault->stmt && answer->undefined.length == 0)
        text_printf(&answer->undefined, "P%u %s%s (line %u)", fault->thread,
                    fault->misuse ? "" : "reaches ",
                    fault->misuse ? fault->misuse : fault->stmt->cause, fault->stmt->line);
}

static void found(Search *search, const Relation *hb) {
    Exploration *exploration = search->context;
    const Candidate *candidate = &search->candidate;
    Answer *answer = exploration->answer;
    note_race(&exploration->race, candidate, hb);
    if (candidate->trace.halted) {
        note_halt(answer, &candidate->actions);
        return;
    }
    Value final[MAX_OBSERVED];
    REQUIRE(final_values(candidate, final));
    const uint32_t row = outcome_set_add_final(&answer->permitted, candidate->trace.program, final);
    search->bytes_elsewhere = keyset_bytes(&answer->permitted.rows);
    if (exploration->witness && row != KEY_ABSENT) {
        Budget enough = budget_start((Limits){.seconds = 1e9, .bytes = SIZE_MAX});
        const Relation *order = valid_execution(candidate, hb, &enough);
        es_print_execution(exploration->witness, candidate, hb, order ? order : hb,
                           exploration->format);
    }
}

/* ECMAScript's Atomics are all seq_cst, and nothing in the rules makes an unordered event atomic.
 */
static bool skip_unordered_update(const Program *program, Text *skipped) {
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t i = 0; i < program->threads[t].statement_count; i++) {
            const Stmt *stmt = &program->threads[t].statements[i];
            if ((stmt->kind != STMT_RMW && stmt->kind != STMT_CAS) || stmt->order == ORDER_SEQ_CST)
                continue;
            text_printf(skipped, "ecmascript does not define relaxed read-modify-writes (line %u)",
                        stmt->line);
            return true;
        }
    return false;
}

static Text *next_note(Answer *answer) {
    text_append(&answer->note, answer->note.length > 0 ? "; " : "");
    return &answer->note;
}

/* The race comes first, so that a script can look for it at the start of the note. */
static void write_notes(const Exploration *exploration, const Search *search) {
    Answer *answer = exploration->answer;
    if (exploration->race.length > 0)
        text_printf(next_note(answer), "data race, whose behaviour is defined, between %s",
                    text_string(&exploration->race));
    if (search->budget.state != BUDGET_LEFT)
        text_printf(next_note(answer), "the search ran %s", budget_reason(&search->budget));
    if (search->candidate.trace.too_long)
        text_printf(next_note(answer), "some execution has more than %d events",
                    MAX_EVENTS - MAX_STEP_EVENTS);
    if (search->guessed)
        text_append(next_note(answer), "thin-air values range over the test's constants");
}

static void explore_paths(Exploration *exploration) {
    const Query *query = exploration->query;
    Answer *answer = exploration->answer;
    if (skip_unordered_update(query->program, &answer->skipped))
        return;
    Search *search = xcalloc(1, sizeof *search);
    candidate_open(&search->candidate, query->program);
    search->budget = budget_start(query->limits);
    search->constants = program_constants(query->program);
    search->context = exploration;
    search->is_wanted = is_wanted;
    search->found = found;
    do {
        if (candidate_build(&search->candidate))
            search_candidate(search);
    } while (!budget_spent(&search->budget, search->bytes_elsewhere) &&
             !answer_meets_targets(answer, query) && trace_advance(&search->candidate.trace));

    answer->exact = answer_meets_targets(answer, query) ||
                    (search->budget.state == BUDGET_LEFT && !search->candidate.trace.too_long);
    answer->states = search->steps;
    write_notes(exploration, search);
    candidate_free(&search->candidate);
    free(search->constants.items);
    free(search);
    text_free(&exploration->race);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    (void)model;
    explore_paths(&(Exploration){.query = query, .answer = answer});
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    (void)model;
    OutcomeSet target = outcome_set_new(query->program);
    outcome_set_add(&target, outcome);
    Answer answer = answer_new(query->program);
    explore_paths(&(Exploration){.query = &(Query){query->program, query->limits, &target},
                                 .answer = &answer,
                                 .witness = out,
                                 .format = format});
    const bool is_permitted = outcome_set_has(&answer.permitted, outcome);
    answer_free(&answer);
    outcome_set_free(&target);
    return is_permitted;
}

const Model ecmascript_model = {
    .name = "ecmascript",
    .summary =
        "JavaScript's shared memory: reads of bytes, mixed sizes, and races that are defined",
    .version = 1,
    .features = FEATURE_ALL & ~(FEATURE_ACQUIRE_RELEASE | FEATURE_FENCE),
    .explore = explore,
    .witness = witness,
};
