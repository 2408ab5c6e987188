/* A command of the command line: its help, its flags and its entry point. */
#pragma once

#include "harness/config/config.h"

typedef enum ExitCode {
    EXIT_CONFORMS,
    EXIT_VIOLATION,
    EXIT_BAD_INPUT,
    EXIT_INCOMPLETE
} ExitCode;

/* A violation wins over bad input, and bad input over an incomplete answer. */
ExitCode exit_worse(ExitCode a, ExitCode b);

/* A flag that is no setting of config.yaml. */
typedef struct Option {
    const char *flag;  /* "--dot" */
    const char *value; /* what help calls its value, or NULL for a switch */
    const char *help;
    const char *short_flag; /* "-o", or NULL */
} Option;

typedef struct Invocation Invocation;

typedef struct Command {
    const char *name;
    const char *arguments; /* "PATH...", or "" when it takes none */
    const char *summary;   /* one line */
    const char *details;   /* paragraphs, each line ending in a newline; or NULL */
    const char *examples;  /* likewise, indented by two spaces */
    /* The settings that it takes as flags, by key ("models", "upload.url"); ends in NULL. */
    const char *const *settings;
    const Option *options; /* ends in a zeroed entry; or NULL */
    ExitCode (*run)(const Invocation *invocation);
} Command;

struct Invocation {
    Arena arena;
    const Command *command;
    Config config;
    StringList arguments;
    StringList flags, values; /* as they were given, in pairs; a switch's value is "" */
};

/* The last value given for the flag, or NULL when it was not given. */
const char *invocation_value(const Invocation *invocation, const char *flag);

/* Prints "fenceline: MESSAGE" on standard error, and returns `code`. */
ExitCode complain(ExitCode code, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reads the flag's count, which may end in k, M or G, into `*count` if the flag was given. */
bool invocation_count(const Invocation *invocation, const char *flag, uint64_t most,
                      uint64_t *count, Error *error);

/* Writes the text to the file that --out names, or else to the standard output. */
ExitCode invocation_deliver(const Invocation *invocation, const Text *text);
