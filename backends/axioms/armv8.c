/* Multicopy-atomic ARMv8 (Pulte, Flur, Deacon, French, Sarkar and Sewell, 2018), with Arm's later
 * local successors in place of rfi and coi, and its mixed-size rules (aarch64.cat). No conditional
 * select is ever emitted, so the weaker pick dependencies do not arise. */
#include "backends/axioms/axioms.h"

/* lws: from an access to its thread's later writes there. */
static const Relation *local_write_successor(const Execution *x) {
    return SEQUENCE(INTERSECT(x->po, x->loc), x->writes);
}

/* lrs: from a write to its thread's reads there, up to the next write. */
static const Relation *local_read_successor(const Execution *x) {
    const Relation *later = SEQUENCE(x->writes, INTERSECT(x->po, x->loc));
    return SEQUENCE(relation_minus(later, SEQUENCE(later, later)), x->reads);
}

static const Relation *dependency_ordered_before(const Machine *machine, Execution *x,
                                                 const Relation *lrs) {
    const Relation *addr = machine_dependency(machine, x, DEPENDENCY_ADDRESS);
    const Relation *data = machine_dependency(machine, x, DEPENDENCY_DATA);
    const Relation *ctrl = machine_dependency(machine, x, DEPENDENCY_CONTROL);
    const Relation *unresolved = UNION(ctrl, SEQUENCE(addr, x->po));
    return UNION(addr, data, SEQUENCE(UNION(addr, data), lrs), SEQUENCE(unresolved, x->writes),
                 SEQUENCE(unresolved, machine_fences(machine, x, FENCE_ISB), x->po, x->reads));
}

static const Relation *atomic_ordered_before(const Execution *x, const Relation *lrs,
                                             const Relation *acquires) {
    return UNION(x->rmw, SEQUENCE(x->rmw, lrs, acquires));
}

static const Relation *barrier_ordered_before(const Machine *machine, Execution *x,
                                              const Relation *acquires, const Relation *releases) {
    const Relation *memory = UNION(x->reads, x->writes);
    return UNION(across(x, memory, machine_fences(machine, x, FENCE_DMB_ISH), memory),
                 across(x, x->reads, machine_fences(machine, x, FENCE_DMB_ISHLD), memory),
                 across(x, x->writes, machine_fences(machine, x, FENCE_DMB_ISHST), x->writes),
                 SEQUENCE(releases, x->po, acquires), SEQUENCE(acquires, x->po, memory),
                 SEQUENCE(memory, x->po, releases));
}

static LocalOrder locally_ordered_before(const Machine *machine, Execution *x) {
    const Relation *si = unorder_pieces(machine, x);
    const Relation *ordered = machine_ordered(machine, x);
    const Relation *acquires = INTERSECT(ordered, x->reads);
    const Relation *releases = INTERSECT(ordered, x->writes);
    const Relation *lrs = local_read_successor(x);
    return (LocalOrder){.preserved = UNION(SEQUENCE(local_write_successor(x), si),
                                           dependency_ordered_before(machine, x, lrs),
                                           atomic_ordered_before(x, lrs, acquires),
                                           barrier_ordered_before(machine, x, acquires, releases)),
                        .si = si,
                        .rereads = SEQUENCE(x->reads, INTERSECT(x->po, x->loc), x->reads)};
}

static const Relation *hazard_ordered_before(const LocalOrder *local, const Execution *x) {
    return SEQUENCE(local->rereads, INTERSECT(x->fr, x->ext));
}

/* Ordered-before, the union of these three, has no cycle. */
static bool external_visibility(const LocalOrder *local, const Execution *x) {
    return relation_acyclic(
        UNION(observed_by(local, x), hazard_ordered_before(local, x), local->preserved));
}

const Axioms armv8_axioms = {"ARMv8", true, locally_ordered_before, external_visibility};
