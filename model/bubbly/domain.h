/* The values that each read branches on. Only locations that steer have a domain. */
#pragma once

#include "model/bubbly/local.h"
#include "model/support/budget.h"

/* Whose domain is meant. */
typedef struct Reader {
    uint32_t location;
    uint32_t load; /* one more than a load's pc; 0 for all the read-modify-writes together */
} Reader;

typedef struct Domain {
    VECTOR(Value) values;
    size_t count; /* of those in force; the rest wait for domains_commit */
} Domain;

/* The owner calls domains_free. */
typedef struct Domains {
    const Analysis *analysis;
    bool per_load; /* or else all the readers of a location share one domain */
    bool growing;  /* a read may yet turn out to have more branches */
    KeySet readers, members;
    VECTOR(Domain) of;
    size_t committed; /* how many members are in force */
} Domains;

/* Just the initial values. */
void domains_start(Domains *domains, const Analysis *analysis, bool per_load);
void domains_free(Domains *domains);

/* The values in force, of which there is at least one. They move when another is proposed. */
const Value *domain_values(const Domains *domains, Reader reader, size_t *count);
bool domains_admit(const Domains *domains, Reader reader, Value value);
/* The value joins its domain at the next commit, which returns whether any did. */
void domains_propose(Domains *domains, Reader reader, Value value);
bool domains_commit(Domains *domains);

/* Unfolds the threads and adds what they write, once for each write in the program. False when
 * arithmetic makes the domains too large for that, or the budget runs out. */
bool domains_saturate(Domains *domains, Budget *budget);

/* The results that an action can have: the value that it reads, and whether it then writes. */
typedef struct Result {
    Value read;
    bool writes;
} Result;

/* Stores the one or two results of an action that reads `read`, and returns how many. */
uint32_t action_results(const Action *action, Value read, Result results[2]);
