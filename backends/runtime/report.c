#include "report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int compare_outcomes(const void *left, const void *right, void *outcomes) {
    const Table *table = outcomes;
    const int64_t *a = table_key(table, *(const uint32_t *)left);
    const int64_t *b = table_key(table, *(const uint32_t *)right);
    for (uint32_t i = 0; i < table->width / 2; i++) {
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    }
    return 0;
}

static void print_outcome(const Test *test, const int64_t *outcome) {
    for (uint32_t i = 0; i < test->outcome_width; i++) {
        printf("%s%s=", i > 0 ? " " : "", test->values[i].name);
        if (test->values[i].is_signed)
            printf("%" PRId64 ";", outcome[i]);
        else
            printf("%" PRIu64 ";", (uint64_t)outcome[i]);
    }
}

typedef struct Witnesses {
    uint64_t holds, fails;
} Witnesses;

static Witnesses print_rows(const Search *search) {
    const Test *test = search->test;
    Table outcomes = search->outcomes;
    uint32_t *order = allocate(outcomes.count, sizeof *order);
    for (uint32_t i = 0; i < outcomes.count; i++)
        order[i] = i;
    qsort_r(order, outcomes.count, sizeof *order, compare_outcomes, &outcomes);
    Witnesses witnesses = {0};
    for (uint32_t i = 0; i < outcomes.count; i++) {
        const int64_t *outcome = table_key(&outcomes, order[i]);
        const uint64_t count = outcomes.counts[order[i]];
        *(formula_holds(test->condition, outcome) ? &witnesses.holds : &witnesses.fails) += count;
        printf("%-6" PRIu64 "%c>", count, test_asks_about(test, outcome) ? '*' : ':');
        print_outcome(test, outcome);
        putchar('\n');
    }
    free(order);
    return witnesses;
}

static void print_condition(const Test *test, Witnesses witnesses) {
    const bool negated = test->quantifier[0] == '~';
    const uint64_t positive = negated ? witnesses.fails : witnesses.holds;
    const uint64_t negative = negated ? witnesses.holds : witnesses.fails;
    const bool validated = strcmp(test->quantifier, "exists") == 0 ? positive > 0 : negative == 0;
    printf("%s\n\nWitnesses\nPositive: %" PRIu64 ", Negative: %" PRIu64 "\n",
           validated ? "Ok" : "No", positive, negative);
    printf("Condition %s is %svalidated\n", test->condition_text, validated ? "" : "NOT ");
    const char *frequency = witnesses.holds == 0   ? "Never"
                            : witnesses.fails == 0 ? "Always"
                                                   : "Sometimes";
    printf("Observation %s %s %" PRIu64 " %" PRIu64 "\n", test->name, frequency, witnesses.holds,
           witnesses.fails);
}

static void print_discarded(uint64_t count, const char *reason) {
    if (count > 0)
        printf("Discarded %" PRIu64 " iterations that %s\n", count, reason);
}

static void print_forbidden(const Search *search) {
    for (uint32_t i = 0; i < search->outcomes.count; i++) {
        const int64_t *outcome = table_key(&search->outcomes, i);
        if (!test_forbids(search->test, outcome))
            continue;
        printf("FORBIDDEN outcome ");
        print_outcome(search->test, outcome);
        printf(" seen %" PRIu64 " times, best with --setting ", search->outcomes.counts[i]);
        setting_print(stdout, search_best_setting(search, i));
        putchar('\n');
    }
}

void report_histogram(const Search *search, double seconds) {
    const Test *test = search->test;
    const Options *options = search->options;
    const char *claim = test->quantifier[0] == '~'   ? "Forbidden"
                        : test->quantifier[0] == 'f' ? "Required"
                                                     : "Allowed";
    printf("Test %s %s\nHistogram (%u states)\n", test->name, claim, search->outcomes.count);
    print_condition(test, print_rows(search));
    printf("Time %s %.2f\n", test->name, seconds);
    printf("Seed %" PRIu64 "; %u instance%s on %u CPU%s%s\n", options->seed, options->instances,
           options->instances == 1 ? "" : "s, each", options->workers,
           options->workers == 1 ? "" : "s",
           options->workers < test->thread_count ? ", folded" : "");
    print_discarded(search->ended_early[THREAD_LOOP_BOUND], "passed a loop's bound");
    print_discarded(search->ended_early[THREAD_LOCK_GAVE_UP], "gave up waiting for a lock");
    print_discarded(search->ended_early[THREAD_UNDEF], "reached undefined behaviour");
    print_discarded(search->filtered, "the filter rejected");
    print_forbidden(search);
}

void report_progress(void) {
    putchar('.');
    fflush(stdout);
}

void report_records(const Search *search) {
    putchar('\n');
    for (uint32_t i = 0; i < search->outcomes.count; i++) {
        printf("outcome %" PRIu64 " ", search->outcomes.counts[i]);
        setting_print(stdout, search_best_setting(search, i));
        const int64_t *outcome = table_key(&search->outcomes, i);
        for (uint32_t k = 0; k < search->test->outcome_width; k++)
            printf(" %" PRIu64, (uint64_t)outcome[k]);
        putchar('\n');
    }
    printf("discarded %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\nattempted %" PRIu64 "\n",
           search->ended_early[THREAD_LOOP_BOUND], search->ended_early[THREAD_LOCK_GAVE_UP],
           search->ended_early[THREAD_UNDEF], search->filtered, search->attempted);
}
