#include "harness/cli/suite.h"

#include <stdio.h>
#include <stdlib.h>

#include "harness/cli/parallel.h"
#include "harness/cli/paths.h"
#include "model/lang/parse.h"
#include "model/lang/print.h"

typedef struct Output {
    Text text, warnings;
    bool unreadable; /* the text is the parser's error */
    ExitCode code;
} Output;

typedef struct Pass {
    const Config *config;
    TestFiles files;
    Output *outputs;
    TestWork *work;
    void *context;
    ExitCode code;
} Pass;

static void work_on_test(size_t index, void *context) {
    const Pass *pass = context;
    Output *output = &pass->outputs[index];
    Error error;
    Program *program =
        parse_litmus_file(pass->files.paths.items[index], (uint32_t)pass->config->unroll, &error);
    output->unreadable = !program;
    if (program) {
        print_warnings(&output->warnings, program);
        output->code = pass->work(program, pass->config, pass->context, &output->text);
    } else {
        text_append(&output->text, error.message);
    }
    program_free(program);
}

/* Frees them. */
static void show_warnings(Text *warnings) {
    if (warnings->length > 0) {
        fflush(stdout);
        fputs(warnings->bytes, stderr);
    }
    text_free(warnings);
}

void warn_about_test(const Program *program) {
    Text warnings = {0};
    print_warnings(&warnings, program);
    show_warnings(&warnings);
}

static void print_output(size_t index, void *context) {
    Pass *pass = context;
    Output *output = &pass->outputs[index];
    show_warnings(&output->warnings);
    if (output->unreadable)
        output->code = complain(EXIT_BAD_INPUT, "%s", text_string(&output->text));
    else
        fputs(text_string(&output->text), stdout);
    pass->code = exit_worse(pass->code, output->code);
    text_free(&output->text);
}

ExitCode for_each_test(const Config *config, StringList paths, TestWork *work, void *context) {
    Pass pass = {.config = config, .work = work, .context = context};
    pass.code = test_files_find(&pass.files, paths);
    pass.outputs = xcalloc(pass.files.paths.count, sizeof *pass.outputs);
    parallel_for(pass.files.paths.count, parallel_width(config), work_on_test, print_output, &pass);
    free(pass.outputs);
    test_files_free(&pass.files);
    return pass.code;
}

Program *load_test(const Config *config, const char *path) {
    Error error;
    Program *program = parse_litmus_file(path, (uint32_t)config->unroll, &error);
    if (program)
        warn_about_test(program);
    else
        complain(EXIT_BAD_INPUT, "%s", error.message);
    return program;
}
