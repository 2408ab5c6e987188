/* Verdicts, and how many records of a run have each. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum Verdict {
    VERDICT_CONFORMS,
    VERDICT_VIOLATION,
    VERDICT_UNDEFINED,
    VERDICT_UNDECIDED,
    VERDICT_SKIPPED,
    VERDICT_ERROR
} Verdict;
enum {
    VERDICT_COUNT = VERDICT_ERROR + 1
};

const char *verdict_name(Verdict verdict);
/* A verdict that is missing or unknown is an error. */
Verdict record_verdict(const json_t *record);
bool record_is_known_violation(const json_t *record);

typedef struct Summary {
    uint64_t records, verdicts[VERDICT_COUNT];
    uint64_t known;      /* of the violations */
    uint64_t unreadable; /* of the errors: the file was at fault */
    uint64_t ran, folded, emulated;
    uint64_t beyond_architecture;   /* showed an outcome that the architecture forbids */
    uint64_t allowed, allowed_seen; /* outcomes, where the architecture's set is known */
    uint64_t iterations, fewest_iterations;
} Summary;

void summary_add(Summary *summary, const json_t *record);
/* A new reference to the "summary" object of run.json. */
json_t *summary_to_json(const Summary *summary);
