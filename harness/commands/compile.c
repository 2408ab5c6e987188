/* fenceline compile: one test as assembly, as an architecture's litmus file, or as a binary. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/campaign/rig.h"
#include "harness/cli/suite.h"
#include "model/optimise/optimise.h"
#include "model/support/alloc.h"

typedef enum Form {
    FORM_ASM,
    FORM_LITMUS,
    FORM_EXE,
    FORM_LISTING,
    FORM_UNKNOWN
} Form;

static Form find_form(const char *name) {
    static const char *const names[] = {"asm", "litmus", "exe", "listing"};
    Form form = FORM_ASM;
    while (name && form < FORM_UNKNOWN && strcmp(name, names[form]) != 0)
        form++;
    return form;
}

/* "dir/SB.litmus" gives "SB.exe" in the working folder. */
static char *default_binary(const char *path) {
    const char *name = basename(path), *dot = strrchr(name, '.');
    return xformat("./%.*s.exe", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)),
                   name);
}

static ExitCode build_binary(const Invocation *invocation, const Rig *rig, const Program *program,
                             const Text *source) {
    const char *chosen = invocation_value(invocation, "--out");
    if (chosen && strcmp(chosen, "-") == 0)
        return complain(EXIT_BAD_INPUT, "--emit exe writes a file, not the standard output");
    char *output = chosen ? xstrdup(chosen) : default_binary(program->path);
    Error error;
    ExitCode code = EXIT_CONFORMS;
    if (!rig_build(rig, program, source, output, &error))
        code = complain(EXIT_BAD_INPUT, "%s", error.message);
    else if (!chosen)
        printf("%s\n", output);
    free(output);
    return code;
}

/* For the forms that take a toolchain. */
static ExitCode translate(const Invocation *invocation, const Program *program, const Text *source,
                          Form form) {
    Rig rig;
    rig_open(&rig, &invocation->config, invocation->config.backends.items[0], RIG_TO_BUILD);
    Text assembly = {0};
    ExitCode code;
    if (rig.state != TOOLCHAIN_READY)
        code = complain(rig.state == TOOLCHAIN_MISSING ? EXIT_INCOMPLETE : EXIT_BAD_INPUT, "%s",
                        rig.problem.message);
    else if (form == FORM_EXE)
        code = build_binary(invocation, &rig, program, source);
    else if (toolchain_assembly(rig.toolchain, source, &assembly, &rig.problem))
        code = invocation_deliver(invocation, &assembly);
    else
        code = complain(EXIT_BAD_INPUT, "%s", rig.problem.message);
    text_free(&assembly);
    rig_close(&rig);
    return code;
}

static ExitCode emit(const Invocation *invocation, const Backend *backend, const Program *program,
                     Form form) {
    Error error;
    Code *code = backend_compile(backend, program, &error);
    Text text = {0};
    ExitCode result;
    if (code && form == FORM_LISTING)
        code_emit_listing(code, &text);
    else if (code && form != FORM_LITMUS)
        code_emit_source(code, &text);
    if (!code || (form == FORM_LITMUS && !code_emit_litmus(code, &text, &error)))
        result = complain(EXIT_BAD_INPUT, "%s: %s", program->path, error.message);
    else if (form == FORM_EXE || (form == FORM_ASM && !backend->mapping))
        result = translate(invocation, program, &text, form);
    else
        result = invocation_deliver(invocation, &text);
    text_free(&text);
    code_free(code);
    return result;
}

static ExitCode compile(const Invocation *invocation) {
    const Config *config = &invocation->config;
    const Form form = find_form(invocation_value(invocation, "--emit"));
    if (form == FORM_UNKNOWN)
        return complain(EXIT_BAD_INPUT, "--emit: '%s' is not asm, litmus, exe or listing",
                        invocation_value(invocation, "--emit"));
    if (invocation->arguments.count != 1)
        return complain(EXIT_BAD_INPUT, "compile takes one file");
    if (config->backends.count > 1)
        return complain(EXIT_BAD_INPUT, "compile takes one back end: choose it with --backend");
    const BackendOptions options = config_backend_options(config);
    Error error;
    Backend *backend = backend_open(config->backends.items[0], &options, &error);
    if (!backend)
        return complain(EXIT_BAD_INPUT, "%s", error.message);
    Program *program = load_test(config, invocation->arguments.items[0]);
    Program *optimised = program && config->optimise ? optimise_program(program, NULL, NULL) : NULL;
    const ExitCode code =
        program ? emit(invocation, backend, optimised ? optimised : program, form) : EXIT_BAD_INPUT;
    program_free(optimised);
    program_free(program);
    backend_close(backend);
    return code;
}

const Command compile_command = {
    .name = "compile",
    .arguments = "FILE",
    .summary = "Compile a test to assembly, to an architecture's litmus file or to a binary",
    .details = "A binary runs by itself and prints its histogram; it has a --help of its own.\n"
               "A listing has just each thread's instructions, without the loop around them.\n",
    .examples = "  fenceline compile litmus/thesis/SB.litmus --backend power\n"
                "  fenceline compile litmus/thesis/SB.litmus --backend arm64 --emit litmus -o "
                "SB-arm.litmus\n"
                "  fenceline compile litmus/thesis/SB.litmus --emit exe -o sb && ./sb\n",
    .settings = (const char *const[]){"backends", "target", "optimise", "unroll", "cache",
                                      "cc.command", "cc.flags", NULL},
    .options =
        (const Option[]){
            {"--emit", "FORM", "asm (the default), litmus, exe or listing", NULL},
            {"--out", "OUT", "where to write it (default: the standard output, or NAME.exe)", "-o"},
            {0}},
    .run = compile,
};
