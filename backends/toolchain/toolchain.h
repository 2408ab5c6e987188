/* Builds test binaries with the system's C toolchain, or a cross toolchain for another target.
 * The runtime is built once; each test is only assembled and linked. Threads may share an open
 * toolchain. */
#pragma once

#include "backends/backend.h"

typedef struct Toolchain Toolchain;

typedef enum ToolchainState {
    TOOLCHAIN_READY,
    TOOLCHAIN_MISSING, /* a skip: the error names the package to install */
    TOOLCHAIN_BROKEN,  /* an error: the user's compiler or flags are wrong, or a build failed */
} ToolchainState;

typedef struct ToolchainRequest {
    const Backend *backend;
    const char *scratch; /* a folder that exists; the caller removes it afterwards */
    const char *cache;   /* a folder for built runtimes, or NULL */
    bool will_run;       /* so a foreign target needs its emulator too */
} ToolchainRequest;

/* Sets `*toolchain` only when it is ready. toolchain_close takes NULL. */
ToolchainState toolchain_open(const ToolchainRequest *request, Toolchain **toolchain, Error *error);
void toolchain_close(Toolchain *toolchain);

/* The program that runs this target's binaries, or NULL when they run natively. */
const char *toolchain_emulator(const Toolchain *toolchain);
/* The compiler and its version, on one line. */
const char *toolchain_version(const Toolchain *toolchain);

/* `source` is from code_emit_source and `description` from describe_test. */
bool toolchain_build(const Toolchain *toolchain, const Text *source, const Text *description,
                     const char *output, Error *error);

/* Assembly for `source`: itself, or for `cc` what the user's compiler makes of it. */
bool toolchain_assembly(const Toolchain *toolchain, const Text *source, Text *out, Error *error);

/* Fills an existing folder with the test, the runtime's sources and a Makefile, so that `make`
 * there builds the binary and `make run` runs it with `arguments` (which end in NULL). */
bool toolchain_export(const Toolchain *toolchain, const Text *source, const Text *description,
                      const char *const *arguments, const char *folder, Error *error);
