/* Deordering (4.4.7), and the jokers that undefined behaviour and dead reads are to it. */
#include <stdlib.h>

#include "tests/reference/steps.h"

/* The side conditions that Definitions 63 and 64 share, and those of the fences (10.14). */
static bool may_pass(Label later, Label first) {
    if (is_acquire(first) || is_sc(first) || is_release(later) || is_sc(later))
        return false;
    if (first.kind == LABEL_FENCE && label_writes(later))
        return false;
    if (later.kind == LABEL_FENCE && label_reads(first))
        return false;
    return !same_location(first, later);
}

static Events reads_among(const Structure *structure, Events events) {
    Events reads = 0;
    FOR_EACH (e, events)
        if (is_read(label_of(structure, e)))
            reads |= bit(e);
    return reads;
}

/* Definition 64: the events `a` that the set B of reads can be deordered with respect to. */
static Events read_deordering_conditions(const Structure *structure, Events b) {
    Events passable = 0;
    FOR_EACH (a, parents(structure, lowest(b)))
        if (may_pass(label_of(structure, lowest(b)), label_of(structure, a)))
            passable |= bit(a);
    return passable;
}

static void read_deordering(Structure *structure, uint32_t a, Events b) {
    FOR_EACH (read, b)
        structure->at[read].ancestors &= ~bit(a);
}

void read_deordering_steps(const Structure *structure, Structures *results) {
    const Events reads = reads_among(structure, structure->events);
    FOR_EACH (first, reads) {
        const Events b = group_of(structure, first) & reads;
        if (first != lowest(b))
            continue;
        FOR_EACH (a, read_deordering_conditions(structure, b)) {
            VECTOR_PUSH(*results, *structure);
            read_deordering(&results->items[results->count - 1], a, b);
        }
    }
}

/* A choice of A and B for Definition 63. A read-modify-write is a group of events, which moves as
 * one: B holds the group's first write, its leader. */
typedef struct Deordering {
    Events a, b;
    Events undefs; /* the children that are jokers */
} Deordering;

typedef VECTOR(Deordering) Deorderings;

/* Who could take part in a non-read deordering. */
typedef struct Family {
    const Structure *structure;
    Events leaders, undefs;
    Events children[BITS]; /* among the leaders */
} Family;

static Events leaders_of(const Structure *structure) {
    const Events non_reads = structure->events & ~reads_among(structure, structure->events);
    Events leaders = 0;
    FOR_EACH (e, non_reads)
        leaders |= bit(lowest(group_of(structure, e) & non_reads));
    return leaders;
}

static void find_family(const Structure *structure, Family *family) {
    *family = (Family){.structure = structure, .leaders = leaders_of(structure)};
    FOR_EACH (e, family->leaders) {
        FOR_EACH (parent, parents(structure, e))
            family->children[parent] |= bit(e);
        if (label_of(structure, e).kind == LABEL_UNDEF)
            family->undefs |= bit(e);
    }
}

/* Whether the two groups have the same labels, member by member. */
static bool same_action(const Structure *structure, uint32_t one, uint32_t other) {
    Events others = group_of(structure, other);
    FOR_EACH (e, group_of(structure, one)) {
        if (!others || !labels_equal(label_of(structure, e), label_of(structure, lowest(others))))
            return false;
        others &= others - 1;
    }
    return !others;
}

static Events with_same_action(const Structure *structure, Events among, uint32_t leader) {
    Events same = 0;
    FOR_EACH (e, among)
        if (same_action(structure, e, leader))
            same |= bit(e);
    return same;
}

/* The children of A whose action the side conditions of Definition 63 let pass it. */
static Events passing_children(const Family *family, Events a) {
    const Structure *structure = family->structure;
    Events children = 0, refused = 0;
    FOR_EACH (a_i, a)
        children |= family->children[a_i];
    FOR_EACH (child, children)
        FOR_EACH (a_i, a)
            if (!may_pass(label_of(structure, child), label_of(structure, a_i)))
                refused |= bit(child);
    return children & ~refused;
}

static Events ancestors_except(const Structure *structure, Events of, Events a) {
    Events ancestors = 0;
    FOR_EACH (e, of)
        ancestors |= structure->at[e].ancestors & ~a;
    return ancestors;
}

