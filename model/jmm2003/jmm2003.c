/* Manson and Pugh, "A New Approach to the Semantics of Multithreaded Java" (2003), at its three
 * levels. docs/models/jmm2003.md says how the paper is read. */
#include <stdlib.h>

#include "model/jmm2003/witness.h"

typedef enum Level {
    LEVEL_CONSISTENT,
    LEVEL_CAUSAL,
    LEVEL_FULL
} Level;

typedef struct Screening {
    Inquiry *inquiry;
    bool doubtful; /* some trace with a cycle would add to the answer */
} Screening;

static void admit_consistent(void *context, const History *history, const Action *next) {
    (void)next;
    Inquiry *inquiry = context;
    if (inquiry_admit(inquiry, history))
        jmm_show_consistent(inquiry, history);
}

static bool stores_computed_values(const Thread *thread) {
    for (uint32_t pc = 0; pc < thread->statement_count; pc++)
        if (thread->statements[pc].kind == STMT_STORE &&
            thread->statements[pc].value->kind != EXPR_CONSTANT)
            return true;
    return false;
}

/* Section 3. */
static void search_consistent(Inquiry *inquiry, Enumeration *enumeration) {
    ValueSet constants = inquiry_thin_air(inquiry, inquiry->program);
    consistent_offer_thin_air(enumeration, &constants);
    enumeration->visit = admit_consistent;
    enumeration->context = inquiry;
    /* A cycle may carry a constant into any of its threads, and values computed from it on. */
    for (uint32_t t = 0; t < inquiry->program->thread_count; t++) {
        enumeration->first_thread = t;
        if (t == 0 || stores_computed_values(&inquiry->program->threads[t]))
            consistent_enumerate(enumeration);
    }
    free(constants.items);
}

static void admit_acyclic(void *context, const History *history, const Action *next) {
    (void)next;
    Screening *screening = context;
    if (!inquiry_wants(screening->inquiry, history))
        return;
    History sourced = *history;
    CausalOrder order;
    if (!find_acyclic_order(&sourced, &order))
        screening->doubtful = true;
    else if (inquiry_admit(screening->inquiry, history))
        jmm_show_causal(screening->inquiry, history, &order, NULL, NULL);
}

static bool wants_any(Traces *traces, const uint64_t *except) {
    History history;
    for (uint32_t trace = 0; trace < traces->all.count && !inquiry_over(traces->inquiry); trace++) {
        if (trace_set_has(except, trace) || traces->all.items[trace].ending == ENDING_PREFIX)
            continue;
        traces_history(traces, trace, &history);
        if (inquiry_wants(traces->inquiry, &history))
            return true;
    }
    return false;
}

/* Figure 9. Returns whether any other trace would add to the answer. */
static bool admit_causal(Traces *traces) {
    Validity validity = validity_start(traces, NULL);
    History history;
    while (wants_any(traces, validity.valid)) {
        if (!validity_advance(&validity))
            return true;
        FOR_EACH_TRACE (trace, traces, validity.added) {
            traces_history(traces, trace, &history);
            if (!inquiry_admit(traces->inquiry, &history))
                continue;
            CausalOrder order;
            find_causal_order(&validity.orderer, trace, validity.supports[trace], &order);
            jmm_show_causal(traces->inquiry, &history, &order, traces, NULL);
        }
    }
    return false;
}

/* Figure 13. */
static void admit_with_prohibitions(Traces *traces) {
    Inquiry *inquiry = traces->inquiry;
    Validity bound = validity_start(traces, traces->unprohibitable);
    while (validity_advance(&bound))
        continue;
    Prohibition prohibition = prohibition_new(&bound);
    History history;
    FOR_EACH_TRACE (trace, traces, bound.valid) {
        traces_history(traces, trace, &history);
        if (inquiry_wants(inquiry, &history) && prohibit_for(&prohibition, trace) &&
            inquiry_admit(inquiry, &history))
            jmm_show_causal(inquiry, &history, &prohibition.order, traces, &prohibition);
    }
    for (size_t i = 0; i < traces->words; i++)
        bound.valid[i] = ~bound.valid[i];
    if (wants_any(traces, bound.valid))
        inquiry->shortfall = "some outcome is neither refuted nor validated by the sets of "
                             "prohibited executions that were tried";
}

/* Most tests are settled by their complete traces alone, which are far fewer than the prefixes. */
static void search_causal(Inquiry *inquiry, Enumeration *enumeration) {
    Screening screening = {inquiry, false};
    enumeration->visit = admit_acyclic;
    enumeration->context = &screening;
    if (!consistent_enumerate(enumeration))
        inquiry->shortfall = "the values that causal cycles write keep growing";
    if (screening.doubtful) {
        screening.doubtful = false;
        consistent_enumerate(enumeration);
    }
    if (!screening.doubtful)
        return;
    Traces traces;
    if (traces_collect(&traces, enumeration) && admit_causal(&traces) &&
        inquiry->model->variant == LEVEL_FULL)
        admit_with_prohibitions(&traces);
    traces_free(&traces);
}

static void investigate(Inquiry *inquiry) {
    if (inquiry_skip_mixed_use(inquiry, FEATURE_SEQ_CST))
        return;
    Enumeration enumeration = {.inquiry = inquiry, .volatility = VOLATILE_EARLIER_WRITES};
    if (inquiry->model->variant == LEVEL_CONSISTENT)
        search_consistent(inquiry, &enumeration);
    else
        search_causal(inquiry, &enumeration);
    keyset_free(&enumeration.offers);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    inquiry_explore(investigate, model, query, answer);
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    return inquiry_witness(investigate, model, query, outcome, format, out);
}

#define JMM_MODEL(model_name, level, model_summary)                                                \
    {                                                                                              \
        .name = (model_name), .summary = (model_summary), .version = 1, .variant = (level),        \
        .features = FEATURE_SEQ_CST | FEATURE_LOCK | FEATURE_UNDEF, .explore = explore,            \
        .witness = witness                                                                         \
    }

const Model jmm2003_model = JMM_MODEL(
    "jmm2003", LEVEL_FULL, "Manson and Pugh's 2003 Java model, with prohibited executions");
const Model jmm2003_consistent_model = JMM_MODEL("jmm2003:consistent", LEVEL_CONSISTENT,
                                                 "its first level: happens-before, with thin air");
const Model jmm2003_causal_model = JMM_MODEL(
    "jmm2003:causal", LEVEL_CAUSAL, "its second level: causal orders, with nothing prohibited");
