#include "backends/toolchain/command_line.h"

#include "backends/host/process.h"

enum {
    COMPILER_SECONDS = 300
};

void command_add_all(CommandLine *command, const char *const *words) {
    for (; *words; words++)
        VECTOR_PUSH(*command, *words);
    VECTOR_PUSH(*command, NULL);
    command->count--;
}

bool command_run(const CommandLine *command, const Text *input, Text *output, Error *error) {
    const Process process = {
        .arguments = command->items, .input = input, .timeout = COMPILER_SECONDS};
    return process_run(&process, output, error);
}
