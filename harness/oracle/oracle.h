/* Asks a model within the configured budget, through the cache on disk. Threads may call it at
 * once. */
#pragma once

#include "harness/config/config.h"
#include "model/model.h"

/* The whole permitted set, or a lower bound. The caller frees the answer. */
Answer oracle_ask(const Config *config, const Model *model, const Program *program);

typedef enum Ruling {
    RULING_PERMITTED,
    RULING_FORBIDDEN,
    RULING_UNDECIDED
} Ruling;

/* If a lower bound lacks some of `observed`, searches again for just those, and adds what it
 * learns to the answer. Returns the ruling on each observed outcome that the answer still lacks:
 * RULING_PERMITTED when it lacks none. Look at `answer->undefined` afterwards. */
Ruling oracle_settle(const Config *config, const Model *model, const Program *program,
                     const OutcomeSet *observed, Answer *answer);
