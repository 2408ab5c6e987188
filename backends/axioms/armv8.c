/* Multicopy-atomic ARMv8 (Pulte, Flur, Deacon, French, Sarkar and Sewell, 2018), with Arm's later
 * refinements: local successors in place of rfi and coi, and pick dependencies. */
#include "backends/axioms/axioms.h"

typedef struct Dependencies {
    const Relation *addr, *data, *ctrl;
} Dependencies;

static Dependencies dependencies(const Machine *machine, Execution *x, Flow flow) {
    return (Dependencies){machine_dependency(machine, x, DEPENDENCY_ADDRESS, flow),
                          machine_dependency(machine, x, DEPENDENCY_DATA, flow),
                          machine_dependency(machine, x, DEPENDENCY_CONTROL, flow)};
}

/* lws: from an access to its thread's later writes there. */
static const Relation *local_write_successor(const Execution *x) {
    return SEQUENCE(INTERSECT(x->po, x->loc), x->writes);
}

/* lrs: from a write to its thread's reads there, up to the next write. */
static const Relation *local_read_successor(const Execution *x) {
    const Relation *later = SEQUENCE(x->writes, INTERSECT(x->po, x->loc));
    return SEQUENCE(relation_minus(later, SEQUENCE(later, later)), x->reads);
}

/* What every dependency orders, picked or not: later writes, and all that follows an isb. */
static const Relation *never_speculated(const Execution *x, Dependencies d, const Relation *isb) {
    const Relation *unresolved = UNION(d.ctrl, SEQUENCE(d.addr, x->po));
    return UNION(SEQUENCE(UNION(d.addr, d.data, unresolved), x->writes),
                 SEQUENCE(unresolved, isb, x->po, UNION(x->reads, x->writes)));
}

static const Relation *dependency_ordered_before(const Execution *x, Dependencies d,
                                                 const Relation *lrs, const Relation *isb) {
    return UNION(d.addr, SEQUENCE(UNION(d.addr, d.data), lrs), never_speculated(x, d, isb));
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
    const Relation *ordered = machine_ordered(machine, x);
    const Relation *acquires = INTERSECT(ordered, x->reads);
    const Relation *releases = INTERSECT(ordered, x->writes);
    const Relation *isb = machine_fences(machine, x, FENCE_ISB);
    const Relation *lrs = local_read_successor(x);
    const Dependencies picked = dependencies(machine, x, FLOW_ANY);
    /* To the reads whose values a read may have picked. */
    const Relation *picks = relation_plus(
        UNION(SEQUENCE(picked.addr, x->reads), SEQUENCE(UNION(picked.addr, picked.data), lrs)));

    const Relation *dob =
        dependency_ordered_before(x, dependencies(machine, x, FLOW_UNPICKED), lrs, isb);
    const Relation *pob = SEQUENCE(relation_optional(picks), never_speculated(x, picked, isb));
    const Relation *lob = relation_plus(
        UNION(local_write_successor(x), dob, pob, atomic_ordered_before(x, lrs, acquires),
              barrier_ordered_before(machine, x, acquires, releases)));
    return (LocalOrder){.preserved = UNION(lob, SEQUENCE(picks, lob, x->writes))};
}

/* Ordered-before, which is observed-by with locally-ordered-before, has no cycle. */
static bool external_visibility(const LocalOrder *local, const Execution *x) {
    return relation_acyclic(UNION(external_communication(x), local->preserved));
}

const Axioms armv8_axioms = {"ARMv8", locally_ordered_before, external_visibility};
