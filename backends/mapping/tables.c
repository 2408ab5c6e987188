#include "backends/mapping/tables.h"

#include <string.h>

#include "model/support/alloc.h"

#define ROW(operation, sequence)                                                                   \
    { operation, sequence, "built-in" }
#define SPEC(name, base, rows)                                                                     \
    { name, base, "built-in", rows, COUNT_OF(rows) }

/* Pichon-Pharabod, "A no-thin-air memory model for programming languages", 7.1. */
static const RowSpec x86_tso[] = {
    ROW("load.plain", "mov"),
    ROW("load.relaxed", "mov"),
    ROW("load.acquire", "mov"),
    ROW("load.seq_cst", "mfence; mov"),
    ROW("store.plain", "mov"),
    ROW("store.relaxed", "mov"),
    ROW("store.release", "mov"),
    ROW("store.seq_cst", "mov; mfence"),
    ROW("fence.acquire", "nothing"),
    ROW("fence.release", "nothing"),
    ROW("fence.acq_rel", "nothing"),
    ROW("fence.seq_cst", "mfence"),
    ROW("rmw.relaxed", "locked"),
    ROW("rmw.acquire", "locked"),
    ROW("rmw.release", "locked"),
    ROW("rmw.acq_rel", "locked"),
    ROW("rmw.seq_cst", "locked"),
    ROW("lock", "lock cmpxchg"),
    ROW("unlock", "mov"),
};

/* "C/C++11 mappings to processors" (University of Cambridge). */
static const RowSpec x86_c11[] = {
    ROW("load.seq_cst", "mov"),
};

/* The thesis, 7.2. It gives a read-modify-write at acq_rel only: the other orders keep the halves
 * that the loads and stores of that order have. Without "cmp; bc", nothing that the isync waits
 * for would depend on the value that an exchange reads. */
static const RowSpec power[] = {
    ROW("load.plain", "ld"),
    ROW("load.relaxed", "ld"),
    ROW("load.acquire", "ld; cmp; bc; isync"),
    ROW("load.seq_cst", "sync; ld; cmp; bc; isync"),
    ROW("store.plain", "st"),
    ROW("store.relaxed", "st"),
    ROW("store.release", "lwsync; st"),
    ROW("store.seq_cst", "sync; st"),
    ROW("fence.acquire", "lwsync"),
    ROW("fence.release", "lwsync"),
    ROW("fence.acq_rel", "lwsync"),
    ROW("fence.seq_cst", "sync"),
    ROW("rmw.relaxed", "lwarx; stwcx.; bc"),
    ROW("rmw.acquire", "lwarx; cmp; bc; stwcx.; bc; isync"),
    ROW("rmw.release", "lwsync; lwarx; stwcx.; bc"),
    ROW("rmw.acq_rel", "lwsync; lwarx; cmp; bc; stwcx.; bc; isync"),
    ROW("rmw.seq_cst", "sync; lwarx; cmp; bc; stwcx.; bc; isync"),
    ROW("lock", "lwarx; cmp; bc; stwcx.; bc; isync"),
    ROW("unlock", "lwsync; st"),
};

/* The alternative that the thesis leaves open in 10.13. */
static const RowSpec power_trailing_sync[] = {
    ROW("load.seq_cst", "ld; sync"),
    ROW("store.seq_cst", "lwsync; st; sync"),
    ROW("rmw.seq_cst", "lwsync; lwarx; stwcx.; bc; sync"),
};

/* The thesis has no mapping for ARM. This and `arm32` follow its Power mapping, fence for fence.
 * There, the branch after stwcx. holds later stores back until the read-modify-write has its place
 * in coherence order. Here that takes a dmb ishst: see docs/verify.md. */
