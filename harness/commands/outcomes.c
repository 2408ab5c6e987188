/* fenceline outcomes: permitted sets, in herd7's log format. */
#include <inttypes.h>
#include <stdlib.h>

#include "harness/cli/suite.h"
#include "harness/oracle/oracle.h"
#include "harness/store/condition_tally.h"
#include "model/lang/print.h"

static ConditionTally print_states(Text *out, const Program *program, const OutcomeSet *set) {
    ConditionTally tally = {.quantifier = program->quantifier};
    text_printf(out, "Test %s %s\nStates %" PRIu32 "\n", program->name, tally_kind(&tally),
                outcome_set_count(set));
    uint32_t *sorted = outcome_set_sorted(set);
    for (uint32_t i = 0; i < outcome_set_count(set); i++) {
        const Value *row = outcome_set_row(set, sorted[i]);
        outcome_format(out, program, row);
        text_append_char(out, '\n');
        ++*(prop_holds(program->condition, row) ? &tally.holds : &tally.fails);
    }
    free(sorted);
    return tally;
}

static void print_block(Text *out, const Program *program, const Answer *answer) {
    const ConditionTally tally = print_states(out, program, &answer->permitted);
    const bool undefined = answer->undefined.length > 0;
    /* What a lower bound lacks proves nothing, so it never reads as Never or Always. */
    const bool has_witness =
        program->quantifier == QUANTIFIER_EXISTS ? tally.holds > 0 : tally_negative(&tally) > 0;
    const char *result = undefined                        ? "Undef"
                         : !answer->exact && !has_witness ? "Undecided"
                         : tally_validates(&tally)        ? "Ok"
                                                          : "No";
    const char *observation =
        answer->exact || (tally.holds && tally.fails) ? tally_observation(&tally) : "Undecided";
    text_printf(out, "%s%s\nWitnesses\nPositive: %" PRIu64 " Negative: %" PRIu64 "\n",
                answer->loop_bound ? "Loop " : "", result, tally_positive(&tally),
                tally_negative(&tally));
    if (undefined)
        text_append(out, "Flag *undef*\n");
    if (answer->deadlocks)
        text_append(out, "Flag deadlock\n");
    if (!answer->exact)
        text_append(out, "Flag lower-bound\n");
    text_append(out, "Condition ");
    print_condition(out, program);
    text_printf(out, "\nObservation %s %s %" PRIu64 " %" PRIu64 "\n", program->name, observation,
                tally.holds, tally.fails);
    if (undefined)
        text_printf(out, "Undefined: %s\n", text_string(&answer->undefined));
    if (!answer->exact)
        text_append(
            out,
            "Note: this set is a lower bound; --model-time and --model-memory set the budget\n");
    if (answer->note.length > 0)
        text_printf(out, "Note: %s\n", text_string(&answer->note));
}

static ExitCode print_outcomes(const Program *program, const Config *config, void *context,
                               Text *out) {
    (void)context;
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < config->models.count; i++) {
        const Model *model = config_model(config, i);
        Answer answer = oracle_ask(config, model, program);
        if (answer.skipped.length > 0) {
            text_printf(out, "%s skipped: %s\n", program->name, text_string(&answer.skipped));
        } else {
            print_block(out, program, &answer);
            /* An undefined program permits everything, however much of it was listed. */
            code = answer.exact || answer.undefined.length > 0 ? code : EXIT_INCOMPLETE;
        }
        if (config->models.count > 1)
            text_printf(out, "Model: %s\n", model->name);
        text_append_char(out, '\n');
        answer_free(&answer);
    }
    return code;
}

static ExitCode outcomes(const Invocation *invocation) {
    if (invocation->arguments.count == 0)
        return complain(EXIT_BAD_INPUT, "outcomes needs a file, a folder or an @list");
    return for_each_test(&invocation->config, invocation->arguments, print_outcomes, NULL);
}

const Command outcomes_command = {
    .name = "outcomes",
    .arguments = "PATH...",
    .summary = "List the outcomes that a model permits, in herd7's log format",
    .details = "A PATH is a file, a folder or an @list. Witnesses count outcomes, not executions.\n"
               "A search that runs out of budget gives a lower bound, says so, and exits with 3.\n",
    .examples = "  fenceline outcomes litmus/thesis/SB.litmus\n"
                "  fenceline outcomes litmus/classic --model rc11\n",
    .settings = (const char *const[]){"models", "unroll", "model_time", "model_memory", "jobs",
                                      "cache", NULL},
    .run = outcomes,
};
