#include "model/bubbly/plan.h"

#include <stdlib.h>

#include "model/bubbly/sample.h"
#include "model/bubbly/search.h"

/* Tables grow in jumps, and the caller needs room to sort and print the answer. */
static const double USABLE_MEMORY = 0.7;

enum {
    RANDOM_EXECUTIONS = 1024,
    /* Steered executions for each target, before the searches and after them. */
    FEW_TRIES = 1024,
    MANY_TRIES = 1 << 16
};

static Limits limits_left(const Query *query, double deadline, double share) {
    const size_t usable = (size_t)((double)query->limits.bytes * USABLE_MEMORY);
    const size_t program = query->program->arena.bytes;
    return (Limits){(deadline - clock_seconds()) * share,
                    program < usable / 2 ? usable - program : usable / 2};
}

void inquiry_phase(Inquiry *inquiry, double share) {
    inquiry->budget = budget_start(limits_left(inquiry->query, inquiry->deadline, share));
}

void inquiry_renew(Inquiry *inquiry) {
    inquiry->deadline = clock_seconds() + inquiry->query->limits.seconds;
    inquiry_phase(inquiry, 1);
}

void inquiry_forget_domains(Inquiry *inquiry) {
    domains_free(&inquiry->domains);
    domains_start(&inquiry->domains, &inquiry->analysis, true);
}

Inquiry *inquiry_new(const Query *query, BubblyRules disabled) {
    if (analysis_cost(query->program) > query->limits.bytes / 4)
        return NULL;
    Inquiry *inquiry = xmalloc(sizeof *inquiry);
    inquiry->query = query;
    inquiry->disabled = disabled;
    inquiry->deadline = clock_seconds() + query->limits.seconds;
    analysis_run(&inquiry->analysis, query->program);
    domains_start(&inquiry->domains, &inquiry->analysis, false);
    inquiry_phase(inquiry, 0.25);
    if (!domains_saturate(&inquiry->domains, &inquiry->budget))
        inquiry_forget_domains(inquiry);
    return inquiry;
}

void inquiry_free(Inquiry *inquiry) {
    if (!inquiry)
        return;
    domains_free(&inquiry->domains);
    analysis_free(&inquiry->analysis);
    free(inquiry);
}

static Engine *new_engine(Inquiry *inquiry, Domains *domains, Extent extent) {
    return engine_new(&inquiry->analysis, domains, extent, inquiry->disabled, &inquiry->budget);
}

/* Grows the domains until a generous search reads nothing new. Any other value could be speculated
 * dead at the start, so leaving it out changes nothing. Until then the trees have too few branches,
 * which lets writes run too early: the outcomes of these searches count for nothing. */
static bool grow_domains(Inquiry *inquiry) {
    Domains *domains = &inquiry->domains;
    while (domains->growing) {
        Engine *engine = new_engine(inquiry, domains, EXTENT_WHOLE);
        if (!engine)
            return false;
        Answer unsound = answer_new(engine->program);
        domains->growing = !search_outcomes(engine, STRATEGY_GENEROUS, NULL, &unsound);
        answer_free(&unsound);
        engine_free(engine);
        if (domains->growing && (inquiry->budget.state != BUDGET_LEFT || !domains_commit(domains)))
            return false;
    }
    return true;
}

Engine *inquiry_whole_engine(Inquiry *inquiry) {
    return grow_domains(inquiry) ? new_engine(inquiry, &inquiry->domains, EXTENT_WHOLE) : NULL;
}

Engine *inquiry_window_engine(Inquiry *inquiry) {
    return new_engine(inquiry, inquiry->domains.growing ? NULL : &inquiry->domains, EXTENT_WINDOW);
}

static bool starts_irregular(const Engine *engine) {
    for (uint32_t t = 0; t < engine->program->thread_count; t++)
        if (engine_position_in(engine, &engine->start, t)->tree->below.irregular)
            return true;
    return false;
}

/* What the upper bound has and the answer lacks, among the targets if there are any. */
static OutcomeSet outcome_gap(const Query *query, const Answer *upper, const Answer *answer) {
    OutcomeSet gap = outcome_set_new(query->program);
    for (uint32_t i = 0; i < outcome_set_count(&upper->permitted); i++) {
        const Value *row = outcome_set_row(&upper->permitted, i);
        if (!outcome_set_has(&answer->permitted, row) &&
            (!query->targets || outcome_set_has(query->targets, row)))
            outcome_set_add(&gap, row);
    }
    return gap;
}

static bool has_flag_gap(const Answer *upper, const Answer *answer) {
    return (upper->undefined.length > 0 && answer->undefined.length == 0) ||
           upper->deadlocks > answer->deadlocks || upper->loop_bound > answer->loop_bound;
}

