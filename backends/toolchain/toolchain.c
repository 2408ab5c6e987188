#include "backends/toolchain/internal.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backends/host/process.h"
#include "backends/toolchain/command_line.h"
#include "backends/toolchain/runtime.h"

static bool compiles_c(const Toolchain *toolchain) {
    return toolchain->backend->mapping == NULL;
}

/* The first line that a compiler prints for one option, or NULL. The caller frees it. */
static char *ask(const char *compiler, const char *option, Error *error) {
    CommandLine command = {0};
    Text output = {0};
    COMMAND_ADD(&command, compiler, option);
    char *line = NULL;
    if (command_run(&command, NULL, &output, error))
        line = xformat("%.*s", (int)strcspn(text_string(&output), "\n"), text_string(&output));
    text_free(&output);
    free(command.items);
    return line;
}

static bool has_static_libc(const char *compiler) {
    Error ignored;
    char *path = ask(compiler, "-print-file-name=libc.a", &ignored);
    const bool missing = path && !strchr(path, '/');
    free(path);
    return !missing;
}

static bool lacks(const Target *target, const char *what, const char *package, Error *error) {
    return FAIL(error, "%s needs %s, which is not installed (package %s)", target->name, what,
                package);
}

static bool find_tools(Toolchain *toolchain, bool will_run, Error *error) {
    const Target *target = toolchain->backend->target;
    if (!toolchain->is_foreign) {
        toolchain->system_compiler = process_exists("cc") ? "cc" : "gcc";
        return process_exists(toolchain->system_compiler) ||
               lacks(target, "a C compiler", "gcc", error);
    }
    toolchain->system_compiler = target->cross_compiler;
    if (!process_exists(target->cross_compiler))
        return lacks(target, target->cross_compiler, target->compiler_package, error);
    if (!has_static_libc(target->cross_compiler))
        return lacks(target, "its C library", target->libc_package, error);
    return !will_run || process_exists(target->emulator) ||
           lacks(target, target->emulator, "qemu-user", error);
}

/* gold links a test in about two thirds of the time that the default linker takes. */
static bool has_gold(const char *compiler) {
    const char *dash = strrchr(compiler, '-');
    char *linker = xformat("%.*sld.gold", dash ? (int)(dash + 1 - compiler) : 0, compiler);
    const bool exists = process_exists(linker);
    free(linker);
    return exists;
}

static bool prepare_runtime(Toolchain *toolchain, const ToolchainRequest *request, Error *error) {
    const Target *target = toolchain->backend->target;
    toolchain->version = ask(toolchain->system_compiler, "--version", error);
    toolchain->runtime = xformat("%s/runtime-%s.o", request->scratch, target->name);
    const RuntimeRequest runtime = {target, toolchain->system_compiler, toolchain->version,
                                    request->scratch, request->cache};
    return (toolchain->version && runtime_write_object(&runtime, toolchain->runtime, error)) ||
           FAIL(error, "cannot build the runtime for %s: %s", target->name, error->message);
}

static bool builds_a_program(const Toolchain *toolchain, const char *scratch, Error *error) {
    char *path = xformat("%s/cc-probe", scratch);
    Text source = {0};
    text_append(&source,
                "#include <stdatomic.h>\nvoid (*const fenceline_threads[])(void) = {0};\n");
    const bool ok = toolchain_build(toolchain, &source, &(Text){0}, path, error) &&
                    (process_exists(path) || FAIL(error, "it succeeded, but made no program"));
    unlink(path);
    text_free(&source);
    free(path);
    return ok;
}

/* A mistake in the compiler's name or flags shows here once, rather than at every test. */
static bool adopt_users_compiler(Toolchain *toolchain, const char *scratch, Error *error) {
    const Backend *backend = toolchain->backend;
    if (backend->cc && strcmp(backend->cc, "cc") != 0)
        toolchain->compiler = backend->cc;
    toolchain->flags = backend->cc_flags;
    char *version = ask(toolchain->compiler, "--version", error);
    Text line = {0};
    text_append(&line, version ? version : toolchain->compiler);
    for (const char *const *flag = toolchain->flags; *flag; flag++)
        text_printf(&line, " %s", *flag);
    free(version);
    free(toolchain->version);
    toolchain->version = text_take(&line);
    return builds_a_program(toolchain, scratch, error) ||
           FAIL(error, "back end \"cc\" cannot build for %s (check cc.command and cc.flags): %s",
                backend->target->name, error->message);
}

