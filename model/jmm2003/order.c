#include "model/jmm2003/order.h"

typedef struct Ordering {
    const Orderer *orderer;
    uint32_t trace;
    AccessSet left, reads;
    CausalOrder *order;
} Ordering;

Orderer orderer_new(Traces *traces) {
    return (Orderer){.traces = traces,
                     .judges_left = trace_set_new(traces, NULL),
                     .bystanders_left = trace_set_new(traces, NULL),
                     .consistent_left = trace_set_new(traces, NULL)};
}

static const ActionSets *action_of(const Ordering *ordering, uint32_t access) {
    return traces_action(ordering->orderer->traces, ordering->trace, access);
}

static bool is_ruled_out(const Ordering *ordering, uint32_t access, const uint64_t *among) {
    return trace_sets_meet(ordering->orderer->traces, among,
                           action_of(ordering, access)->ruled_out_in);
}

static uint32_t count_objectors(const Ordering *ordering, uint32_t access) {
    const Orderer *orderer = ordering->orderer;
    const uint64_t *ruling_out = action_of(ordering, access)->ruled_out_in;
    uint32_t count = 0;
    for (size_t i = 0; orderer->bystanders && i < orderer->traces->words; i++)
        count += (uint32_t)__builtin_popcountll(orderer->bystanders_left[i] & ruling_out[i]);
    return count;
}

static void append(Ordering *ordering, uint32_t access) {
    trace_set_intersect(ordering->orderer->traces, ordering->orderer->consistent_left,
                        action_of(ordering, access)->contained_in);
    ordering->order->accesses[ordering->order->count++] = (uint8_t)access;
    ordering->left &= ~access_bit(access);
}

/* Each of these three appends one of `accesses` that is caused, and returns it or NO_ACCESS. */
static uint32_t append_determined(Ordering *ordering, AccessSet accesses) {
    FOR_EACH_ACCESS (access, accesses & ordering->left)
        if (!is_ruled_out(ordering, access, ordering->orderer->consistent_left)) {
            append(ordering, access);
            return access;
        }
    return NO_ACCESS;
}

static uint32_t append_supported(Ordering *ordering, AccessSet accesses) {
    const Orderer *orderer = ordering->orderer;
    uint32_t best = NO_ACCESS, fewest = UINT32_MAX;
    FOR_EACH_ACCESS (access, accesses & ordering->left) {
        if (fewest == 0 || is_ruled_out(ordering, access, orderer->judges_left))
            continue;
        const uint32_t objectors = count_objectors(ordering, access);
        if (objectors < fewest) {
            best = access;
            fewest = objectors;
        }
    }
    if (best == NO_ACCESS)
        return best;
    const uint64_t *ruling_out = action_of(ordering, best)->ruled_out_in;
    for (size_t i = 0; fewest > 0 && i < orderer->traces->words; i++)
        orderer->objectors[i] |= orderer->bystanders_left[i] & ruling_out[i];
    ordering->order->supported |= access_bit(best);
    append(ordering, best);
    return best;
}

/* Reads go last, so that a witness shows each after the write that it sees. */
static uint32_t append_caused(Ordering *ordering, AccessSet determinable, AccessSet supportable) {
    uint32_t access = append_determined(ordering, determinable & ~ordering->reads);
    if (access == NO_ACCESS)
        access = append_determined(ordering, determinable & ordering->reads);
    return access != NO_ACCESS ? access : append_supported(ordering, supportable);
}

/* A longer prefix lies in fewer traces, so taking any action that is caused never does harm. */
bool find_causal_order(const Orderer *orderer, uint32_t trace, uint32_t support,
                       CausalOrder *order) {
    const Traces *traces = orderer->traces;
    *order = (CausalOrder){.support = support};
    const ExecutionTrace *it = &traces->all.items[trace];
    Ordering ordering = {orderer, trace, access_bit(it->count) - 1, 0, order};
    FOR_EACH_ACCESS (access, ordering.left)
        ordering.reads |= it->accesses[access].kind == STMT_LOAD ? access_bit(access) : 0;
    trace_set_copy(traces, orderer->judges_left, orderer->judges);
    trace_set_copy(traces, orderer->bystanders_left,
                   orderer->bystanders ? orderer->bystanders : orderer->judges);
    for (size_t i = 0; i < traces->words; i++)
        orderer->consistent_left[i] = ~(uint64_t)0;

    const Overlap overlap = traces_overlap(traces, trace, support);
    uint32_t access;
    while ((access = append_caused(&ordering, overlap.contained, overlap.contained)) != NO_ACCESS) {
        const uint64_t *containing = action_of(&ordering, access)->contained_in;
        trace_set_intersect(traces, orderer->judges_left, containing);
        trace_set_intersect(traces, orderer->bystanders_left, containing);
    }
    order->prefix = order->count;
    while (append_caused(&ordering, ordering.left, overlap.allowed) != NO_ACCESS)
        continue;
    return !ordering.left;
}

static bool take_if_ready(History *history, uint32_t access, AccessSet ordered) {
    Access *it = &history->accesses[access];
    if (it->before & ~ordered)
        return false;
    if (it->kind != STMT_LOAD)
        return it->source == NO_ACCESS || access_in(ordered, it->source);
    const AccessSet sources = history_sources(history, access) & ordered;
    if (sources)
        it->source = access_first(sources);
    return sources;
}

bool find_acyclic_order(History *history, CausalOrder *order) {
    AccessSet ordered = access_bit(INITIAL);
    *order = (CausalOrder){.support = NO_TRACE};
    for (AccessSet earlier = 0; earlier != ordered;) {
        earlier = ordered;
        FOR_EACH_ACCESS (access, history_all(history) & ~ordered)
            if (take_if_ready(history, access, ordered)) {
                ordered |= access_bit(access);
                order->accesses[order->count++] = (uint8_t)access;
            }
    }
    return order->count == history->count;
}
