#include "harness/store/summary.h"

#include <string.h>

#include "harness/store/json.h"
#include "harness/store/reader.h"

const char *verdict_name(Verdict verdict) {
    static const char *const names[] = {"conforms",  "violation", "undefined",
                                        "undecided", "skipped",   "error"};
    return names[verdict];
}

Verdict record_verdict(const json_t *record) {
    for (Verdict verdict = VERDICT_CONFORMS; verdict < VERDICT_ERROR; verdict++)
        if (strcmp(member_string(record, "verdict"), verdict_name(verdict)) == 0)
            return verdict;
    return VERDICT_ERROR;
}

bool record_is_known_violation(const json_t *record) {
    return record_verdict(record) == VERDICT_VIOLATION && *member_string(record, "known");
}

void summary_add(Summary *summary, const json_t *record) {
    const char *evidence = member_string(record, "evidence");
    const json_t *coverage = json_object_get(record, "coverage");
    const uint64_t iterations = member_count(record, "iterations");
    summary->records++;
    summary->verdicts[record_verdict(record)]++;
    summary->known += record_is_known_violation(record);
    summary->unreadable += json_is_true(json_object_get(record, "unreadable"));
    summary->ran += strcmp(evidence, "none") != 0;
    summary->folded += strcmp(evidence, "folded") == 0;
    summary->emulated += strcmp(evidence, "emulated") == 0;
    summary->beyond_architecture += member_count(coverage, "beyond") > 0;
    summary->allowed += member_count(coverage, "allowed");
    summary->allowed_seen += member_count(coverage, "seen");
    summary->iterations += iterations;
    if (iterations > 0 &&
        (summary->fewest_iterations == 0 || iterations < summary->fewest_iterations))
        summary->fewest_iterations = iterations;
}

json_t *summary_to_json(const Summary *summary) {
    json_t *object = json_object();
    for (Verdict verdict = VERDICT_CONFORMS; verdict <= VERDICT_ERROR; verdict++)
        member_set_count(object, verdict_name(verdict), summary->verdicts[verdict]);
    member_set_count(object, "known", summary->known);
    return object;
}
