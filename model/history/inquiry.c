#include "model/history/inquiry.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/lang/constants.h"

enum {
    CONSTANTS_NAMED = 12
};

Finals finals_new(const Program *program) {
    const uint32_t count = program->observed_count;
    return (Finals){count, xcalloc(count, sizeof(ValueSet)), xcalloc(count, sizeof(uint32_t)),
                    xcalloc(count, sizeof(Value))};
}

void finals_free(Finals *finals) {
    for (uint32_t i = 0; i < finals->count; i++)
        free(finals->choices[i].items);
    free(finals->choices);
    free(finals->picked);
    free(finals->row);
}

static AccessSet final_writes(const History *history, uint32_t location) {
    const uint32_t last = history_last(history, STMT_STORE, location);
    if (last == INITIAL || history->accesses[last].synchronises)
        return access_bit(last);
    return history_visible_after(history, location, history_all(history));
}

void finals_of_history(Finals *finals, const History *history) {
    for (uint32_t i = 0; i < finals->count; i++) {
        const Observed *observed = &history->program->observed[i];
        ValueSet *choices = &finals->choices[i];
        choices->count = 0;
        if (observed->thread >= 0)
            value_set_add(choices, history->registers[observed->thread][observed->index]);
        else
            history_values(history, observed->index, final_writes(history, observed->index),
                           choices);
    }
}

void finals_first(Finals *finals) {
    for (uint32_t i = 0; i < finals->count; i++) {
        finals->picked[i] = 0;
        finals->row[i] = finals->choices[i].items[0];
    }
}

bool finals_next(Finals *finals) {
    for (uint32_t i = 0; i < finals->count; i++) {
        if (++finals->picked[i] == finals->choices[i].count)
            finals->picked[i] = 0;
        finals->row[i] = finals->choices[i].items[finals->picked[i]];
        if (finals->picked[i] != 0)
            return true;
    }
    return false;
}

void inquiry_note(Inquiry *inquiry, const char *remark) {
    Text *note = &inquiry->answer->note;
    text_printf(note, "%s%s", note->length > 0 ? "; " : "", remark);
}

static void conclude(Inquiry *inquiry) {
    Answer *answer = inquiry->answer;
    const char *shortfall = inquiry->shortfall;
    if (inquiry->budget.state != BUDGET_LEFT)
        shortfall = budget_reason(&inquiry->budget);
    if (inquiry->satisfied)
        shortfall = NULL;
    answer->exact = !shortfall && answer->skipped.length == 0;
    if (shortfall)
        inquiry_note(inquiry, shortfall);
}

static void conduct(Investigation *search, Inquiry *inquiry) {
    inquiry->program = inquiry->query->program;
    inquiry->budget = budget_start(inquiry->query->limits);
    inquiry->finals = finals_new(inquiry->program);
    search(inquiry);
    conclude(inquiry);
    finals_free(&inquiry->finals);
}

void inquiry_explore(Investigation *search, const Model *model, const Query *query,
                     Answer *answer) {
    conduct(search, &(Inquiry){.model = model, .query = query, .answer = answer});
}

bool inquiry_witness(Investigation *search, const Model *model, const Query *query,
                     const Value *outcome, WitnessFormat format, Text *out) {
    if (program_find_feature(query->program, ~model->features))
        return false;
    OutcomeSet target = outcome_set_new(query->program);
    outcome_set_add(&target, outcome);
    const Query narrowed = {query->program, query->limits, &target};
    Answer answer = answer_new(query->program);
    Inquiry inquiry = {
        .model = model, .query = &narrowed, .answer = &answer, .witness = out, .format = format};
    conduct(search, &inquiry);
    const bool found = outcome_set_has(&answer.permitted, outcome);
    answer_free(&answer);
    outcome_set_free(&target);
    return found;
}

bool inquiry_over(Inquiry *inquiry) {
    return inquiry->satisfied ||
           budget_spent(&inquiry->budget,
                        inquiry->held + keyset_bytes(&inquiry->answer->permitted.rows));
}

uint32_t inquiry_intern(Inquiry *inquiry, KeySet *set, const void *bytes, size_t length,
                        bool *added) {
    inquiry->held -= keyset_bytes(set);
    const uint32_t number = keyset_add(set, bytes, length, added);
    inquiry->held += keyset_bytes(set);
    return number;
}

void inquiry_release(Inquiry *inquiry, KeySet *set) {
    inquiry->held -= keyset_bytes(set);
    keyset_free(set);
}

bool inquiry_has_room(Inquiry *inquiry, const History *history, uint32_t more) {
    _Static_assert(MAX_ACCESSES == 63, "the message names the limit");
    if (history->count + more <= MAX_ACCESSES)
        return true;
    inquiry->shortfall = "executions of more than 63 accesses are left out";
    return false;
}

