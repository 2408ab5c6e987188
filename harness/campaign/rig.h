/* A back end together with the tools that build and run its binaries. */
#pragma once

#include "backends/toolchain/toolchain.h"
#include "harness/config/config.h"

/* The owner calls rig_close, whatever the state. */
typedef struct Rig {
    BackendOptions options;
    Backend *backend;     /* NULL when its name or its options are wrong */
    Toolchain *toolchain; /* NULL unless the state is TOOLCHAIN_READY */
    ToolchainState state;
    Error problem;
    char *scratch; /* for binaries; removed by rig_close */
} Rig;

typedef enum RigUse {
    RIG_TO_BUILD,
    RIG_TO_RUN
} RigUse;

/* The configuration must outlive the rig, and the rig must not move. */
void rig_open(Rig *rig, const Config *config, const char *backend, RigUse use);
void rig_close(Rig *rig);

/* Builds a binary from the code of `program`. */
bool rig_build(const Rig *rig, const Program *program, const Text *source, const char *output,
               Error *error);
