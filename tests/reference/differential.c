#include "tests/reference/differential.h"

#include <stdlib.h>

#include "tests/random/random_program.h"
#include "tests/random/shrink.h"
#include "tests/support/check.h"

static void print_missing(FILE *report, const char *who, const Program *program,
                          const OutcomeSet *set, const OutcomeSet *other) {
    Text text = {0};
    for (uint32_t i = 0; i < outcome_set_count(set); i++) {
        if (outcome_set_has(other, outcome_set_row(set, i)))
            continue;
        text_clear(&text);
        outcome_format(&text, program, outcome_set_row(set, i));
        fprintf(report, "// only %s permits %s\n", who, text_string(&text));
    }
    text_free(&text);
}

/* Undefined behaviour that the engine has found is proved, however its search ends. */
static bool is_decided(const Answer *engine) {
    return engine->exact || engine->undefined.length > 0;
}

static void print_difference(FILE *report, const Program *program, const ReferenceAnswer *reference,
                             const Answer *engine) {
    if (!is_decided(engine)) {
        fprintf(report, "// the engine is not exact: %s\n", text_string(&engine->note));
    } else if (engine->undefined.length) {
        fprintf(report, "// only the engine finds it undefined: %s\n", engine->undefined.bytes);
    } else if (reference_undefined(reference)) {
        fprintf(report, "// only the reference finds %s\n",
                reference->races ? "a race" : "an undef");
    } else {
        print_missing(report, "the engine", program, &engine->permitted, &reference->permitted);
        print_missing(report, "the reference", program, &reference->permitted, &engine->permitted);
    }
}

/* The engine goes on to list an undefined program's outcomes, which are not compared and can take
 * all the time there is. So it gets a short budget first. */
static Answer ask_engine(const Program *program) {
    const Model *model = must_find_model("bubbly");
    Answer answer =
        model_ask(model, &(Query){program, {.seconds = 2, .bytes = GENEROUS.bytes}, NULL});
    if (is_decided(&answer))
        return answer;
    answer_free(&answer);
    return model_ask(model, &(Query){program, GENEROUS, NULL});
}

bool engine_agrees(const Program *program, const ReferenceAnswer *reference, FILE *report) {
    Answer engine = ask_engine(program);
    const bool agrees = is_decided(&engine) &&
                        reference_matches(reference, engine.undefined.length, &engine.permitted);
    if (!agrees && report)
        print_difference(report, program, reference, &engine);
    answer_free(&engine);
    return agrees;
}

typedef struct Comparison {
    ReferenceOptions options;
    FILE *report;
} Comparison;

static bool differs(const Program *program, void *context) {
    const Comparison *comparison = context;
    ReferenceAnswer reference = reference_explore(program, comparison->options);
    const bool differ =
        reference.finished && !engine_agrees(program, &reference, comparison->report);
    outcome_set_free(&reference.permitted);
    return differ;
}

static void report_shrunk(const char *text, Comparison comparison) {
    char *shrunk = shrink_program(text, differs, &(Comparison){comparison.options, NULL});
    Program *program = must_parse(shrunk);
    fputs(shrunk, comparison.report);
    differs(program, &comparison);
    fputc('\n', comparison.report);
    fflush(comparison.report);
    program_free(program);
    free(shrunk);
}

static bool changes_with(const Program *program, const ReferenceAnswer *full,
                         ReferenceOptions options) {
    ReferenceAnswer answer = reference_explore(program, options);
    const bool changes = answer.finished &&
                         !reference_matches(full, reference_undefined(&answer), &answer.permitted);
    outcome_set_free(&answer.permitted);
    return changes;
}

static void count_needs(const Program *program, const ReferenceAnswer *answer, uint32_t max_states,
                        Tally *tally) {
    const ReferenceOptions unmerged = {max_states, .no_merging = true};
    const ReferenceOptions unspeculated = {max_states, .no_speculation = true};
    tally->needed_merging += answer->merged && changes_with(program, answer, unmerged);
    tally->needed_speculation += answer->speculated && changes_with(program, answer, unspeculated);
    tally->raced += answer->races;
    tally->reached_undef += answer->reaches_undef;
}

static void compare_program(const char *text, Comparison comparison, Tally *tally) {
    Program *program = must_parse(text);
    ReferenceAnswer reference = reference_explore(program, comparison.options);
    if (!reference.finished) {
        tally->unfinished++;
    } else if (engine_agrees(program, &reference, NULL)) {
        tally->agreed++;
        count_needs(program, &reference, comparison.options.max_states, tally);
    } else {
        tally->differed++;
        report_shrunk(text, comparison);
    }
    outcome_set_free(&reference.permitted);
    program_free(program);
}

Tally compare_random_programs(uint64_t seed, uint32_t count, uint32_t max_states, FILE *report) {
    Tally tally = {0};
    while (tally.agreed + tally.differed < count) {
        char *text = random_program(seed++, SMALL_PROGRAMS(USE_EVERYTHING));
        compare_program(text, (Comparison){{.max_states = max_states}, report}, &tally);
        free(text);
    }
    return tally;
}

void print_tally(FILE *out, Tally tally) {
    fprintf(out, "%u programs agreed and %u differed; the reference could not finish %u more.\n",
            tally.agreed, tally.differed, tally.unfinished);
    fprintf(out,
            "Of those that agreed, %u needed merging, %u needed speculation, %u raced and "
            "%u reached an undef.\n",
            tally.needed_merging, tally.needed_speculation, tally.raced, tally.reached_undef);
}
