#include "harness/campaign/rig.h"

#include <stdlib.h>

#include "backends/describe.h"
#include "backends/host/files.h"

void rig_open(Rig *rig, const Config *config, const char *backend, RigUse use) {
    *rig = (Rig){.state = TOOLCHAIN_BROKEN, .options = config_backend_options(config)};
    rig->backend = backend_open(backend, &rig->options, &rig->problem);
    rig->scratch = rig->backend ? folder_make_temporary(&rig->problem) : NULL;
    if (!rig->scratch)
        return;
    const ToolchainRequest request = {.backend = rig->backend,
                                      .scratch = rig->scratch,
                                      .cache = config->cache,
                                      .will_run = use == RIG_TO_RUN};
    rig->state = toolchain_open(&request, &rig->toolchain, &rig->problem);
}

void rig_close(Rig *rig) {
    toolchain_close(rig->toolchain);
    if (rig->backend)
        backend_close(rig->backend);
    if (rig->scratch)
        folder_remove(rig->scratch);
    free(rig->scratch);
}

bool rig_build(const Rig *rig, const Program *program, const Text *source, const char *output,
               Error *error) {
    Text description = {0};
    describe_test(&description, program, NULL);
    const bool ok = toolchain_build(rig->toolchain, source, &description, output, error);
    text_free(&description);
    return ok;
}
