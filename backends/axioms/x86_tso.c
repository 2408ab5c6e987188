/* x86-TSO (Owens, Sarkar and Sewell, 2009), as one global happens-before order, with the
 * mixed-size rule of herdtools7's x86tso-mixed.cat. */
#include "backends/axioms/axioms.h"

/* Only a write and a later read may swap, and not across an mfence or a locked instruction. */
static LocalOrder preserved_program_order(const Machine *machine, Execution *x) {
    const Relation *si = unorder_pieces(machine, x);
    const Relation *memory = UNION(x->reads, x->writes);
    const Relation *locked = machine_atomics(machine, x);
    const Relation *ppo =
        UNION(SEQUENCE(x->reads, x->po, memory), SEQUENCE(x->writes, x->po, x->writes));
    const Relation *mfence = across(x, memory, machine_fences(machine, x, FENCE_MFENCE), memory);
    const Relation *implied =
        UNION(SEQUENCE(memory, x->po, locked), SEQUENCE(locked, x->po, memory));
    return (LocalOrder){.preserved = UNION(ppo, mfence, implied), .si = si};
}

static bool global_happens_before(const LocalOrder *local, const Execution *x) {
    return relation_acyclic(UNION(local->preserved, observed_by(local, x)));
}

const Axioms x86_tso_axioms = {"x86-TSO", true, preserved_program_order, global_happens_before};
