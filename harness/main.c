/* Picks the command, and gives it its settings and arguments. */
#include <malloc.h>
#include <stdio.h>
#include <string.h>

#include "harness/cli/flags.h"
#include "harness/cli/help.h"
#include "harness/config/suggest.h"

extern const Command run_command, outcomes_command, explain_command, compile_command,
    verify_command, generate_command, compare_command, report_command, upload_command,
    doctor_command;

static const Command *const commands[] = {&run_command,
                                          &outcomes_command,
                                          &explain_command,
                                          &compile_command,
                                          &verify_command,
                                          &generate_command,
                                          &compare_command,
                                          &report_command,
                                          &upload_command,
                                          &doctor_command,
                                          NULL};

static const Command *find_command(const char *name) {
    Suggestion suggestion = {.typed = name};
    for (const Command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        suggestion_offer(&suggestion, (*command)->name);
    }
    complain(EXIT_BAD_INPUT, "unknown command '%s'%s\nTry 'fenceline --help'.", name,
             suggestion.hint);
    return NULL;
}

static ExitCode invoke(const Command *command, StringList words) {
    Invocation invocation;
    Error error;
    const ExitCode code = invocation_read(&invocation, command, words, &error)
                              ? command->run(&invocation)
                              : complain(EXIT_BAD_INPUT, "%s", error.message);
    invocation_free(&invocation);
    return code;
}

static ExitCode dispatch(StringList words) {
    if (words.count == 0) {
        help_overview(stderr, commands);
        return EXIT_BAD_INPUT;
    }
    const char *first = words.items[0];
    const StringList rest = {words.items + 1, words.count - 1};
    if (strcmp(first, "--version") == 0) {
        puts("fenceline " FENCELINE_VERSION);
        return EXIT_CONFORMS;
    }
    const bool help_first =
        strcmp(first, "help") == 0 || asks_for_help((StringList){words.items, 1});
    if (help_first && rest.count == 0) {
        help_overview(stdout, commands);
        return EXIT_CONFORMS;
    }
    const Command *command = find_command(help_first ? rest.items[0] : first);
    if (!command)
        return EXIT_BAD_INPUT;
    if (!help_first && !asks_for_help(rest))
        return invoke(command, rest);
    help_command(stdout, command);
    return EXIT_CONFORMS;
}

/* Left to itself, glibc comes to keep even large freed blocks, and one search's tables would then
 * count against the next one's memory. */
static void return_large_blocks(void) {
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
    mallopt(M_TRIM_THRESHOLD, 4 << 20);
}

int main(int count, char **words) {
    return_large_blocks();
    ExitCode code = dispatch((StringList){(const char *const *)words + 1, (size_t)count - 1});
    if (fflush(stdout) != 0 || ferror(stdout))
        code = exit_worse(code, complain(EXIT_INCOMPLETE, "cannot write the standard output"));
    return (int)code;
}
