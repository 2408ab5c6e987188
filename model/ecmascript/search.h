/* Finds the valid executions of one candidate: first the writes that a read reads from, then, once
 * their values are known, each value that it can piece together from their bytes. */
#pragma once

#include "model/ecmascript/axioms.h"
#include "model/lang/constants.h"

typedef struct Search Search;
struct Search {
    Candidate candidate;
    Budget budget;
    Constants constants; /* to try for a value that depends on itself */
    void *context;

    /* Whether executions that extend the choices so far could still tell anything new. */
    bool (*is_wanted)(Search *search);
    /* Sees each valid execution. */
    void (*found)(Search *search, const Relation *hb);

    size_t bytes_elsewhere; /* that count against the budget */
    uint64_t steps;
    bool guessed;
};

void search_candidate(Search *search);
