/* Enumerates the happens-before consistent histories of a program: each thread follows its code,
 * volatile accesses and locks are totally ordered, and each other read sees a write that
 * history_visible allows. jmm2003 and rao take these as their candidates. */
#pragma once

#include "model/history/inquiry.h"
#include "model/lang/step.h"

/* Which earlier volatile accesses happen before a volatile one. */
typedef enum Volatility {
    VOLATILE_UNORDERED,      /* none: it is enumerated as an ordinary access */
    VOLATILE_WRITE_SEEN,     /* for a read, the write that it sees */
    VOLATILE_EARLIER_WRITES, /* for a read, the writes to its location */
    VOLATILE_ALL_WRITES,     /* for a read, every write */
    VOLATILE_SAME_LOCATION,  /* every access to its location */
    VOLATILE_ALL_ACCESSES
} Volatility;

typedef struct Enumeration {
    Inquiry *inquiry;
    Volatility volatility;
    uint32_t first_thread; /* its reads are the ones that guess what a causal cycle carries */
    bool prefixes;         /* also histories in which threads stop early */
    bool silent_stores;    /* a write of the value that its thread just read there is `silent` */
    /* Values that a read may take, with no write of them, where another thread has a store. */
    const ValueSet *unfounded;

    /* `next` holds each thread's next action. The same history may come more than once. */
    void (*visit)(void *context, const History *history, const Action *next);
    void *context;

    /* What each thread is known to write, which is what a read may expect of a thread that has not
     * run yet. It grows with the histories found. The owner calls keyset_free. */
    KeySet offers;
} Enumeration;

/* Lets causal cycles carry these values. */
void consistent_offer_thin_air(Enumeration *enumeration, const ValueSet *values);

/* False when the values that stores write were still growing after as many rounds as an execution
 * with no causal cycle can need. */
bool consistent_enumerate(Enumeration *enumeration);
