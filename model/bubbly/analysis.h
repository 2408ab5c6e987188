/* What the engine needs to know about a program's text before it runs any of it. */
#pragma once

#include "model/lang/program.h"

/* Why a register's value may still be needed. */
typedef enum Need {
    NEED_FOR_ACTIONS, /* it decides which memory actions follow, or their operands */
    NEED_FOR_OUTCOME, /* that, or it reaches an observed register */
    NEED_COUNT
} Need;

typedef struct ThreadFacts {
    uint32_t words;               /* in a set of registers */
    uint64_t *needed[NEED_COUNT]; /* a set before each statement, and one at the end */
    uint32_t *settled;            /* for each register, the first pc past all its assignments */
    uint32_t actions;
    uint32_t twin; /* the first thread with the same code and the same observed registers */
} ThreadFacts;

typedef struct LocationFacts {
    bool steers;     /* a value read here may decide a later action, so it needs a domain */
    bool non_atomic; /* every access to it is */
    bool may_race;
} LocationFacts;

/* The owner calls analysis_free. */
typedef struct Analysis {
    const Program *program;
    Arena arena;
    ThreadFacts threads[MAX_THREADS];
    LocationFacts locations[MAX_LOCATIONS];
    uint32_t writes; /* statements that can write a value */
    bool may_be_undefined;
    bool symmetric; /* some threads are twins, and nothing in a state names a thread */
} Analysis;

/* About how much memory analysis_run takes. */
size_t analysis_cost(const Program *program);
void analysis_run(Analysis *analysis, const Program *program);
void analysis_free(Analysis *analysis);

static inline const uint64_t *analysis_needed(const ThreadFacts *facts, Need need, uint32_t pc) {
    return facts->needed[need] + (size_t)pc * facts->words;
}

/* Whether anything that the statement at `pc` reads is needed after it. */
bool analysis_needs_result(const Analysis *analysis, uint32_t thread, uint32_t pc, Need need);

/* Whether a compare-exchange is an acquire action in one of its results and not in the other. */
bool cas_acquires_one_way(const Stmt *stmt);