/* Whether the b_i wait for the same events besides A, unlike those of 5.2.2. */
static bool is_unconditional(const Structure *structure, Deordering step) {
    const Events all = ancestors_except(structure, step.b, step.a);
    FOR_EACH (b_i, step.b)
        if (ancestors_except(structure, bit(b_i), step.a) != all)
            return false;
    return true;
}

/* A joker must be certain once b can be executed. After a read deordering, a child of a_i may also
 * wait for a value that is never read, and would otherwise let any write out of thin air. */
static bool jokers_are_certain(const Structure *structure, Deordering step) {
    return subset(ancestors_except(structure, step.undefs, step.a),
                  ancestors_except(structure, step.b, step.a));
}

/* Definition 63: gives each `remaining` event of A a child among the `candidates`, or a joker. */
static void choose_children(const Family *family, Deordering step, Events remaining,
                            Events candidates, Deorderings *steps) {
    const Structure *structure = family->structure;
    if (!remaining) {
        if (step.b && jokers_are_certain(structure, step) &&
            (!(step.b & family->undefs) || is_unconditional(structure, step)))
            VECTOR_PUSH(*steps, step);
        return;
    }
    FOR_EACH (child, family->children[lowest(remaining)] & (candidates | family->undefs)) {
        Deordering next = step;
        *(has(candidates, child) ? &next.b : &next.undefs) |= bit(child);
        choose_children(family, next, remaining & (remaining - 1), candidates, steps);
    }
}

static Deorderings non_read_deorderings(const Structure *structure) {
    Family family;
    find_family(structure, &family);
    Deorderings steps = {0};
    FOR_EACH (first, structure->events) {
        const Events a = group_of(structure, first);
        Events children = first == lowest(a) ? passing_children(&family, a) : 0;
        while (children) {
            const Events candidates = with_same_action(structure, children, lowest(children));
            choose_children(&family, (Deordering){.a = a}, a & ~structure->dead, candidates,
                            &steps);
            children &= ~candidates;
        }
    }
    return steps;
}

/* Makes `b` stand for `b_i` too. */
static void identify(Structure *structure, uint32_t b, uint32_t b_i) {
    structure->at[b].ancestors |= structure->at[b_i].ancestors;
    structure->at[b].earlier |= structure->at[b_i].earlier;
    structure->at[b].paths |= structure->at[b_i].paths;
    FOR_EACH (e, strict_descendants(structure, bit(b_i))) {
        structure->at[e].ancestors |= bit(b);
    }
    FOR_EACH (e, structure->events)
        if (has(structure->at[e].earlier, b_i))
            structure->at[e].earlier |= bit(b);
    remove_events(structure, bit(b_i));
}

/* 4.4.9: nothing is kept beside a deordered undef. */
static void remove_siblings(Structure *structure, uint32_t undef, Events a) {
    Event *event = &structure->at[undef];
    event->paths |= paths_of(structure, a & structure->dead);
    Events siblings = 0;
    FOR_EACH (e, structure->events & ~event->ancestors & ~bit(undef))
        if (subset(paths_of(structure, group_of(structure, e)), event->paths))
            siblings |= bit(e);
    remove_events(structure, siblings);
}

/* The action of Definition 63. */
static void non_read_deordering(Structure *structure, Deordering step) {
    const uint32_t kept = lowest(step.b);
    const Events group = group_of(structure, kept);
    FOR_EACH (b_i, step.b & ~bit(kept)) {
        const Events members = group_of(structure, b_i);
        Events counterparts = group;
        FOR_EACH (member, members) {
            identify(structure, lowest(counterparts), member);
            counterparts &= counterparts - 1;
        }
    }
    FOR_EACH (b, group) {
        structure->at[b].ancestors &= ~step.a;
        FOR_EACH (e, strict_descendants(structure, bit(b)))
            structure->at[e].ancestors |= structure->at[b].ancestors;
    }
    if (label_of(structure, kept).kind == LABEL_UNDEF)
        remove_siblings(structure, kept, step.a);
}

