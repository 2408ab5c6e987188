/* Choosing the searches that answer a query, and sharing the budget among them. */
#pragma once

#include "model/bubbly/engine.h"
#include "model/model.h"

/* One query's analysis, domains and budget. */
typedef struct Inquiry {
    const Query *query;
    BubblyRules disabled;
    double deadline;
    Budget budget; /* of the current phase */
    Analysis analysis;
    Domains domains;
} Inquiry;

/* NULL when even the analysis would not fit the budget. The caller calls inquiry_free. */
Inquiry *inquiry_new(const Query *query, BubblyRules disabled);
void inquiry_free(Inquiry *inquiry);

/* The next whole engine grows a domain for each load, from what executions read. */
void inquiry_forget_domains(Inquiry *inquiry);

/* Starts a phase that may take this share of the time that is left. */
void inquiry_phase(Inquiry *inquiry, double share);

/* Starts a phase with the query's whole budget, as if nothing had been spent. */
void inquiry_renew(Inquiry *inquiry);

/* These return NULL when the budget runs out, and the first also when the program is too large. */
Engine *inquiry_whole_engine(Inquiry *inquiry);
Engine *inquiry_window_engine(Inquiry *inquiry);

/* Fills an empty answer. */
void inquiry_answer(const Query *query, BubblyRules disabled, Answer *answer);
