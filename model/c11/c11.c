/* The models c11 and rc11: the consistent executions of a program, and whether one has a race. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/c11/witness.h"
#include "model/lang/constants.h"
#include "model/relation/enumerate.h"

typedef struct Exploration {
    Answer *answer;
    Actions actions;
    Orders orders;
    bool may_race; /* on this path */
    Text *witness; /* NULL unless one is wanted */
    WitnessFormat format;
} Exploration;

static bool has_conflict(const Actions *actions, const Trace *trace) {
    for (uint32_t a = 0; a < trace->event_count; a++)
        for (uint32_t b = 0; actions->labels[a].order == ORDER_PLAIN && b < trace->event_count; b++)
            if (events_conflict(actions, trace, a, b))
                return true;
    return false;
}

static void trace_program(void *context, Trace *trace) {
    Exploration *exploration = context;
    actions_trace(&exploration->actions, trace);
    exploration->may_race = has_conflict(&exploration->actions, trace);
}

static void prepare(void *context, Execution *execution) {
    Exploration *exploration = context;
    orders_prepare(&exploration->orders, &exploration->actions, execution);
}

static bool consistent(void *context, Execution *execution) {
    Exploration *exploration = context;
    return orders_consistent(&exploration->orders, execution);
}

/* A thread that stopped for another reason might yet have released the lock. */
static bool deadlocks(const Actions *actions) {
    return actions->blocks && !actions->passes_bound && !actions->fault.stmt;
}

static bool may_change_flags(void *context) {
    const Exploration *exploration = context;
    const Actions *actions = &exploration->actions;
    const Answer *answer = exploration->answer;
    if (exploration->witness)
        return false;
    return (answer->undefined.length == 0 && (exploration->may_race || actions->fault.stmt)) ||
           (actions->passes_bound && !answer->loop_bound) ||
           (deadlocks(actions) && !answer->deadlocks);
}

static void note_undefined(const Exploration *exploration, const Trace *trace) {
    Text *why = &exploration->answer->undefined;
    const Fault *fault = &exploration->actions.fault;
    uint32_t first, second;
    if (orders_find_race(&exploration->orders, &first, &second)) {
        text_append(why, "data race between ");
        c11_print_access(why, &exploration->actions, trace, first);
        text_append(why, " and ");
        c11_print_access(why, &exploration->actions, trace, second);
    } else if (fault->stmt) {
        text_printf(why, "P%" PRIu32 " %s%s (line %" PRIu32 ")", fault->thread,
                    fault->misuse ? "" : "reaches ",
                    fault->misuse ? fault->misuse : fault->stmt->cause, fault->stmt->line);
    }
}

static void inspect(void *context, Execution *execution, bool is_new) {
    Exploration *exploration = context;
    Answer *answer = exploration->answer;
    answer->loop_bound |= exploration->actions.passes_bound;
    answer->deadlocks |= deadlocks(&exploration->actions);
    if (answer->undefined.length == 0)
        note_undefined(exploration, execution->trace);
    if (exploration->witness && is_new)
        c11_print_execution(exploration->witness, &exploration->actions, &exploration->orders,
                            execution, exploration->format);
}

static void search(const Model *model, const Query *query, Exploration *exploration) {
    Answer *answer = exploration->answer;
    exploration->orders.dialect = (Dialect)model->variant;
    Constants constants = {0};
    if (exploration->orders.dialect == DIALECT_C11)
        constants = program_constants(query->program);
    const Theory theory = {.context = exploration,
                           .trace = trace_program,
                           .prepare = prepare,
                           .consistent = consistent,
                           .curious = may_change_flags,
                           .inspect = inspect,
                           .guesses = constants.items,
                           .guess_count = constants.count};
    const Enumeration result = enumerate_executions(
        query->program, &theory, query->limits, query->targets, &answer->permitted, &answer->note);
    answer->exact = result.exhausted;
    answer->states = result.candidates;
    if (result.guessed)
        text_printf(&answer->note, "%sthin-air values range over the test's constants",
                    answer->note.length ? "; " : "");
    free(constants.items);
    actions_free(&exploration->actions);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    search(model, query, &(Exploration){.answer = answer});
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    OutcomeSet target = outcome_set_new(query->program);
    outcome_set_add(&target, outcome);
    Answer answer = answer_new(query->program);
    search(model, &(Query){query->program, query->limits, &target},
           &(Exploration){.answer = &answer, .witness = out, .format = format});
    const bool found = outcome_set_has(&answer.permitted, outcome);
    answer_free(&answer);
    outcome_set_free(&target);
    return found;
}

const Model c11_model = {
    .name = "c11",
    .summary = "C11 with repaired SC and C++20's release sequences; thin-air values are permitted",
    .version = 1,
    .variant = DIALECT_C11,
    .features = FEATURE_ALL & ~FEATURE_MIXED_SIZE,
    .explore = explore,
    .witness = witness,
};

const Model rc11_model = {
    .name = "rc11",
    .summary = "RC11 (Lahav et al.): C11 with repaired SC and no load buffering",
    .version = 1,
    .variant = DIALECT_RC11,
    .features = FEATURE_ALL & ~FEATURE_MIXED_SIZE,
    .explore = explore,
    .witness = witness,
};