static const RowSpec arm64[] = {
    ROW("load.plain", "ldr"),
    ROW("load.relaxed", "ldr"),
    ROW("load.acquire", "ldr; dmb ishld"),
    ROW("load.seq_cst", "dmb ish; ldr; dmb ishld"),
    ROW("store.plain", "str"),
    ROW("store.relaxed", "str"),
    ROW("store.release", "dmb ish; str"),
    ROW("store.seq_cst", "dmb ish; str"),
    ROW("fence.acquire", "dmb ishld"),
    ROW("fence.release", "dmb ish"),
    ROW("fence.acq_rel", "dmb ish"),
    ROW("fence.seq_cst", "dmb ish"),
    ROW("rmw.relaxed", "ldxr; stxr; dmb ishst"),
    ROW("rmw.acquire", "ldxr; stxr; dmb ish"),
    ROW("rmw.release", "dmb ish; ldxr; stxr"),
    ROW("rmw.acq_rel", "dmb ish; ldxr; stxr; dmb ish"),
    ROW("rmw.seq_cst", "dmb ish; ldxr; stxr; dmb ish"),
    ROW("lock", "ldxr; stxr; dmb ish"),
    ROW("unlock", "dmb ish; str"),
};

/* What compilers emit for ARMv8.0. */
static const RowSpec arm64_c11[] = {
    ROW("rmw.relaxed", "ldxr; stxr"),
    ROW("load.acquire", "ldar"),
    ROW("load.seq_cst", "ldar"),
    ROW("store.release", "stlr"),
    ROW("store.seq_cst", "stlr"),
    ROW("rmw.acquire", "ldaxr; stxr"),
    ROW("rmw.release", "ldxr; stlxr"),
    ROW("rmw.acq_rel", "ldaxr; stlxr"),
    ROW("rmw.seq_cst", "ldaxr; stlxr"),
    ROW("lock", "ldaxr; stxr"),
    ROW("unlock", "stlr"),
};

/* Unlike Power, ARMv7 lets a store pass an earlier access to its location (the thesis's ARM-weak,
 * 10.15). A branch on the value read stops it. */
static const RowSpec arm32[] = {
    ROW("load.plain", "ldr"),
    ROW("load.relaxed", "ldr"),
    ROW("load.overwritten", "ldr; cmp; bc"),
    ROW("load.acquire", "ldr; dmb ish"),
    ROW("load.seq_cst", "dmb ish; ldr; dmb ish"),
    ROW("store.plain", "str"),
    ROW("store.relaxed", "str"),
    ROW("store.release", "dmb ish; str"),
    ROW("store.seq_cst", "dmb ish; str"),
    ROW("fence.acquire", "dmb ish"),
    ROW("fence.release", "dmb ish"),
    ROW("fence.acq_rel", "dmb ish"),
    ROW("fence.seq_cst", "dmb ish"),
    ROW("rmw.relaxed", "ldrex; cmp; bc; strex; dmb ishst"),
    ROW("rmw.acquire", "ldrex; cmp; bc; strex; dmb ish"),
    ROW("rmw.release", "dmb ish; ldrex; cmp; bc; strex; dmb ishst"),
    ROW("rmw.acq_rel", "dmb ish; ldrex; cmp; bc; strex; dmb ish"),
    ROW("rmw.seq_cst", "dmb ish; ldrex; cmp; bc; strex; dmb ish"),
    ROW("lock", "ldrex; strex; dmb ish"),
    ROW("unlock", "dmb ish; str"),
};

static const Table tables[] = {
    {SPEC("x86-tso", NULL, x86_tso), ARCH_X86, "the thesis's mapping for x86"},
    {SPEC("x86-c11", "x86-tso", x86_c11), ARCH_X86,
     "C11's mapping for x86: a seq_cst load is a bare mov"},
    {SPEC("power", NULL, power), ARCH_POWER, "the thesis's mapping for Power, with a leading sync"},
    {SPEC("power-trailing-sync", "power", power_trailing_sync), ARCH_POWER,
     "Power, with the sync after a seq_cst access"},
    {SPEC("arm64", NULL, arm64), ARCH_ARM64, "ARMv8 with dmb, after the Power mapping"},
    {SPEC("arm64-c11", "arm64", arm64_c11), ARCH_ARM64, "C11's mapping for ARMv8: ldar and stlr"},
    {SPEC("arm32", NULL, arm32), ARCH_ARM32, "ARMv7 with dmb, after the Power mapping"},
};

const Table *table_at(size_t index) {
    return index < COUNT_OF(tables) ? &tables[index] : NULL;
}

const Table *table_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        if (strcmp(name, tables[i].spec.name) == 0)
            return &tables[i];
    return NULL;
}
