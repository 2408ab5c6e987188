/* A back end is a mapping for a target: it turns a program into code. This is their registry.
 * An open back end never changes, so threads may share it. */
#pragma once

#include <stddef.h>

#include "backends/target.h"
#include "model/lang/program.h"
#include "model/support/error.h"
#include "model/support/text.h"

/* One replaced row of a user's mapping, as written in the configuration. */
typedef struct RowSpec {
    const char *operation; /* "load.acquire" */
    const char *sequence;  /* "ld; cmp; bc" */
    const char *place;     /* "config.yaml:12", for messages */
} RowSpec;

typedef struct MappingSpec {
    const char *name, *base, *place;
    const RowSpec *rows;
    size_t row_count;
} MappingSpec;

/* What the user may say about back ends. It must outlive those opened with it. */
typedef struct BackendOptions {
    const char *target; /* NULL: this machine's if the mapping fits it, else the mapping's first */
    const MappingSpec *mappings;
    size_t mapping_count;
    const char *cc;              /* the compiler that the `cc` back end tests */
    const char *const *cc_flags; /* ends in NULL */
} BackendOptions;

typedef struct Backend {
    const char *name;
    const char *summary;
    const Target *target;
    const struct Mapping *mapping; /* NULL for `cc`, whose instructions we do not choose */
    const char *cc;                /* for `cc`: the compiler, or NULL for the target's own */
    const char *const *cc_flags;   /* for `cc`; ends in NULL */
} Backend;

/* The mapping that is sound for the main model on this machine's architecture. */
const char *backend_default_name(void);
/* The built-in names in order; NULL past the end. */
const char *backend_name_at(size_t index);

/* NULL, with the cause, for an unknown name or a mistake in the options. */
Backend *backend_open(const char *name, const BackendOptions *options, Error *error);
void backend_close(Backend *backend);

/* The rows of the back end's mapping in order, spelled as a user would; false past the end. */
bool backend_row_at(const Backend *backend, size_t index, RowSpec *row);

/* Finds mistakes in the user's mappings, whether or not they are used. */
bool backend_check_options(const BackendOptions *options, Error *error);

/* A program's instruction list (backends/code.h): what is emitted, and what the architecture
 * models read. It borrows the back end and the program. */
typedef struct Code Code;

/* NULL, with the cause, for a program that the target cannot express. code_free takes NULL. */
Code *backend_compile(const Backend *backend, const Program *program, Error *error);
void code_free(Code *code);

/* The file that the toolchain builds: assembly, or C for `cc`. */
void code_emit_source(const Code *code, Text *out);
/* For people: each thread's instructions for one run of the test, without the batch loop. */
void code_emit_listing(const Code *code, Text *out);
/* The test in the architecture's own litmus dialect, for herd7 and litmus7. The dialects lack some
 * instructions: then this is false, and the error names one. */
bool code_emit_litmus(const Code *code, Text *out, Error *error);
