/* The labels of events (thesis 4.1), and the classes of action that the rules speak of. */
#pragma once

#include "model/lang/program.h"

typedef enum LabelKind {
    /* Accesses, which have a location. */
    LABEL_READ,
    LABEL_WRITE,
    LABEL_RMW,
    LABEL_CAS,
    LABEL_LOCK,
    LABEL_UNLOCK,

    LABEL_FENCE,
    LABEL_DONE, /* no event: the result of one that ran or merged ahead of its turn */

    /* Leaves. */
    LABEL_END,
    LABEL_UNDEF,
    LABEL_BOUND,
    LABEL_DEAD, /* stands below a read that is speculated dead */
    LABEL_CUT,  /* the rest is not unfolded yet, and nothing in it can run early */
} LabelKind;

/* Labels are interned, so the same action is the same pointer. The value that an action reads is
 * on its branches, not here. */
typedef struct Label {
    Value value, expected;
    uint16_t location;
    uint8_t kind, order, failure_order, op;
    uint8_t weak;
    uint8_t bucket; /* its bit in a set of labels; the last field, and no part of its identity */
} Label;

/* Sets of locations and of labels take one word, so members may share a bit. */
static inline uint64_t location_bit(uint32_t location) {
    return (uint64_t)1 << (location % 64);
}

static inline uint64_t label_bit(const Label *label) {
    return (uint64_t)1 << label->bucket;
}

static inline bool label_accesses(const Label *label) {
    return label->kind < LABEL_FENCE;
}

static inline bool label_is_rmw(const Label *label) {
    return label->kind == LABEL_RMW || label->kind == LABEL_CAS;
}

static inline bool label_reads(const Label *label) {
    return label->kind == LABEL_READ || label->kind == LABEL_LOCK || label_is_rmw(label);
}

static inline bool label_writes(const Label *label) {
    return label_accesses(label) && label->kind != LABEL_READ;
}

static inline bool label_needs_sync(const Label *label) {
    return label->order == ORDER_SEQ_CST || label->failure_order == ORDER_SEQ_CST;
}

/* A release action (Def. 37), or one that waits for a sync: it stays after all that precedes it. */
static inline bool label_releases(const Label *label) {
    return order_releases(label->order) || label_needs_sync(label);
}

/* Whether it is a write that non-read deordering applies to. */
static inline bool label_is_movable(const Label *label) {
    return label_writes(label) && !label_releases(label);
}

/* The order of the action when it has this result. */
static inline Order label_order(const Label *label, bool succeeded) {
    return label->kind == LABEL_CAS && !succeeded ? label->failure_order : label->order;
}

/* An acquire action (Def. 38), or one that waits for a sync: all that follows stays after it. */
static inline bool label_acquires(const Label *label, bool succeeded) {
    return order_acquires(label_order(label, succeeded)) || label_needs_sync(label);
}

/* Whether the action can be a mere read of `value`: a load, or a compare-exchange that fails. */
static inline bool label_only_reads(const Label *label, Value value) {
    return label->kind == LABEL_READ ||
           (label->kind == LABEL_CAS && (label->weak || value != label->expected));
}

/* A lock's value is 0, or this while a thread holds it. */
static inline Value lock_holder(uint32_t thread) {
    return thread + 1;
}

/* What a store writes, or a read-modify-write that has read `read`. */
static inline Value label_written(const Program *program, const Label *label, Value read) {
    if (label->kind != LABEL_RMW)
        return label->value;
    const ValueType type = program->variables[program->locations[label->location].variable].type;
    return value_apply(label->op, type, read, label->value);
}
