/* The bound gives a chain of traces from a sequential one to the target, each the support of the
 * next. Ordering each link's actions says which traces would rule one out; those are prohibited.
 * One that has no alternative must stay, which may call for other orders.
 *
 * Alternatives are sequential, so each prohibition holds from valid_0 on. Then, at any level, the
 * link after the last valid one becomes valid: its support is there, and every trace that could
 * refuse it is prohibited or was a judge when its order was chosen. */
#include "model/jmm2003/prohibited.h"

#include <stdlib.h>

Prohibition prohibition_new(const Validity *bound) {
    Traces *traces = bound->traces;
    Prohibition prohibition = {.traces = traces,
                               .bound = bound,
                               .prohibited = trace_set_new(traces, NULL),
                               .orderer = orderer_new(traces),
                               .kept = trace_set_new(traces, NULL),
                               .judges = trace_set_new(traces, NULL),
                               .scratch = trace_set_new(traces, NULL)};
    prohibition.orderer.judges = prohibition.judges;
    prohibition.orderer.bystanders = bound->valid;
    prohibition.orderer.objectors = prohibition.prohibited;
    return prohibition;
}

/* `chain` starts with the target and ends with a sequential trace. */
static bool order_chain(Prohibition *prohibition, const uint32_t *chain, size_t length) {
    const Traces *traces = prohibition->traces;
    trace_set_copy(traces, prohibition->judges, prohibition->kept);
    trace_set_clear(traces, prohibition->prohibited);
    for (size_t link = length - 1; link > 0; link--) {
        trace_set_add(prohibition->judges, chain[link]);
        if (!find_causal_order(&prohibition->orderer, chain[link - 1], chain[link],
                               &prohibition->order))
            return false;
    }
    for (size_t link = 0; link < length; link++)
        trace_set_remove(prohibition->prohibited, chain[link]);
    return true;
}

/* If all of `other` is in `trace` but for one read's value, which `trace` allows: that read. Then
 * whatever precedes the read in a causal order for `other` is in `trace`, as Figure 13 asks. */
static uint32_t differing_read(const Traces *traces, uint32_t trace, uint32_t other) {
    const ExecutionTrace *it = &traces->all.items[trace], *alternative = &traces->all.items[other];
    if (alternative->count > it->count)
        return NO_ACCESS;
    const AccessSet extra =
        (access_bit(alternative->count) - 1) & ~traces_overlap(traces, other, trace).contained;
    if (__builtin_popcountll(extra) != 1)
        return NO_ACCESS;
    const Access *read = &alternative->accesses[access_first(extra)];
    const ActionSets *action = traces_action(traces, other, access_first(extra));
    if (read->kind != STMT_LOAD || read->synchronises || !trace_set_has(action->allowed_in, trace))
        return NO_ACCESS;
    for (uint32_t i = 0; i < it->count; i++)
        if (traces_action(traces, trace, i)->site == action->site)
            return i;
    return NO_ACCESS;
}

static uint32_t shortest_alternative(const Traces *traces, uint32_t trace, const uint64_t *among) {
    uint32_t best = NO_TRACE;
    FOR_EACH_TRACE (other, traces, among)
        if ((best == NO_TRACE || traces->all.items[other].count < traces->all.items[best].count) &&
            differing_read(traces, trace, other) != NO_ACCESS)
            best = other;
    return best;
}

uint32_t alternative_execution(Prohibition *prohibition, uint32_t trace, uint32_t *read) {
    const Traces *traces = prohibition->traces;
    for (size_t i = 0; i < traces->words; i++)
        prohibition->scratch[i] = traces->sequential[i] & ~prohibition->prohibited[i];
    const uint32_t alternative = shortest_alternative(traces, trace, prohibition->scratch);
    if (alternative != NO_TRACE)
        *read = differing_read(traces, trace, alternative);
    return alternative;
}

static uint32_t first_without_alternative(Prohibition *prohibition) {
    uint32_t read;
    FOR_EACH_TRACE (trace, prohibition->traces, prohibition->prohibited)
        if (inquiry_over(prohibition->traces->inquiry) ||
            alternative_execution(prohibition, trace, &read) == NO_TRACE)
            return trace;
    return NO_TRACE;
}

bool prohibit_for(Prohibition *prohibition, uint32_t trace) {
    const Traces *traces = prohibition->traces;
    VECTOR(uint32_t) chain = {0};
    VECTOR_PUSH(chain, trace);
    while (!trace_set_has(traces->sequential, trace)) {
        trace = prohibition->bound->supports[trace];
        VECTOR_PUSH(chain, trace);
    }
    trace_set_copy(traces, prohibition->kept, traces->unprohibitable);
    bool legal = false;
    while (!legal && !inquiry_over(traces->inquiry) &&
           order_chain(prohibition, chain.items, chain.count)) {
        const uint32_t stuck = first_without_alternative(prohibition);
        legal = stuck == NO_TRACE;
        if (!legal) {
            const uint32_t alternative = shortest_alternative(traces, stuck, traces->sequential);
            trace_set_add(prohibition->kept, alternative == NO_TRACE ? stuck : alternative);
        }
    }
    free(chain.items);
    return legal;
}
