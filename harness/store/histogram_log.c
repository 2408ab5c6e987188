#include "harness/store/views.h"

#include <inttypes.h>
#include <string.h>

#include "harness/store/condition_tally.h"
#include "harness/store/reader.h"

static Quantifier quantifier_of(const char *condition) {
    if (strncmp(condition, "exists", strlen("exists")) == 0)
        return QUANTIFIER_EXISTS;
    return condition[0] == '~' ? QUANTIFIER_NOT_EXISTS : QUANTIFIER_FORALL;
}

/* litmus7 stars the outcomes that its user asked about: the witnesses of `exists` and `~exists`,
 * and the counterexamples to `forall`. */
static void print_rows(Text *out, const json_t *histogram, ConditionTally *tally) {
    text_printf(out, "Histogram (%zu states)\n", json_array_size(histogram));
    for (size_t i = 0; i < json_array_size(histogram); i++) {
        const json_t *row = json_array_get(histogram, i);
        const bool satisfies = json_is_true(json_object_get(row, "satisfies"));
        const bool starred = satisfies != (tally->quantifier == QUANTIFIER_FORALL);
        *(satisfies ? &tally->holds : &tally->fails) += member_count(row, "count");
        text_printf(out, "%-6" PRIu64 "%c>%s\n", member_count(row, "count"), starred ? '*' : ':',
                    member_string(row, "state"));
    }
}

void histogram_log_block(Text *out, const json_t *record) {
    if (strcmp(member_string(record, "evidence"), "none") == 0)
        return;
    const char *name = member_string(record, "test"),
               *condition = member_string(record, "condition");
    ConditionTally tally = {.quantifier = quantifier_of(condition)};
    text_printf(out, "Test %s %s\n", name, tally_kind(&tally));
    print_rows(out, json_object_get(record, "histogram"), &tally);
    const bool validated = tally_validates(&tally);
    text_printf(out, "%s\n\nWitnesses\nPositive: %" PRIu64 ", Negative: %" PRIu64 "\n",
                validated ? "Ok" : "No", tally_positive(&tally), tally_negative(&tally));
    text_printf(out, "Condition %s is %svalidated\nHash=%s\n", condition, validated ? "" : "NOT ",
                member_string(record, "hash"));
    text_printf(out, "Model=%s\nBackend=%s\nEvidence=%s\nVerdict=%s\n",
                member_string(record, "model"), member_string(record, "backend"),
                member_string(record, "evidence"), member_string(record, "verdict"));
    text_printf(out, "Observation %s %s %" PRIu64 " %" PRIu64 "\n", name, tally_observation(&tally),
                tally.holds, tally.fails);
    text_printf(out, "Time %s %.2f\n\n", name,
                json_number_value(json_object_get(record, "seconds")));
}
