#include "backends/target.h"

#include <string.h>

#include "model/support/alloc.h"

static const Target targets[] = {
    {"x86_64", ARCH_X86, false, "x86_64-linux-gnu-gcc", "qemu-x86_64", "gcc-x86-64-linux-gnu",
     "libc6-dev-amd64-cross"},
    {"ppc64le", ARCH_POWER, false, "powerpc64le-linux-gnu-gcc", "qemu-ppc64le",
     "gcc-powerpc64le-linux-gnu", "libc6-dev-ppc64el-cross"},
    {"ppc64", ARCH_POWER, true, "powerpc64-linux-gnu-gcc", "qemu-ppc64", "gcc-powerpc64-linux-gnu",
     "libc6-dev-ppc64-cross"},
    {"arm64", ARCH_ARM64, false, "aarch64-linux-gnu-gcc", "qemu-aarch64", "gcc-aarch64-linux-gnu",
     "libc6-dev-arm64-cross"},
    {"arm32", ARCH_ARM32, false, "arm-linux-gnueabihf-gcc", "qemu-arm", "gcc-arm-linux-gnueabihf",
     "libc6-dev-armhf-cross"},
};

static const struct {
    const char *alias, *name;
} aliases[] = {{"amd64", "x86_64"},  {"ppc64el", "ppc64le"}, {"ppc64be", "ppc64"},
               {"aarch64", "arm64"}, {"armhf", "arm32"},     {"armv7l", "arm32"}};

const Target *target_at(size_t index) {
    return index < COUNT_OF(targets) ? &targets[index] : NULL;
}

const Target *target_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (strcmp(name, aliases[i].alias) == 0)
            name = aliases[i].name;
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (strcmp(name, targets[i].name) == 0)
            return &targets[i];
    return NULL;
}

const Target *target_host(void) {
#if defined(__x86_64__) && defined(__LP64__)
    return target_find("x86_64");
#elif defined(__powerpc64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return target_find("ppc64le");
#elif defined(__powerpc64__)
    return target_find("ppc64");
#elif defined(__AARCH64EL__)
    return target_find("arm64");
#elif defined(__ARMEL__)
    return target_find("arm32");
#else
    return NULL;
#endif
}
