#include "model/c11/axioms.h"

static bool is_atomic(Order order) {
    return order != ORDER_PLAIN;
}

static bool is_seq_cst(Order order) {
    return order == ORDER_SEQ_CST;
}

static Relation *events_with(const Actions *actions, Execution *x, bool (*has)(Order)) {
    Relation *set = relation_new(&x->pool);
    for (uint32_t event = 0; event < set->size; event++)
        if (has(actions->labels[event].order))
            relation_add(set, event, event);
    return set;
}

bool events_conflict(const Actions *actions, const Trace *trace, uint32_t a, uint32_t b) {
    const Event *first = &trace->events[a], *second = &trace->events[b];
    return !(is_atomic(actions->labels[a].order) && is_atomic(actions->labels[b].order)) &&
           first->thread != second->thread && first->location == second->location &&
           first->kind != EVENT_FENCE && second->kind != EVENT_FENCE &&
           (first->kind == EVENT_WRITE || second->kind == EVENT_WRITE);
}

static const Relation *conflicts(const Actions *actions, Execution *x) {
    Relation *relation = relation_new(&x->pool);
    for (uint32_t b = 0; b < relation->size; b++)
        for (uint32_t a = 0; a < b; a++)
            if (events_conflict(actions, x->trace, a, b))
                relation_add(relation, a, b);
    return relation;
}

/* The part of a release sequence that lies in the releasing thread. C++20 dropped later writes. */
static const Relation *release_sequence_head(Dialect dialect, const Execution *x,
                                             const Relation *atomic) {
    const Relation *atomic_writes = INTERSECT(x->writes, atomic);
    if (dialect == DIALECT_C11)
        return atomic_writes;
    return SEQUENCE(x->writes, relation_optional(INTERSECT(x->po, x->loc)), atomic_writes);
}

void orders_prepare(Orders *orders, const Actions *actions, Execution *x) {
    const Relation *atomic = events_with(actions, x, is_atomic);
    orders->release_side = SEQUENCE(events_with(actions, x, order_releases),
                                    relation_optional(SEQUENCE(x->fences, x->po)),
                                    release_sequence_head(orders->dialect, x, atomic));
    orders->acquire_side =
        SEQUENCE(INTERSECT(x->reads, atomic), relation_optional(SEQUENCE(x->po, x->fences)),
                 events_with(actions, x, order_acquires));
    orders->sc = events_with(actions, x, is_seq_cst);
    orders->sc_fences = INTERSECT(orders->sc, x->fences);
    orders->conflicts = conflicts(actions, x);
}

static const Relation *synchronises_with(const Orders *orders, const Execution *x) {
    return SEQUENCE(orders->release_side, relation_star(SEQUENCE(x->rf, x->rmw)), x->rf,
                    orders->acquire_side);
}

/* eco = (rf | mo | rb)+, in its closed form. */
static const Relation *extended_coherence_order(const Execution *x) {
    return UNION(x->rf, SEQUENCE(UNION(x->co, x->fr), relation_optional(x->rf)));
}

static bool coherence(const Relation *hb, const Relation *eco) {
    return relation_irreflexive(SEQUENCE(hb, relation_optional(eco)));
}

static bool sc(const Orders *orders, const Execution *x, const Relation *eco) {
    if (relation_empty(orders->sc))
        return true;
    const Relation *hb = orders->hb, *fences = orders->sc_fences;
    const Relation *elsewhere = relation_minus(x->po, x->loc);
    const Relation *scb =
        UNION(x->po, SEQUENCE(elsewhere, hb, elsewhere), INTERSECT(hb, x->loc), x->co, x->fr);
    const Relation *psc_base = SEQUENCE(UNION(orders->sc, SEQUENCE(fences, hb)), scb,
                                        UNION(orders->sc, SEQUENCE(hb, fences)));
    const Relation *psc_fences = SEQUENCE(fences, UNION(hb, SEQUENCE(hb, eco, hb)), fences);
    return relation_acyclic(UNION(psc_base, psc_fences));
}

static bool no_thin_air(const Execution *x) {
    return relation_acyclic(UNION(x->po, x->rf));
}

/* The paper's other axiom, atomicity, holds of every candidate. */
bool orders_consistent(Orders *orders, const Execution *x) {
    if (orders->dialect == DIALECT_RC11 && !no_thin_air(x))
        return false;
    orders->sw = synchronises_with(orders, x);
    orders->hb = relation_plus(UNION(x->po, orders->sw));
    const Relation *eco = extended_coherence_order(x);
    return coherence(orders->hb, eco) && sc(orders, x, eco);
}

bool orders_find_race(const Orders *orders, uint32_t *first, uint32_t *second) {
    const Relation *ordered = UNION(orders->hb, relation_inverse(orders->hb));
    return relation_first(relation_minus(orders->conflicts, ordered), first, second);
}
