/* The machines that tests are compiled for, and the tools that build and run for each elsewhere. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum Architecture {
    ARCH_X86,
    ARCH_POWER,
    ARCH_ARM64,
    ARCH_ARM32
} Architecture;

typedef struct Target {
    const char *name; /* "x86_64", "ppc64le", "ppc64", "arm64" or "arm32" */
    Architecture architecture;
    bool big_endian;
    const char *cross_compiler, *emulator;
    const char *compiler_package, *libc_package; /* Debian's names */
} Target;

/* All targets in order; NULL past the end. */
const Target *target_at(size_t index);
/* Also takes the names that uname and Debian use. NULL for an unknown one. */
const Target *target_find(const char *name);
/* The one that Fenceline itself runs on; NULL on a machine that is none of them. */
const Target *target_host(void);
