#include "tests/theorems/soundness.h"

#include <stdlib.h>

#include "model/lang/print.h"
#include "tests/random/random_program.h"
#include "tests/random/shrink.h"
#include "tests/support/check.h"

/* A limit on memory, unlike one on time, stops at the same state on every run. */
static Answer ask_bubbly(const Program *program) {
    const Query query = {.program = program, .limits = {GENEROUS.seconds, .bytes = 4 << 20}};
    return model_ask(must_find_model("bubbly"), &query);
}

/* Frees the optimised program, and prints it if it adds behaviour and there is a `report`. */
static bool adds_behaviour(const Answer *original, Program *optimised, const char *pass,
                           Soundness *tally, FILE *report) {
    Answer answer = ask_bubbly(optimised);
    const bool adds = answer.undefined.length > 0 ||
                      !outcome_set_includes(&original->permitted, &answer.permitted);
    tally->undecided += !adds && !answer.exact;
    if (adds && report) {
        Text text = {0};
        print_program(&text, optimised);
        fprintf(report, "// %s adds behaviour:\n%s\n", pass, text_string(&text));
        text_free(&text);
    }
    answer_free(&answer);
    program_free(optimised);
    return adds;
}

static void check_pass(const Program *program, const Answer *original, Pass pass, Soundness *tally,
                       FILE *report) {
    const Applications applications = optimise_applications(program, pass);
    for (size_t i = 0; i < applications.count; i++) {
        const Application application = applications.items[i];
        tally->applications[pass]++;
        if (application.hazardous)
            tally->hazards_met[pass] +=
                adds_behaviour(original, optimise_apply(program, application), "", tally, NULL);
        else
            tally->unsound += adds_behaviour(original, optimise_apply(program, application),
                                             pass_name(pass), tally, report);
    }
    free(applications.items);
}

/* Returns whether something was unsound. Anything may be done to an undefined program. */
static bool check_program(const Program *program, Soundness *tally, FILE *report) {
    const uint32_t unsound = tally->unsound;
    Answer original = ask_bubbly(program);
    if (original.exact && original.undefined.length == 0) {
        tally->programs++;
        for (Pass pass = 0; pass <= PASS_READ_INTRODUCTION; pass++)
            check_pass(program, &original, pass, tally, report);
        tally->unsound += adds_behaviour(&original, optimise_program(program, NULL, NULL),
                                         "optimise_program", tally, report);
    }
    answer_free(&original);
    return tally->unsound > unsound;
}

static bool is_unsound(const Program *program, void *report) {
    return check_program(program, &(Soundness){0}, report);
}

static void report_shrunk(const char *text, FILE *report) {
    char *shrunk = shrink_program(text, is_unsound, NULL);
    Program *program = must_parse(shrunk);
    fputs(shrunk, report);
    is_unsound(program, report);
    program_free(program);
    free(shrunk);
}

Soundness check_optimisations(uint64_t seed, uint32_t count, FILE *report) {
    Soundness tally = {0};
    while (tally.programs < count) {
        char *text = random_program(seed++, SMALL_PROGRAMS(USE_EVERYTHING));
        Program *program = must_parse(text);
        if (check_program(program, &tally, NULL))
            report_shrunk(text, report);
        program_free(program);
        free(text);
    }
    return tally;
}