static ToolchainState prepare(Toolchain *toolchain, const ToolchainRequest *request, Error *error) {
    if (!find_tools(toolchain, request->will_run, error))
        return TOOLCHAIN_MISSING;
    toolchain->compiler = toolchain->system_compiler;
    toolchain->has_gold = !compiles_c(toolchain) && has_gold(toolchain->compiler);
    const bool ok =
        prepare_runtime(toolchain, request, error) &&
        (!compiles_c(toolchain) || adopt_users_compiler(toolchain, request->scratch, error));
    return ok ? TOOLCHAIN_READY : TOOLCHAIN_BROKEN;
}

ToolchainState toolchain_open(const ToolchainRequest *request, Toolchain **toolchain,
                              Error *error) {
    static const char *const no_flags[] = {NULL};
    Toolchain *opened = xmalloc(sizeof *opened);
    *opened = (Toolchain){.backend = request->backend,
                          .is_foreign = request->backend->target != target_host(),
                          .flags = no_flags};
    const ToolchainState state = prepare(opened, request, error);
    if (state == TOOLCHAIN_READY)
        *toolchain = opened;
    else
        toolchain_close(opened);
    return state;
}

void toolchain_close(Toolchain *toolchain) {
    if (!toolchain)
        return;
    free(toolchain->version);
    free(toolchain->runtime);
    free(toolchain);
}

const char *toolchain_emulator(const Toolchain *toolchain) {
    return toolchain->is_foreign ? toolchain->backend->target->emulator : NULL;
}

const char *toolchain_version(const Toolchain *toolchain) {
    return toolchain->version;
}

/* As string literals, one for each line, which C and the assembler read alike. */
static void quote_lines(Text *out, const char *prefix, const Text *text) {
    text_printf(out, "%s\"", prefix);
    for (size_t at = 0; at < text->length; at++) {
        const unsigned char byte = (unsigned char)text->bytes[at];
        if (byte == '\n')
            text_printf(out, "\\n\"\n%s\"", prefix);
        else if (byte < ' ' || byte > '~' || strchr("\"\\?", byte))
            text_printf(out, "\\%03o", byte);
        else
            text_append_char(out, (char)byte);
    }
    text_append_char(out, '"');
}

void toolchain_unit(const Toolchain *toolchain, const Text *source, const Text *description,
                    Text *out) {
    text_append_bytes(out, source->bytes, source->length);
    if (compiles_c(toolchain)) {
        text_append(out, "\n_Alignas(8) const char fenceline_description[] =\n");
        quote_lines(out, "    ", description);
        text_append(out, ";\n");
    } else {
        text_append(out,
                    "\n    .section .rodata\n    .p2align 3\n    .globl fenceline_description\n"
                    "fenceline_description:\n");
        quote_lines(out, "    .ascii ", description);
        text_append(out, "\n    .byte 0\n");
    }
}

static CommandLine start_command(const Toolchain *toolchain) {
    CommandLine command = {0};
    COMMAND_ADD(&command, toolchain->compiler);
    command_add_all(&command, toolchain->flags);
    COMMAND_ADD(&command, "-x", compiles_c(toolchain) ? "c" : "assembler", "-");
    return command;
}

/* gold is no longer maintained, and may not know this system's libraries. */
static bool link_with_gold(CommandLine *command, const Text *unit) {
    Error ignored;
    COMMAND_ADD(command, "-fuse-ld=gold");
    const bool ok = command_run(command, unit, NULL, &ignored);
    command->items[--command->count] = NULL;
    return ok;
}

bool toolchain_build(const Toolchain *toolchain, const Text *source, const Text *description,
                     const char *output, Error *error) {
    Text unit = {0};
    toolchain_unit(toolchain, source, description, &unit);
    CommandLine command = start_command(toolchain);
    COMMAND_ADD(&command, "-x", "none", toolchain->runtime, "-pthread", "-o", output);
    if (toolchain->is_foreign)
        COMMAND_ADD(&command, "-static");
    const bool ok = (toolchain->has_gold && link_with_gold(&command, &unit)) ||
                    command_run(&command, &unit, NULL, error);
    free(command.items);
    text_free(&unit);
    return ok;
}

bool toolchain_assembly(const Toolchain *toolchain, const Text *source, Text *out, Error *error) {
    if (!compiles_c(toolchain)) {
        text_append_bytes(out, source->bytes, source->length);
        return true;
    }
    CommandLine command = start_command(toolchain);
    COMMAND_ADD(&command, "-S", "-o", "-");
    const bool ok = command_run(&command, source, out, error);
    free(command.items);
    return ok;
}
