/* One test on one back end: all that is worked out before its binary runs, and what the run showed.
 * The one histogram is then judged under each model. */
#pragma once

#include "backends/axioms/architecture.h"
#include "harness/campaign/rig.h"
#include "harness/campaign/roster.h"
#include "harness/hardware/runner.h"
#include "harness/store/summary.h"
#include "model/model.h"

typedef struct Check {
    const Model *model;
    Answer answer;
} Check;

/* The planner sets the first group, and calls unit_free. */
typedef struct Unit {
    const ListedTest *test; /* NULL for a control, which comes with its program */
    const Rig *rig;
    VECTOR(Check) checks;
    size_t number; /* unique in the run */
    uint64_t seed;

    Program *program;   /* NULL when the file does not parse */
    Program *optimised; /* what is compiled instead, with --optimise */
    json_t *passes;     /* the descriptions of what made it */
    Code *code;
    Text source;
    Answer interleavings; /* under sc: any other outcome is weak */
    Allowed allowed;
    char *executable; /* NULL when there is nothing to run */

    Verdict failure; /* VERDICT_SKIPPED or VERDICT_ERROR, with a reason; else VERDICT_CONFORMS */
    Error reason;
    bool disk_is_full; /* so the failure is not the test's, and must not be stored as its result */
    bool ran;
    Histogram histogram;
} Unit;

/* Parses, asks the models and builds the binary. Several units may be prepared at once. */
void unit_prepare(Unit *unit, const Config *config);
void unit_free(Unit *unit);

const Program *unit_compiled_program(const Unit *unit);

bool unit_can_run(const Unit *unit);
/* Runs the binary and adds to the histogram. The trial gives the machine and the limits. */
void unit_run(Unit *unit, Trial trial);

/* With or without an outcome. */
uint64_t unit_attempts(const Unit *unit);
/* How many of the outcomes that the architecture allows have been seen. */
uint32_t unit_allowed_seen(const Unit *unit);
/* False when the interleavings are not all known. */
bool unit_outcome_is_weak(const Unit *unit, const Value *outcome);
