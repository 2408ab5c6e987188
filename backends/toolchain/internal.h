/* What the toolchain's files share. */
#pragma once

#include "backends/toolchain/toolchain.h"

struct Toolchain {
    const Backend *backend;
    bool is_foreign;
    const char *system_compiler; /* builds the runtime */
    const char *compiler;        /* builds tests: the same, or the user's for `cc` */
    const char *const *flags;    /* the user's for `cc`, and otherwise none; ends in NULL */
    bool has_gold;
    char *version;
    char *runtime; /* the path of its object file */
};

/* Appends the one file that a test is built from: its source and its description. */
void toolchain_unit(const Toolchain *toolchain, const Text *source, const Text *description,
                    Text *out);
