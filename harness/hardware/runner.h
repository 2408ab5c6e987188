/* Runs one test binary in its own process, under a watchdog, and collects its histogram. */
#pragma once

#include "harness/hardware/machine.h"
#include "model/lang/outcome.h"

typedef enum Evidence {
    EVIDENCE_NATIVE,
    EVIDENCE_FOLDED,
    EVIDENCE_EMULATED
} Evidence;

/* "native", "folded" or "emulated". */
const char *evidence_name(Evidence evidence);

typedef struct Sighting {
    uint64_t count;
    uint64_t by_placement[PLACEMENT_CLASS_COUNT];
    const char *setting; /* the one that showed it best, as the binary's --setting takes it */
    uint64_t seed;
    double rate; /* sightings a second, in the run that `setting` and `seed` come from */
} Sighting;

/* The owner calls histogram_free. */
typedef struct Histogram {
    OutcomeSet outcomes;
    VECTOR(Sighting) sightings; /* by the outcome's number */
    uint64_t iterations;        /* the sum of the sightings' counts */
    /* Iterations with no outcome, which are not part of `iterations`. */
    uint64_t past_loop_bound, lock_gave_up, filtered, reached_undef;
    double seconds;
    double seconds_by_placement[PLACEMENT_CLASS_COUNT];
    Evidence evidence;
    uint32_t instances; /* the most that ran side by side */
    Arena arena;
} Histogram;

typedef struct Trial {
    const Machine *machine;
    const Program *program;
    const char *executable;
    const char *emulator; /* or NULL */
    /* It stops at whichever comes first; 0 is no limit, and one of them is set. Exactly
     * `iterations` are attempted, counting those that give no outcome. */
    uint64_t iterations;
    double seconds;
    uint64_t seed;
    const char *setting; /* where the search starts; NULL: at that of the rarest outcome so far */
    double watchdog;     /* seconds without progress that count as a hang */
} Trial;

Histogram histogram_new(const Program *program);
void histogram_free(Histogram *histogram);

/* Adds to the histogram. The binary runs once for each placement class that the machine offers, and
 * then again in the one that showed the rarest outcomes. A crash, a hang, a failed pin or counts
 * that do not add up are errors; the histogram keeps what earlier, complete runs saw. */
bool runner_run(const Trial *trial, Histogram *histogram, Error *error);
