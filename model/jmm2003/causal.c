#include "model/jmm2003/causal.h"

Validity validity_start(Traces *traces, const uint64_t *judges) {
    traces->inquiry->held += traces->all.count * sizeof(uint32_t);
    Validity validity = {.traces = traces,
                         .orderer = orderer_new(traces),
                         .valid = trace_set_new(traces, traces->sequential),
                         .earlier = trace_set_new(traces, NULL),
                         .added = trace_set_new(traces, traces->sequential),
                         .supports =
                             arena_alloc(&traces->arena, traces->all.count * sizeof(uint32_t)),
                         .recent = trace_set_new(traces, NULL),
                         .untried = trace_set_new(traces, NULL),
                         .best = trace_set_new(traces, NULL)};
    validity.orderer.judges = judges ? judges : validity.earlier;
    return validity;
}

/* An untried support that contains, or else allows, as many of the trace's actions as it can. */
static uint32_t best_support(const Validity *validity, uint32_t trace) {
    const Traces *traces = validity->traces;
    trace_set_copy(traces, validity->best, validity->untried);
    for (uint32_t i = 0; i < traces->all.items[trace].count; i++) {
        const ActionSets *action = traces_action(traces, trace, i);
        if (trace_sets_meet(traces, validity->best, action->contained_in))
            trace_set_intersect(traces, validity->best, action->contained_in);
        else if (trace_sets_meet(traces, validity->best, action->allowed_in))
            trace_set_intersect(traces, validity->best, action->allowed_in);
    }
    return trace_set_next(traces, validity->best, 0);
}

/* A support that contains no more and allows no more than one that failed would fail too. */
static void discard_weaker_supports(const Validity *validity, uint32_t trace, uint32_t failed) {
    const Traces *traces = validity->traces;
    const Overlap overlap = traces_overlap(traces, trace, failed);
    trace_set_clear(traces, validity->best);
    for (uint32_t i = 0; i < traces->all.items[trace].count; i++) {
        const ActionSets *action = traces_action(traces, trace, i);
        if (!access_in(overlap.contained, i))
            trace_set_unite(traces, validity->best,
                            access_in(overlap.allowed, i) ? action->contained_in
                                                          : action->allowed_in);
    }
    trace_set_intersect(traces, validity->untried, validity->best);
}

/* Only a recent trace can be the support: an older one failed when there were no more judges. */
static bool validate(Validity *validity, uint32_t trace) {
    const Traces *traces = validity->traces;
    History history;
    CausalOrder order;
    traces_history(traces, trace, &history);
    uint32_t *support = &validity->supports[trace];
    *support = traces->empty;
    if (find_acyclic_order(&history, &order))
        return true;
    trace_set_copy(traces, validity->untried, validity->recent);
    while ((*support = best_support(validity, trace)) != NO_TRACE &&
           !inquiry_over(traces->inquiry)) {
        if (find_causal_order(&validity->orderer, trace, *support, &order))
            return true;
        discard_weaker_supports(validity, trace, *support);
    }
    return false;
}

bool validity_advance(Validity *validity) {
    const Traces *traces = validity->traces;
    trace_set_copy(traces, validity->earlier, validity->valid);
    trace_set_copy(traces, validity->recent, validity->added);
    trace_set_clear(traces, validity->added);
    for (uint32_t trace = 0; trace < traces->all.count && !inquiry_over(traces->inquiry); trace++)
        if (!trace_set_has(validity->valid, trace) && validate(validity, trace))
            trace_set_add(validity->added, trace);
    trace_set_unite(traces, validity->valid, validity->added);
    return trace_set_next(traces, validity->added, 0) != NO_TRACE;
}
