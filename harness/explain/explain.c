/* fenceline explain: how a permitted outcome comes about, or what keeps a forbidden one away. */
#include "harness/cli/suite.h"
#include "harness/config/quantity.h"
#include "harness/explain/weaken.h"
#include "harness/oracle/oracle.h"
#include "model/lang/parse.h"
#include "model/lang/print.h"

typedef struct Question {
    const Config *config;
    const Model *model;
    const Program *program;
    const Prop *wanted;
    WitnessFormat format;
    Text prose, drawing;
} Question;

static ExitCode explain_permitted(Question *question, const Value *outcome) {
    const Model *model = question->model;
    Text *prose = &question->prose;
    text_printf(prose, "%s: %s permits ", question->program->name, model->name);
    outcome_format(prose, question->program, outcome);
    text_append(prose, "\n\n");
    const Query query = {.program = question->program, .limits = config_limits(question->config)};
    if (model->witness(model, &query, outcome, question->format,
                       question->format == WITNESS_DOT ? &question->drawing : prose))
        return EXIT_CONFORMS;
    text_append(prose, "The budget ran out before a witness was found; --model-time and "
                       "--model-memory raise it.\n");
    return EXIT_INCOMPLETE;
}

static ExitCode explain_absent(Question *question, const Answer *answer) {
    Text *prose = &question->prose;
    const bool undefined = answer->undefined.length > 0;
    text_printf(prose, "%s: %s %s ", question->program->name, question->model->name,
                undefined       ? "has no execution that gives"
                : answer->exact ? "forbids"
                                : "leaves undecided");
    print_prop(prose, question->program, question->wanted);
    if (!answer->exact) {
        text_printf(prose, "\n\nThe search gave only a lower bound: %s.\n",
                    text_string(&answer->note));
        return undefined ? EXIT_CONFORMS : EXIT_INCOMPLETE;
    }
    text_printf(prose, "\n\nThe search was exhaustive: %s states, and %s permitted outcomes.\n",
                count_phrase(answer->states).text,
                count_phrase(outcome_set_count(&answer->permitted)).text);
    if (!undefined) {
        text_append(prose, "The outcome is forbidden.\n");
        explain_weakenings(prose, question->config, question->model, question->program,
                           question->wanted);
    }
    return EXIT_CONFORMS;
}

/* Of the outcomes asked about, one that no interleaving gives teaches the most. */
static const Value *choose_outcome(const Question *question, const OutcomeSet *permitted) {
    const uint32_t first = first_satisfying(permitted, question->wanted);
    if (first == KEY_ABSENT)
        return NULL;
    const Value *chosen = outcome_set_row(permitted, first);
    Answer ordinary = oracle_ask(question->config, model_interleaving(), question->program);
    for (uint32_t i = 0; ordinary.exact && outcome_set_has(&ordinary.permitted, chosen) &&
                         i < outcome_set_count(permitted);
         i++) {
        const Value *outcome = outcome_set_row(permitted, i);
        if (prop_holds(question->wanted, outcome) && !outcome_set_has(&ordinary.permitted, outcome))
            chosen = outcome;
    }
    answer_free(&ordinary);
    return chosen;
}

static ExitCode answer_question(Question *question) {
    Answer answer = oracle_ask(question->config, question->model, question->program);
    ExitCode code = EXIT_CONFORMS;
    if (answer.undefined.length > 0)
        text_printf(&question->prose, "%s is undefined, so anything may happen: %s\n\n",
                    question->program->name, text_string(&answer.undefined));
    const Value *outcome = choose_outcome(question, &answer.permitted);
    if (answer.skipped.length > 0)
        text_printf(&question->prose, "%s skipped: %s\n", question->program->name,
                    text_string(&answer.skipped));
    else
        code = outcome ? explain_permitted(question, outcome) : explain_absent(question, &answer);
    answer_free(&answer);
    return code;
}

/* With nothing to draw, the drawing is the prose in a box. */
static void draw_prose(Question *question) {
    text_append(&question->drawing,
                "digraph explanation {\n  note [shape=box, fontname=monospace, label=\"");
    for (const char *at = text_string(&question->prose); *at; at++) {
        if (*at == '"' || *at == '\\' || *at == '\n')
            text_append_char(&question->drawing, '\\');
        text_append_bytes(&question->drawing, *at == '\n' ? "l" : at, 1);
    }
    text_append(&question->drawing, "\"];\n}\n");
}

