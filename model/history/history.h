/* An execution as the models that are built on happens-before see it (womm, jmm2003 and rao):
 * accesses with their values, under one partial order. A history owns no memory. */
#pragma once

#include "model/lang/program.h"
#include "model/support/alloc.h"
#include "model/support/budget.h"

enum {
    MAX_ACCESSES = 63,
    INITIAL = 63, /* stands for every location's initial write, which precedes all accesses */
    NO_ACCESS = 64
};

typedef uint64_t AccessSet;

static inline AccessSet access_bit(uint32_t access) {
    return (AccessSet)1 << access;
}

static inline bool access_in(AccessSet set, uint32_t access) {
    return (set >> access) & 1;
}

static inline uint32_t access_first(AccessSet set) {
    return set ? (uint32_t)__builtin_ctzll(set) : NO_ACCESS;
}

static inline uint32_t access_next(AccessSet set, uint32_t previous) {
    return access_first(set & (~(AccessSet)1 << previous));
}

/* In ascending order. `set` is evaluated again for each member. */
#define FOR_EACH_ACCESS(name, set)                                                                 \
    for (uint32_t name = access_first(set); (name) != NO_ACCESS; (name) = access_next((set), name))

typedef struct Access {
    StmtKind kind; /* STMT_LOAD, STMT_STORE, STMT_LOCK or STMT_UNLOCK */
    uint32_t thread, pc, location;
    /* The write that a read sees. For a volatile write, the one that it replaces, and for a lock,
     * the unlock that it follows. NO_ACCESS where that is not settled. */
    uint32_t source;
    bool synchronises; /* volatile, or a lock operation */
    bool silent;       /* a write that may be left out, and so hides no other */
    Value value;
    AccessSet before; /* transitively closed, and with INITIAL */
} Access;

typedef enum Ending {
    ENDING_FINISHED,
    ENDING_PREFIX, /* some thread could go on */
    ENDING_DEADLOCK,
    ENDING_BOUND,
    ENDING_UNDEF,
    ENDING_LOCK_MISUSED
} Ending;

/* A thread's accesses appear in program order, and synchronising ones in their total order. */
typedef struct History {
    const Program *program;
    Ending ending;
    const Stmt *culprit; /* ENDING_UNDEF and ENDING_LOCK_MISUSED */
    const Value *registers[MAX_THREADS];
    uint32_t count;
    Access accesses[MAX_ACCESSES];
} History;

/* Distinct values, in the order of their arrival. free(set.items) releases it. */
typedef VECTOR(Value) ValueSet;

bool value_set_has(const ValueSet *set, Value value);
void value_set_add(ValueSet *set, Value value);

/* Every access, without INITIAL. */
AccessSet history_all(const History *history);
AccessSet history_of_kind(const History *history, StmtKind kind);
const Stmt *history_stmt(const History *history, uint32_t access);
/* What the thread's statement did, or NO_ACCESS. */
uint32_t history_find(const History *history, uint32_t thread, uint32_t pc);
/* The last access of this kind to the location, or INITIAL. */
uint32_t history_last(const History *history, StmtKind kind, uint32_t location);

/* What precedes the thread's next access. */
AccessSet history_before_next(const History *history, uint32_t thread);
/* The access and all that precedes it. It may be INITIAL. */
AccessSet history_up_to(const History *history, uint32_t access);
/* Puts `earlier` before `later` and all that follows it. `earlier` must be closed downwards. */
void history_order(History *history, AccessSet earlier, uint32_t later);

/* The rule that the three papers share: a read may see a write that does not follow it, unless
 * another write lies between the two. The first function is for a read that nothing follows. */
AccessSet history_visible_after(const History *history, uint32_t location, AccessSet before);
AccessSet history_visible(const History *history, uint32_t read);

/* These take writes to `location`, among which INITIAL may be. */
Value history_written(const History *history, uint32_t location, uint32_t write);
AccessSet history_writing(const History *history, uint32_t location, AccessSet writes, Value value);
void history_values(const History *history, uint32_t location, AccessSet writes, ValueSet *values);
/* The writes of its own value that the read may see. */
AccessSet history_sources(const History *history, uint32_t read);

/* Whether these accesses can be interleaved so that each read sees the latest write and each
 * synchronising access follows its source. False too when the budget runs out. */
bool history_is_sequential(const History *history, AccessSet accesses, Budget *budget);

/* Notes how one thread ends, at the statement `culprit`. The history keeps the gravest ending. */
void history_note_ending(History *history, Ending ending, const Stmt *culprit);
