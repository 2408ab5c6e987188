/* A folder that builds and runs a test with make and a C compiler alone. */
#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"
#include "backends/toolchain/internal.h"
#include "backends/toolchain/runtime.h"
#include "model/support/alloc.h"

/* One word for the shell, as the value of a variable of make's. A line break becomes a space. */
static void quote_word(Text *out, const char *word) {
    static const char harmless[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=_";
    if (*word && word[strspn(word, harmless)] == '\0') {
        text_append(out, word);
        return;
    }
    text_append_char(out, '\'');
    for (; *word; word++) {
        const char *escape = *word == '\''   ? "'\\''"
                             : *word == '$'  ? "$$"
                             : *word == '#'  ? "\\#"
                             : *word == '\n' ? " "
                                             : NULL;
        text_append_bytes(out, escape ? escape : word, escape ? strlen(escape) : 1);
    }
    text_append_char(out, '\'');
}

static void assign(Text *out, const char *variable, const char *const *words) {
    text_printf(out, "%s =", variable);
    for (; *words; words++) {
        text_append_char(out, ' ');
        quote_word(out, *words);
    }
    text_append_char(out, '\n');
}

static void write_makefile(const Toolchain *toolchain, const char *source_name,
                           const char *const *arguments, Text *out) {
    text_append(out, "# `make` builds the test, and `make run` runs it.\n");
    if (toolchain->is_foreign)
        text_printf(out, "# On a real %s machine: make run CC=cc EMULATOR=\n",
                    toolchain->backend->target->name);
    text_append_char(out, '\n');
    assign(out, "CC", (const char *const[]){toolchain->compiler, NULL});
    assign(out, "TEST_FLAGS", toolchain->flags);
    assign(out, "RUNTIME_FLAGS", runtime_flags);
    assign(out, "LDFLAGS", (const char *const[]){toolchain->is_foreign ? "-static" : NULL, NULL});
    assign(out, "EMULATOR", (const char *const[]){toolchain_emulator(toolchain), NULL});
    assign(out, "ARGS", arguments);
    text_printf(out,
                "\n.PHONY: run\n\n"
                "test: %s runtime.o\n\t$(CC) $(TEST_FLAGS) $(LDFLAGS) -o $@ $^ -pthread\n\n"
                "runtime.o: $(wildcard runtime/*.c)\n"
                "\tprintf '#include \"%%s\"\\n' $^ | $(CC) $(RUNTIME_FLAGS) -I. -x c -c -o $@ -\n\n"
                "run: test\n\t$(EMULATOR) ./test $(ARGS)\n",
                source_name);
}

static bool write_into(const char *folder, const char *name, const Text *text, Error *error) {
    char *path = xformat("%s/%s", folder, name);
    const bool ok = file_write(path, text->bytes, text->length, error);
    free(path);
    return ok;
}

bool toolchain_export(const Toolchain *toolchain, const Text *source, const Text *description,
                      const char *const *arguments, const char *folder, Error *error) {
    const char *source_name = toolchain->backend->mapping ? "test.s" : "test.c";
    char *runtime = xformat("%s/runtime", folder);
    Text unit = {0}, makefile = {0};
    toolchain_unit(toolchain, source, description, &unit);
    write_makefile(toolchain, source_name, arguments, &makefile);
    const bool ok = write_into(folder, source_name, &unit, error) &&
                    write_into(folder, "Makefile", &makefile, error) &&
                    runtime_write_sources(runtime, error);
    text_free(&unit);
    text_free(&makefile);
    free(runtime);
    return ok;
}