/* By default, what the test's author asked about: for `forall`, a counterexample. */
static const Prop *choose_subject(const Invocation *invocation, const Program *program,
                                  Arena *arena, Error *error) {
    const char *text = invocation->arguments.count > 1 ? invocation->arguments.items[1]
                                                       : invocation_value(invocation, "--outcome");
    if (text)
        return parse_outcome_condition(program, text, arena, error);
    if (program->quantifier != QUANTIFIER_FORALL)
        return program->condition;
    return arena_copy(arena, &(Prop){.kind = PROP_NOT, .left = program->condition}, sizeof(Prop));
}

static ExitCode explain_outcome(const Invocation *invocation, const Model *model,
                                const Program *program) {
    Arena arena = {0};
    Error error;
    Question question = {.config = &invocation->config,
                         .model = model,
                         .program = program,
                         .wanted = choose_subject(invocation, program, &arena, &error),
                         .format =
                             invocation_value(invocation, "--dot") ? WITNESS_DOT : WITNESS_TEXT};
    ExitCode code = question.wanted ? answer_question(&question)
                                    : complain(EXIT_BAD_INPUT, "%s", error.message);
    if (question.wanted) {
        if (question.format == WITNESS_DOT && question.drawing.length == 0)
            draw_prose(&question);
        code = exit_worse(code, invocation_deliver(invocation, question.format == WITNESS_DOT
                                                                   ? &question.drawing
                                                                   : &question.prose));
    }
    text_free(&question.prose);
    text_free(&question.drawing);
    arena_free(&arena);
    return code;
}

static ExitCode walk(const Config *config, const Model *model, const Program *program) {
    if (!model->step)
        return complain(EXIT_BAD_INPUT, "--step: %s has no steps to pick from; bubbly has",
                        model->name);
    Text refusal = {0};
    const bool defined = model_defines(model, program, &refusal);
    if (defined)
        model->step(model, &(Query){.program = program, .limits = config_limits(config)}, stdin,
                    stdout);
    else
        printf("%s skipped: %s\n", program->name, text_string(&refusal));
    text_free(&refusal);
    return EXIT_CONFORMS;
}

static ExitCode explain(const Invocation *invocation) {
    const Config *config = &invocation->config;
    if (invocation->arguments.count < 1 || invocation->arguments.count > 2)
        return complain(EXIT_BAD_INPUT, "explain takes one file, and perhaps an outcome");
    if (config->models.count > 1 && invocation_value(invocation, "--model"))
        return complain(EXIT_BAD_INPUT, "explain takes one model");
    Program *program = load_test(config, invocation->arguments.items[0]);
    if (!program)
        return EXIT_BAD_INPUT;
    const Model *model = config_model(config, 0);
    const ExitCode code = invocation_value(invocation, "--step")
                              ? walk(config, model, program)
                              : explain_outcome(invocation, model, program);
    program_free(program);
    return code;
}

const Command explain_command = {
    .name = "explain",
    .arguments = "FILE [OUTCOME]",
    .summary = "Show how a model reaches an outcome, or what would permit a forbidden one",
    .details =
        "The outcome is a condition, or a state copied from a histogram. By default it is the\n"
        "test's own condition; for `forall`, a counterexample to it.\n",
    .examples =
        "  fenceline explain litmus/thesis/LB.litmus\n"
        "  fenceline explain litmus/thesis/SB.litmus --outcome '0:r1=0; 1:r2=1;'\n"
        "  fenceline explain litmus/thesis/causality-01.litmus --dot | dot -Tsvg >witness.svg\n"
        "  fenceline explain litmus/thesis/LB.litmus --step\n",
    .settings =
        (const char *const[]){"models", "unroll", "model_time", "model_memory", "cache", NULL},
    .options =
        (const Option[]){{"--outcome", "OUTCOME", "the outcome to explain", NULL},
                         {"--dot", NULL, "draw the witness for Graphviz", NULL},
                         {"--step", NULL, "list the enabled steps, and pick one or go back", NULL},
                         {"--out", "FILE", "write there, not to the standard output", "-o"},
                         {0}},
    .run = explain,
};
