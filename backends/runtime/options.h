/* The binary's command line. A mistake in it ends the process. */
#pragma once

#include "setting.h"
#include "test.h"

typedef struct CpuList {
    uint32_t *cpus;
    uint32_t count;
} CpuList;

typedef struct Options {
    uint64_t iterations; /* 0: no limit */
    double seconds;      /* 0: no limit */
    uint64_t seed;
    Setting setting;
    bool has_setting, is_fixed;
    bool prints_records;
    CpuList cpus; /* each instance takes the next `workers` of them, and the rest are spare */
    uint32_t workers, instances;
} Options;

Options options_parse(int count, char **arguments, const Test *test);
