/* What a description tells a binary: its condition, its filter and its forbidden outcomes. */
#include <stdlib.h>

#include "backends/describe.h"
#include "backends/host/files.h"
#include "backends/host/process.h"
#include "backends/toolchain/toolchain.h"
#include "tests/support/check.h"

/* It always ends with x=-1 and y=2. */
static const char body[] = "C two:words\n{ y = 2; }\nP0(int *x, int *y) { *x = 1 - *y; }\n"
                           "locations [x; y]\n";

static void build(const Program *program, const OutcomeSet *forbidden, const char *folder,
                  const char *path) {
    Error error;
    Backend *backend = backend_open(backend_default_name(), &(BackendOptions){0}, &error);
    Code *code = backend_compile(backend, program, &error);
    Text source = {0}, description = {0};
    code_emit_source(code, &source);
    describe_test(&description, program, forbidden);
    Toolchain *toolchain = NULL;
    const ToolchainRequest request = {.backend = backend, .scratch = folder};
    if (toolchain_open(&request, &toolchain, &error) != TOOLCHAIN_READY ||
        !toolchain_build(toolchain, &source, &description, path, &error))
        fail_msg("%s", error.message);
    toolchain_close(toolchain);
    text_free(&source);
    text_free(&description);
    code_free(code);
    backend_close(backend);
}

/* `ending` is part of the error, or NULL when the binary must exit with 0. */
static void check_output(const char *clauses, const Value *forbidden_row, const char *expected,
                         const char *ending) {
    char *text = xformat("%s%s\n", body, clauses);
    Program *program = must_parse(text);
    OutcomeSet forbidden = outcome_set_new(program);
    if (forbidden_row)
        outcome_set_add(&forbidden, forbidden_row);
    Error error;
    char *folder = folder_make_temporary(&error), *path = xformat("%s/test", folder);
    build(program, &forbidden, folder, path);

    Text output = {0};
    const Process process = {(const char *const[]){path, "--iterations", "10", NULL},
                             .timeout = 600};
    assert_int_equal(process_run(&process, &output, &error), ending == NULL);
    assert_contains(text_string(&output), expected);
    if (ending)
        assert_contains(error.message, ending);

    text_free(&output);
    folder_remove(folder);
    free(path);
    free(folder);
    outcome_set_free(&forbidden);
    program_free(program);
    free(text);
}

TEST(a_forbidden_outcome_is_marked_and_fails_the_binary) {
    check_output("", (Value[]){-1, 2}, "FORBIDDEN outcome x=-1; y=2; seen 10 times", "status 1");
    check_output("", (Value[]){-1, 3}, "10    :>x=-1; y=2;\nOk", NULL);
}

TEST(the_condition_is_judged_as_litmus7_does) {
    check_output("exists (x=-1 /\\ ~(y=3 \\/ x=y))", NULL,
                 "Test two:words Allowed\nHistogram (1 states)\n10    *>x=-1; y=2;\nOk\n", NULL);
    check_output("~exists (y=2)", NULL, "No\n\nWitnesses\nPositive: 0, Negative: 10\n", NULL);
    check_output("forall (y=3)", NULL, "10    *>x=-1; y=2;\nNo\n", NULL);
}

TEST(the_filter_rejects_outcomes) {
    check_output("filter (x=0)", NULL, "Discarded 10 iterations that the filter rejected", NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_forbidden_outcome_is_marked_and_fails_the_binary),
        cmocka_unit_test(the_condition_is_judged_as_litmus7_does),
        cmocka_unit_test(the_filter_rejects_outcomes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
