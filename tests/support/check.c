#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "model/lang/parse.h"

/* cmocka's failure does not return, but does not say so to the compiler. */
static _Noreturn void fail_with(const Error *error) {
    fail_msg("%s", error->message);
    abort();
}

Program *must_parse(const char *text) {
    Error error;
    Program *program = parse_litmus("test.litmus", text, strlen(text), DEFAULT_UNROLL, &error);
    if (!program)
        fail_with(&error);
    return program;
}

Program *must_parse_file(const char *path) {
    Error error;
    Program *program = parse_litmus_file(path, DEFAULT_UNROLL, &error);
    if (!program)
        fail_with(&error);
    return program;
}

const Model *must_find_model(const char *name) {
    Error error;
    const Model *model = model_find(name, &error);
    if (!model)
        fail_with(&error);
    return model;
}

Answer must_answer_exactly(const char *model, const Program *program) {
    const Query query = {.program = program, .limits = GENEROUS};
    const Answer answer = model_ask(must_find_model(model), &query);
    if (!answer.exact)
        fail_msg("%s has no exact answer under %s: %s%s", program->name, model,
                 text_string(&answer.skipped), text_string(&answer.note));
    return answer;
}

bool condition_reached(const Program *program, const OutcomeSet *set) {
    for (uint32_t i = 0; i < outcome_set_count(set); i++)
        if (prop_holds(program->condition, outcome_set_row(set, i)))
            return true;
    return false;
}

char *rows_text(const Program *program, const OutcomeSet *set) {
    Text text = {0};
    uint32_t *sorted = outcome_set_sorted(set);
    for (uint32_t i = 0; i < outcome_set_count(set); i++) {
        outcome_format(&text, program, outcome_set_row(set, sorted[i]));
        text_append_char(&text, '\n');
    }
    free(sorted);
    return text_take(&text);
}

void assert_contains(const char *text, const char *part) {
    if (!strstr(text, part))
        fail_msg("expected \"%s\" in:\n%s", part, text);
}

void skip_unless_present(const char *path) {
    if (access(path, R_OK) != 0) {
        print_message("%s is absent\n", path);
        skip();
    }
}
