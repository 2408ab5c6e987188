/* One query to a model that is built on histories: the budget, the answer so far, and the way from
 * a permitted history to its outcomes. A witness comes from the same search, with one target. */
#pragma once

#include "model/history/history.h"
#include "model/model.h"

/* Every way of picking one value for each of the program's `observed`. */
typedef struct Finals {
    uint32_t count;
    ValueSet *choices;
    uint32_t *picked;
    Value *row;
} Finals;

Finals finals_new(const Program *program);
void finals_free(Finals *finals);
/* The history's registers, and for each location what a read after all the threads may see. */
void finals_of_history(Finals *finals, const History *history);
/* Each fills `row`. finals_next is false when there are no more. */
void finals_first(Finals *finals);
bool finals_next(Finals *finals);

typedef struct Inquiry {
    const Model *model;
    const Query *query;
    const Program *program;
    Answer *answer;
    Budget budget;
    size_t held; /* bytes that the model holds, apart from the answer */
    Finals finals;
    bool satisfied;        /* every target is found, or the test is skipped */
    const char *shortfall; /* set by the model: why the answer is a lower bound */

    /* Where the model describes the history that satisfies the inquiry; NULL if nobody asked. */
    Text *witness;
    WitnessFormat format;
} Inquiry;

typedef void Investigation(Inquiry *inquiry);

/* These two make a Model's `explore` and `witness` of one search. */
void inquiry_explore(Investigation *search, const Model *model, const Query *query, Answer *answer);
bool inquiry_witness(Investigation *search, const Model *model, const Query *query,
                     const Value *outcome, WitnessFormat format, Text *out);

/* Whether to stop searching. Ask in every loop that may be long. */
bool inquiry_over(Inquiry *inquiry);
/* keyset_add and keyset_free, charged to the budget. */
uint32_t inquiry_intern(Inquiry *inquiry, KeySet *set, const void *bytes, size_t length,
                        bool *added);
void inquiry_release(Inquiry *inquiry, KeySet *set);
/* False, and the answer becomes a lower bound, when the history cannot take `more` accesses. */
bool inquiry_has_room(Inquiry *inquiry, const History *history, uint32_t more);

/* Adds an assumption behind the answer to its note. */
void inquiry_note(Inquiry *inquiry, const char *remark);

/* Skips the test: the model does not define what this statement does. */
void inquiry_skip(Inquiry *inquiry, const char *construct, const Stmt *stmt);
/* Skips the test if it has one of these accesses to a variable and also some other kind. */
bool inquiry_skip_mixed_use(Inquiry *inquiry, FeatureSet special);

/* Whether any of these final values, or anything about this history, would add to the answer. */
bool inquiry_wants_any(Inquiry *inquiry, Finals *finals);
bool inquiry_wants(Inquiry *inquiry, const History *history);

/* Each adds to the answer. It is true when the model must now describe its witness, and then the
 * `row` of the finals is the outcome. */
bool inquiry_admit_all(Inquiry *inquiry, Finals *finals);
bool inquiry_admit(Inquiry *inquiry, const History *history);

/* The constants of `program`. The answer's note says that thin-air values range over them.
 * The caller frees `items`. */
ValueSet inquiry_thin_air(Inquiry *inquiry, const Program *program);
