/* A setting is one way to run the test: a choice for each knob. No setting can change what the
 * test may do, only how often it does it. docs/runner.md describes the knobs. */
#pragma once

#include <stdio.h>

#include "base.h"

typedef enum Knob {
    KNOB_COPIES,
    KNOB_GROUP,
    KNOB_LAYOUT,
    KNOB_STRIDE,
    KNOB_ORDER,
    KNOB_RESET,
    KNOB_CACHE,
    KNOB_RELEASE,
    KNOB_PERIOD,
    KNOB_SKEW,
    KNOB_LAG,
    KNOB_PATTERN,
    KNOB_STRESS,
    KNOB_COUNT
} Knob;

enum {
    MOST_COPIES = 8192
};

typedef enum LayoutKind {
    LAYOUT_APART,
    LAYOUT_ALIASED,
    LAYOUT_TOGETHER
} LayoutKind;

typedef enum CopyOrder {
    ORDER_FORWARD,
    ORDER_SHUFFLED,
    ORDER_LEAPING
} CopyOrder;

typedef enum ResetKind {
    RESET_READER,
    RESET_WRITER,
    RESET_SLICES,
    RESET_ANY
} ResetKind;

/* CACHE_MIXED is last: it picks one of the others for each variable. */
typedef enum CacheKind {
    CACHE_LEFT,
    CACHE_TOUCHED,
    CACHE_FLUSHED,
    CACHE_MIXED
} CacheKind;

typedef enum ReleaseKind {
    RELEASE_FLAGS,
    RELEASE_FENCED,
    RELEASE_TIMEBASE
} ReleaseKind;

typedef enum StressKind {
    STRESS_NONE,
    STRESS_SNOOP,
    STRESS_STREAM
} StressKind;

typedef struct Setting {
    uint8_t choices[KNOB_COUNT];
} Setting;

/* A number, or a member of the knob's enum. */
uint32_t setting_value(const Setting *setting, Knob knob);

/* Reads "group=8,cache=flushed"; other knobs keep their defaults. A mistake ends the process. */
Setting setting_parse(const char *text);
void setting_print(FILE *out, const Setting *setting);

Setting setting_random(Dice *dice);
/* Turns a knob or a few. */
void setting_mutate(Setting *setting, Dice *dice);
/* Returns the knobs that have no effect to their defaults, so that equal settings look equal. */
void setting_simplify(Setting *setting, bool has_spare_cpus);
