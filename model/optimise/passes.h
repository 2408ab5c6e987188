/* Each pass is a side condition and a rewriting. */
#pragma once

#include "model/optimise/context.h"

typedef struct Rule {
    const char *name;
    bool single; /* it is about one statement, not two */
    bool (*applies)(const Site *site);
    bool (*is_hazardous)(const Site *site); /* NULL for never */
    void (*apply)(Program *program, Thread *thread, uint32_t first, uint32_t second);
} Rule;

/* On registers alone. */
extern const Rule register_propagation, constant_folding;
/* On memory accesses. */
extern const Rule common_subexpression_elimination, constant_propagation, dead_code_elimination,
    overwritten_write_elimination, access_reordering, irrelevant_read_introduction;
