/* What every language memory model answers, and the registry of them.
 * Models keep no global state: several searches run at once, in different threads. */
#pragma once

#include <stdio.h>

#include "model/lang/features.h"
#include "model/lang/outcome.h"
#include "model/support/budget.h"
#include "model/support/error.h"

typedef struct Query {
    const Program *program;
    Limits limits;
    /* NULL asks for the whole set. Otherwise only these outcomes matter: the model may head for
     * them, skip what cannot lead to one or to undefined behaviour, and stop once it has them all.
     */
    const OutcomeSet *targets;
} Query;

/* The owner calls answer_free. */
typedef struct Answer {
    OutcomeSet permitted;
    /* The search was exhausted: an outcome (with targets, a target) that is not in `permitted` is
     * forbidden, and `undefined` is reliable. Otherwise the set is a lower bound. */
    bool exact;
    bool deadlocks;  /* some execution blocks for ever on a lock, and gives no outcome */
    bool loop_bound; /* some execution passes the unrolling bound, and gives no outcome */
    uint64_t states; /* or candidate executions: the size of the search */
    Text undefined;  /* why the program has undefined behaviour, with source lines; or empty */
    Text skipped;    /* the construct that the model does not define; or empty */
    Text note;       /* why the set is a lower bound, and any assumption behind it; or empty */
} Answer;

typedef enum WitnessFormat {
    WITNESS_TEXT,
    WITNESS_DOT
} WitnessFormat;

typedef struct Model Model;
struct Model {
    const char *name; /* "bubbly", or "rao:dl" for a variant */
    const char *summary;
    uint32_t version;    /* raise it when any answer changes: it keys the cache */
    uint32_t variant;    /* for the model's own use */
    FeatureSet features; /* the constructs that it defines */

    /* Fills an empty answer. */
    void (*explore)(const Model *model, const Query *query, Answer *answer);

    /* Appends how `outcome` comes about, in the terms of the model's paper and with source lines.
     * False when the outcome is forbidden or the budget ran out. */
    bool (*witness)(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out);

    /* Lets the user walk through the enabled steps. NULL for a model that has none. */
    void (*step)(const Model *model, const Query *query, FILE *in, FILE *out);
};

/* NULL, with the known names in the error, when there is no such model. */
const Model *model_find(const char *name, Error *error);
/* The registry in order; NULL past its end. */
const Model *model_at(size_t index);
/* Sequential consistency: an outcome that it lacks is weak. */
const Model *model_interleaving(void);

/* Whether the program keeps to the model's `features`. If not, appends what it uses, and where. */
bool model_defines(const Model *model, const Program *program, Text *refusal);

/* The way to ask a model: a construct outside its `features` gives a skipped answer. */
Answer model_ask(const Model *model, const Query *query);

Answer answer_new(const Program *program);
void answer_free(Answer *answer);

/* For models: whether the query has targets and the answer holds them all. */
bool answer_meets_targets(const Answer *answer, const Query *query);