/* Decides what lies between the direct outcomes and the generous ones. */
static bool close_gap(Engine *engine, const Query *query, const OutcomeSet *aim, Answer *answer) {
    Answer upper = answer_new(query->program);
    text_append(&upper.undefined, text_string(&answer->undefined));
    const size_t held = keyset_bytes(&answer->permitted.rows);
    engine->search_bytes += held;
    bool complete = search_outcomes(engine, STRATEGY_GENEROUS, aim, &upper);
    engine->search_bytes -= held;
    OutcomeSet gap = outcome_gap(query, &upper, answer);
    outcome_set_free(&upper.permitted);
    const Strategy strategies[] = {STRATEGY_SPECULATIVE, STRATEGY_LITERAL};
    for (size_t i = 0; complete && i < COUNT_OF(strategies); i++)
        if (!aim && has_flag_gap(&upper, answer))
            complete = search_outcomes(engine, strategies[i], NULL, answer);
        else if (!outcome_set_includes(&answer->permitted, &gap))
            complete = search_outcomes(engine, strategies[i], &gap, answer);
    outcome_set_free(&gap);
    answer_free(&upper);
    return complete;
}

/* Undefined behaviour may lie off the way to any target. */
static bool exhaust(Engine *engine, const Query *query, Answer *answer) {
    const bool may_skip = !engine->analysis->may_be_undefined || answer->undefined.length > 0;
    const OutcomeSet *aim = may_skip ? query->targets : NULL;
    return search_outcomes(engine, STRATEGY_DIRECT, aim, answer) &&
           (!starts_irregular(engine) || close_gap(engine, query, aim, answer));
}

static void guess_targets(Engine *engine, const OutcomeSet *targets, Answer *answer) {
    Steering *steering = steering_new(engine->program);
    for (uint32_t i = 0; i < outcome_set_count(targets) && !engine_spent(engine); i++) {
        if (outcome_set_has(&answer->permitted, outcome_set_row(targets, i)))
            continue;
        Guess guess;
        guess_start(&guess, steering, outcome_set_row(targets, i));
        search_by_guess(engine, &guess, answer);
        guess_free(&guess);
    }
    steering_free(steering);
}

static void search_window(Inquiry *inquiry, double share, Answer *answer) {
    inquiry_phase(inquiry, share);
    Engine *engine = inquiry_window_engine(inquiry);
    if (!engine)
        return;
    if (inquiry->query->targets)
        guess_targets(engine, inquiry->query->targets, answer);
    search_outcomes(engine, STRATEGY_DIRECT, inquiry->query->targets, answer);
    answer->states += engine->states;
    engine_free(engine);
}

static void search_whole(Inquiry *inquiry, Answer *answer) {
    const Query *query = inquiry->query;
    inquiry_phase(inquiry, inquiry->domains.growing ? 0.7 : 0.9);
    Engine *engine = inquiry_whole_engine(inquiry);
    answer->exact = engine && exhaust(engine, query, answer);
    if (inquiry->budget.state != BUDGET_LEFT)
        text_printf(&answer->note, "the search ran %s", budget_reason(&inquiry->budget));
    else if (!answer->exact)
        text_append(&answer->note,
                    engine ? engine->omission : "the event structures are too large");
    if (engine)
        answer->states += engine->states;
    else if (!query->targets)
        search_window(inquiry, 0.5, answer);
    engine_free(engine);
}

/* Targets come from hardware, so the searches that are most like it go first. */
void inquiry_answer(const Query *query, BubblyRules disabled, Answer *answer) {
    const double deadline = clock_seconds() + query->limits.seconds;
    if (query->targets)
        sample_targets(query, limits_left(query, deadline, 0.4), FEW_TRIES, answer);
    Query rest = *query;
    rest.limits.seconds = deadline - clock_seconds();
    Inquiry *inquiry = answer_meets_targets(answer, query) ? NULL : inquiry_new(&rest, disabled);
    if (inquiry && query->targets)
        search_window(inquiry, 0.4, answer);
    if (answer_meets_targets(answer, query))
        text_append(&answer->note, "the search stopped at its targets");
    else if (inquiry)
        search_whole(inquiry, answer);
    else
        text_append(&answer->note, "the search ran out of memory");
    inquiry_free(inquiry);
    if (answer->exact)
        return;
    if (query->targets)
        sample_targets(query, limits_left(query, deadline, 0.9), MANY_TRIES, answer);
    else
        sample_at_random(query->program, limits_left(query, deadline, 0.8), RANDOM_EXECUTIONS,
                         answer);
}
