#include "harness/cli/command.h"

#include <stdio.h>
#include <string.h>

#include "backends/host/files.h"
#include "harness/config/quantity.h"

ExitCode exit_worse(ExitCode a, ExitCode b) {
    if (a == EXIT_CONFORMS || b == EXIT_CONFORMS)
        return a == EXIT_CONFORMS ? b : a;
    return a < b ? a : b;
}

ExitCode complain(ExitCode code, const char *format, ...) {
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&message, format, arguments);
    va_end(arguments);
    fflush(stdout);
    fprintf(stderr, "fenceline: %s\n", text_string(&message));
    text_free(&message);
    return code;
}

const char *invocation_value(const Invocation *invocation, const char *flag) {
    for (size_t i = invocation->flags.count; i > 0; i--)
        if (strcmp(invocation->flags.items[i - 1], flag) == 0)
            return invocation->values.items[i - 1];
    return NULL;
}

bool invocation_count(const Invocation *invocation, const char *flag, uint64_t most,
                      uint64_t *count, Error *error) {
    const char *text = invocation_value(invocation, flag);
    if (text && (!parse_count(text, count) || *count > most))
        return FAIL(error, "%s: '%s' is not a whole number up to %s", flag, text,
                    count_phrase(most).text);
    return true;
}

ExitCode invocation_deliver(const Invocation *invocation, const Text *text) {
    const char *path = invocation_value(invocation, "--out");
    Error error;
    if (!path || strcmp(path, "-") == 0)
        fwrite(text_string(text), 1, text->length, stdout);
    else if (!file_write(path, text->bytes, text->length, &error))
        return complain(EXIT_BAD_INPUT, "%s", error.message);
    return EXIT_CONFORMS;
}