void inquiry_skip(Inquiry *inquiry, const char *construct, const Stmt *stmt) {
    if (inquiry->answer->skipped.length == 0)
        text_printf(&inquiry->answer->skipped, "%s does not define %s (line %" PRIu32 ")",
                    inquiry->model->name, construct, stmt->line);
    inquiry->satisfied = true;
}

bool inquiry_skip_mixed_use(Inquiry *inquiry, FeatureSet special) {
    const Program *program = inquiry->program;
    bool used[MAX_LOCATIONS][2] = {{false}};
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *stmt = &program->threads[t].statements[at];
            if (!stmt_accesses_memory(stmt))
                continue;
            const Variable *variable = address_variable(program, &stmt->address);
            bool *ways = used[variable->first_location];
            ways[(stmt_features(program, stmt) & special) != 0] = true;
            if (!ways[false] || !ways[true])
                continue;
            char *construct = xformat("both %s accesses to one variable, %s",
                                      special & FEATURE_RMW ? "atomic operations and other"
                                                            : "ordinary and seq_cst",
                                      variable->name);
            inquiry_skip(inquiry, construct, stmt);
            free(construct);
            return true;
        }
    return false;
}

static bool wants_row(const Inquiry *inquiry, const Value *row) {
    const Prop *filter = inquiry->program->filter;
    const OutcomeSet *targets = inquiry->query->targets;
    return !outcome_set_has(&inquiry->answer->permitted, row) &&
           (!filter || prop_holds(filter, row)) && (!targets || outcome_set_has(targets, row));
}

bool inquiry_wants_any(Inquiry *inquiry, Finals *finals) {
    finals_first(finals);
    while (!wants_row(inquiry, finals->row))
        if (!finals_next(finals) || inquiry_over(inquiry))
            return false;
    return true;
}

bool inquiry_wants(Inquiry *inquiry, const History *history) {
    const Answer *answer = inquiry->answer;
    switch (history->ending) {
    case ENDING_FINISHED:
        finals_of_history(&inquiry->finals, history);
        return inquiry_wants_any(inquiry, &inquiry->finals);
    case ENDING_PREFIX:
        return false;
    case ENDING_DEADLOCK:
        return !inquiry->query->targets && !answer->deadlocks;
    case ENDING_BOUND:
        return !inquiry->query->targets && !answer->loop_bound;
    case ENDING_UNDEF:
        return !inquiry->witness && answer->undefined.length == 0;
    case ENDING_LOCK_MISUSED:
        return !inquiry->witness;
    }
    UNREACHABLE();
}

static bool admit_row(Inquiry *inquiry, const Value *row) {
    if (!wants_row(inquiry, row))
        return false;
    outcome_set_add(&inquiry->answer->permitted, row);
    /* With every target found, only undefined behaviour could still change the verdict. */
    if (answer_meets_targets(inquiry->answer, inquiry->query))
        inquiry->satisfied = inquiry->witness ||
                             !program_find_feature(inquiry->program, FEATURE_UNDEF | FEATURE_LOCK);
    return inquiry->witness != NULL;
}

bool inquiry_admit_all(Inquiry *inquiry, Finals *finals) {
    finals_first(finals);
    while (!admit_row(inquiry, finals->row))
        if (!finals_next(finals) || inquiry_over(inquiry))
            return false;
    return true;
}

bool inquiry_admit(Inquiry *inquiry, const History *history) {
    Answer *answer = inquiry->answer;
    const Stmt *culprit = history->culprit;
    if (history->ending == ENDING_FINISHED) {
        finals_of_history(&inquiry->finals, history);
        return inquiry_admit_all(inquiry, &inquiry->finals);
    }
    answer->deadlocks |= history->ending == ENDING_DEADLOCK;
    answer->loop_bound |= history->ending == ENDING_BOUND;
    if (history->ending == ENDING_UNDEF && inquiry_wants(inquiry, history))
        text_printf(&answer->undefined, "a thread reaches %s at line %" PRIu32, culprit->cause,
                    culprit->line);
    if (history->ending == ENDING_LOCK_MISUSED && inquiry_wants(inquiry, history))
        inquiry_skip(inquiry,
                     culprit->kind == STMT_LOCK ? "locking a non-recursive lock twice"
                                                : "unlocking a lock that the thread does not hold",
                     culprit);
    return false;
}

ValueSet inquiry_thin_air(Inquiry *inquiry, const Program *program) {
    const Constants constants = program_constants(program);
    Text *note = &inquiry->answer->note;
    inquiry_note(inquiry, "thin-air values range over the test's constants:");
    for (size_t i = 0; i < constants.count && i < CONSTANTS_NAMED; i++)
        text_printf(note, "%s %" PRId64, i ? "," : "", constants.items[i]);
    if (constants.count > CONSTANTS_NAMED)
        text_printf(note, " and %zu more", constants.count - CONSTANTS_NAMED);
    return (ValueSet){constants.items, constants.count, constants.capacity};
}
