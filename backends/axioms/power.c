/* Power and ARMv7: two instances of one model (Alglave, Maranget and Tautschnig, "Herding Cats",
 * 2014), which differ in their fences and in whether accesses to a location commit in order. */
#include "backends/axioms/axioms.h"

/* An access is initiated (i) and later commits (c); ii0, ci0 and cc0 order those moments of two
 * accesses. These are the parts that do not depend on what is read. */
static LocalOrder dependencies(const Machine *machine, Execution *x, Fence control_fence,
                               bool commits_in_location_order) {
    const Relation *addr = machine_dependency(machine, x, DEPENDENCY_ADDRESS);
    const Relation *data = machine_dependency(machine, x, DEPENDENCY_DATA);
    const Relation *ctrl = machine_dependency(machine, x, DEPENDENCY_CONTROL);
    const Relation *po_loc = INTERSECT(x->po, x->loc);
    const Relation *atomics = machine_atomics(machine, x);
    const Relation *cc0 = UNION(addr, data, ctrl, SEQUENCE(addr, x->po));
    return (LocalOrder){
        .po_loc = po_loc,
        .ii0 = UNION(addr, data),
        .ci0 = SEQUENCE(ctrl, machine_fences(machine, x, control_fence), x->po),
        .cc0_star = relation_star(commits_in_location_order ? UNION(cc0, po_loc) : cc0),
        .xx = SEQUENCE(atomics, x->po, atomics),
        .settled = relation_new(&x->pool),
        .awaits_status = relation_new(&x->pool),
    };
}

static LocalOrder power_local_order(const Machine *machine, Execution *x) {
    const Relation *memory = UNION(x->reads, x->writes);
    const Relation *lwsync = machine_fences(machine, x, FENCE_LWSYNC);
    const Relation *eieio = machine_fences(machine, x, FENCE_EIEIO);
    LocalOrder local = dependencies(machine, x, FENCE_ISYNC, true);
    local.settled = INTERSECT(x->writes, machine_atomics(machine, x));
    /* A branch on its status follows each store-conditional. */
    local.awaits_status = SEQUENCE(
        x->po, UNION(x->writes, SEQUENCE(machine_fences(machine, x, FENCE_ISYNC), x->po, memory)));
    local.strong = across(x, memory, machine_fences(machine, x, FENCE_SYNC), memory);
    local.fences = UNION(local.strong, across(x, x->reads, lwsync, memory),
                         across(x, x->writes, UNION(lwsync, eieio), x->writes));
    return local;
}

static LocalOrder armv7_local_order(const Machine *machine, Execution *x) {
    const Relation *memory = UNION(x->reads, x->writes);
    LocalOrder local = dependencies(machine, x, FENCE_ISB, false);
    local.strong = local.fences =
        UNION(across(x, memory, machine_fences(machine, x, FENCE_DMB_ISH), memory),
              across(x, x->writes, machine_fences(machine, x, FENCE_DMB_ISHST), x->writes));
    return local;
}

/* The paper's four recursive equations describe paths between moments. A path from one initiation
 * to another is ii = (ii0 | cc0* ; ci0)+, and one that ends in a commit is ii? ; cc0*. */
static const Relation *preserved_program_order(const LocalOrder *local, const Execution *x,
                                               const Relation *rfe) {
    const Relation *rfi = relation_minus(x->rf, rfe);
    const Relation *rdw = INTERSECT(local->po_loc, SEQUENCE(INTERSECT(x->fr, x->ext), rfe));
    const Relation *detour = INTERSECT(local->po_loc, SEQUENCE(INTERSECT(x->co, x->ext), rfe));
    const Relation *ii = relation_plus(
        UNION(local->ii0, rfi, rdw, SEQUENCE(local->cc0_star, UNION(local->ci0, detour))));
    const Relation *ic = SEQUENCE(relation_optional(ii), local->cc0_star);
    return SEQUENCE(x->reads, UNION(SEQUENCE(ii, x->reads), SEQUENCE(ic, x->writes)));
}

static const Relation *propagation_order(const LocalOrder *local, const Execution *x,
                                         const Relation *rfe, const Relation *hb_star) {
    const Relation *base = SEQUENCE(relation_optional(rfe), local->fences, hb_star);
    const Relation *com = external_communication(x);
    const Relation *communicated = relation_optional(UNION(com, SEQUENCE(com, rfe)));
    return UNION(SEQUENCE(x->writes, base, x->writes),
                 SEQUENCE(communicated, relation_star(base), local->strong, hb_star));
}

static bool no_thin_air(const Relation *hb_plus) {
    return relation_irreflexive(hb_plus);
}

static bool observation(const Execution *x, const Relation *prop, const Relation *hb_star) {
    return relation_irreflexive(SEQUENCE(INTERSECT(x->fr, x->ext), prop, hb_star));
}

/* co | prop is the order in which writes reach their coherence points. In Power's operational model
 * a store-conditional is settled there as it succeeds: before it is read, and before all that
 * awaits its status. herd7's model leaves that out, and so finds even the thesis's row unsound. */
static bool propagation(const LocalOrder *local, const Execution *x, const Relation *prop,
                        const Relation *hb_star) {
    const Relation *after = SEQUENCE(local->settled, UNION(x->rf, local->awaits_status), hb_star);
    return relation_acyclic(UNION(x->co, prop, after));
}

/* A thread's store-conditionals reach their coherence points in program order. */
static bool exclusives_in_order(const LocalOrder *local, const Execution *x) {
    return relation_empty(local->xx) || relation_acyclic(UNION(x->co, local->xx));
}

static bool consistent(const LocalOrder *local, const Execution *x) {
    const Relation *rfe = INTERSECT(x->rf, x->ext);
    const Relation *hb_plus =
        relation_plus(UNION(preserved_program_order(local, x, rfe), local->fences, rfe));
    if (!no_thin_air(hb_plus))
        return false;
    const Relation *hb_star = relation_optional(hb_plus);
    const Relation *prop = propagation_order(local, x, rfe, hb_star);
    return observation(x, prop, hb_star) && propagation(local, x, prop, hb_star) &&
           exclusives_in_order(local, x);
}

const Axioms power_axioms = {"Power", false, power_local_order, consistent};
const Axioms armv7_axioms = {"ARMv7", false, armv7_local_order, consistent};
