/* The output is a dot for each sign of progress, a newline, and then:
 *
 *   outcome COUNT SETTING VALUE...      for each outcome; values are unsigned 64-bit patterns
 *   discarded LOOP LOCK UNDEF FILTER
 *   attempted COUNT
 */
#include "harness/hardware/records.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    DISCARD_LOOP,
    DISCARD_LOCK,
    DISCARD_UNDEF,
    DISCARD_FILTER,
    DISCARD_KINDS
};

typedef struct OutcomeRecord {
    uint64_t count;
    const char *setting; /* in the output, and not terminated */
    int setting_length;
    Value row[MAX_OBSERVED];
} OutcomeRecord;

typedef struct Totals {
    uint64_t discarded[DISCARD_KINDS];
    uint64_t attempted;
} Totals;

static bool take(const char **at, const char *word) {
    const size_t length = strlen(word);
    if (strncmp(*at, word, length) != 0)
        return false;
    *at += length;
    return true;
}

static bool take_number(const char **at, uint64_t *number) {
    if (!take(at, " ") || !isdigit((unsigned char)**at))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(*at, &end, 10);
    *at = end;
    return errno == 0;
}

/* Leaves `at` alone when the line is anything else. */
static bool take_outcome(const char **at, uint32_t width, OutcomeRecord *record) {
    const char *line = *at;
    if (!take(&line, "outcome") || !take_number(&line, &record->count) || !take(&line, " "))
        return false;
    record->setting = line;
    record->setting_length = (int)strspn(line, "abcdefghijklmnopqrstuvwxyz0123456789=,");
    line += record->setting_length;
    for (uint32_t i = 0; i < width; i++) {
        uint64_t bits;
        if (!take_number(&line, &bits))
            return false;
        record->row[i] = (Value)bits;
    }
    if (record->count == 0 || record->setting_length == 0 || !take(&line, "\n"))
        return false;
    *at = line;
    return true;
}

static bool take_totals(const char **at, Totals *totals) {
    bool ok = take(at, "discarded");
    for (int kind = 0; kind < DISCARD_KINDS; kind++)
        ok = ok && take_number(at, &totals->discarded[kind]);
    return ok && take(at, "\nattempted") && take_number(at, &totals->attempted) && take(at, "\n");
}

static const char *skip_progress(const Text *output) {
    const char *at = text_string(output);
    at += strspn(at, ".");
    return at + (*at == '\n');
}

static bool check_records(const Text *output, uint32_t width, const Launch *launch, Totals *totals,
                          Error *error) {
    const char *at = skip_progress(output);
    uint64_t sum = 0;
    bool overflowed = false;
    for (OutcomeRecord record; take_outcome(&at, width, &record);)
        overflowed |= __builtin_add_overflow(sum, record.count, &sum);
    if (!take_totals(&at, totals) || at != text_string(output) + output->length)
        return FAIL(error, "the test binary's output is malformed at byte %td of %zu",
                    at - text_string(output), output->length);
    for (int kind = 0; kind < DISCARD_KINDS; kind++)
        overflowed |= __builtin_add_overflow(sum, totals->discarded[kind], &sum);
    if (overflowed || sum != totals->attempted)
        return FAIL(error, "the test binary's counts do not add up to its %" PRIu64 " iterations",
                    totals->attempted);
    const bool too_many = launch->iterations > 0 && sum > launch->iterations;
    const bool too_few = sum == 0 || (launch->seconds == 0 && sum < launch->iterations);
    if (too_many || too_few)
        return FAIL(error, "the test binary ran %" PRIu64 " iterations, which is too %s", sum,
                    too_many ? "many" : "few");
    return true;
}

static void add_outcome(Histogram *histogram, const Launch *launch, const OutcomeRecord *record,
                        double seconds) {
    const uint32_t number = outcome_set_add(&histogram->outcomes, record->row);
    if (number == histogram->sightings.count)
        VECTOR_PUSH(histogram->sightings, (Sighting){0});
    Sighting *sighting = &histogram->sightings.items[number];
    sighting->count += record->count;
    sighting->by_placement[launch->placement->kind] += record->count;
    histogram->iterations += record->count;
    const double rate = (double)record->count / seconds;
    if (rate >= sighting->rate) {
        sighting->rate = rate;
        sighting->seed = launch->seed;
        sighting->setting =
            arena_format(&histogram->arena, "%.*s", record->setting_length, record->setting);
    }
}

bool records_add(Histogram *histogram, const Launch *launch, const Text *output, double seconds,
                 Error *error) {
    const uint32_t width = histogram->outcomes.width;
    Totals totals = {0};
    if (!check_records(output, width, launch, &totals, error))
        return false;
    const char *at = skip_progress(output);
    for (OutcomeRecord record; take_outcome(&at, width, &record);)
        add_outcome(histogram, launch, &record, seconds);
    histogram->past_loop_bound += totals.discarded[DISCARD_LOOP];
    histogram->lock_gave_up += totals.discarded[DISCARD_LOCK];
    histogram->reached_undef += totals.discarded[DISCARD_UNDEF];
    histogram->filtered += totals.discarded[DISCARD_FILTER];
    histogram->seconds += seconds;
    histogram->seconds_by_placement[launch->placement->kind] += seconds;
    if (launch->placement->instances > histogram->instances)
        histogram->instances = launch->placement->instances;
    return true;
}