static void take_each(const Structure *structure, bool unconditional, Structures *results) {
    const Deorderings steps = non_read_deorderings(structure);
    for (size_t i = 0; i < steps.count; i++) {
        if (is_unconditional(structure, steps.items[i]) != unconditional)
            continue;
        VECTOR_PUSH(*results, *structure);
        non_read_deordering(&results->items[results->count - 1], steps.items[i]);
    }
    free(steps.items);
}

void non_read_deordering_steps(const Structure *structure, Structures *results) {
    take_each(structure, true, results);
}

void conditional_deordering_steps(const Structure *structure, Structures *results) {
    take_each(structure, false, results);
}

/* Economy: eager deordering.
 *
 * No step asks for order to be there, but for the order at one location, which always stays. So a
 * deordering that only removes order disables nothing, and the states before and after it have the
 * same executions. Making several b_i into one loses what could happen to only some of them: a
 * merging, or the early failure of a compare-exchange. */

static bool may_be_merged(const Structure *structure, uint32_t write) {
    const Label label = label_of(structure, write);
    FOR_EACH (e, structure->events) {
        const Label other = label_of(structure, e);
        const bool subsumes = has(structure->at[write].earlier, e) ||
                              (has(structure->at[e].earlier, write) && other.kind == LABEL_WRITE);
        if (subsumes && same_location(label, other))
            return true;
    }
    return false;
}

static bool loses_nothing(const Structure *structure, Deordering step) {
    const Events group = group_of(structure, lowest(step.b));
    const LabelKind kind = label_of(structure, lowest(step.b)).kind;
    if (kind == LABEL_UNDEF)
        return false;
    if (size_of(step.b) == 1)
        return true;
    FOR_EACH (b_i, step.b)
        if (kind == LABEL_WRITE && may_be_merged(structure, b_i))
            return false;
    return !reads_among(structure, group) && is_unconditional(structure, step);
}

static void deorder_reads_eagerly(Structure *structure) {
    const Events reads = reads_among(structure, structure->events);
    FOR_EACH (first, reads) {
        const Events b = group_of(structure, first) & reads;
        for (Events a; first == lowest(b) && (a = read_deordering_conditions(structure, b));)
            read_deordering(structure, lowest(a), b);
    }
}

void deorder_eagerly(Structure *structure) {
    for (bool changed = true; changed;) {
        deorder_reads_eagerly(structure);
        const Deorderings steps = non_read_deorderings(structure);
        changed = false;
        for (size_t i = 0; i < steps.count && !changed; i++) {
            changed = loses_nothing(structure, steps.items[i]);
            if (changed)
                non_read_deordering(structure, steps.items[i]);
        }
        free(steps.items);
    }
}

/* Economy: late speculation. See the explorer. */

static bool has_child_like(const Family *family, Events a, uint32_t a_i, uint32_t b) {
    const Structure *structure = family->structure;
    FOR_EACH (child, family->children[a_i]) {
        if (same_action(structure, child, b)
                ? is_unconditional(structure, (Deordering){.a = a, .b = bit(b) | bit(child)})
                : has(family->undefs, child) &&
                      jokers_are_certain(structure, (Deordering){a, bit(b), bit(child)}))
            return true;
    }
    return false;
}

void speculations_for_deordering(const Structure *structure, EventSets *sets) {
    Family family;
    find_family(structure, &family);
    FOR_EACH (first, structure->events) {
        const Events a = group_of(structure, first), live = a & ~structure->dead;
        if (first != lowest(live) || !is_speculable(structure, first))
            continue;
        FOR_EACH (b, passing_children(&family, a)) {
            Events lacking = 0;
            FOR_EACH (a_i, live)
                if (!has_child_like(&family, a, a_i, b))
                    lacking |= bit(a_i);
            if (lacking)
                VECTOR_PUSH(*sets, lacking);
        }
    }
}

bool speculation_may_help_deordering(const Structure *structure) {
    FOR_EACH (b, leaders_of(structure))
        FOR_EACH (a, structure->at[b].ancestors)
            if (is_speculable(structure, a) &&
                may_pass(label_of(structure, b), label_of(structure, a)))
                return true;
    return false;
}
