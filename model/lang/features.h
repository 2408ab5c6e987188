/* The constructs that a program uses, so that a model can refuse those that it does not define. */
#pragma once

#include "model/lang/program.h"

typedef enum Feature {
    FEATURE_ACQUIRE_RELEASE = 1 << 0, /* an access that is acquire, release or acq_rel */
    FEATURE_SEQ_CST = 1 << 1,         /* a seq_cst access */
    FEATURE_FENCE = 1 << 2,
    FEATURE_RMW = 1 << 3, /* exchange and the fetch operations */
    FEATURE_CAS = 1 << 4,
    FEATURE_LOCK = 1 << 5,
    FEATURE_UNDEF = 1 << 6,
    FEATURE_MIXED_SIZE = 1 << 7,
    FEATURE_ALL = (1 << 8) - 1,
} Feature;

typedef uint32_t FeatureSet;

FeatureSet stmt_features(const Program *program, const Stmt *stmt);
FeatureSet program_features(const Program *program);

/* The first statement that uses any of `features`, or NULL. */
const Stmt *program_find_feature(const Program *program, FeatureSet features);

/* A plural noun for the lowest feature in the set, such as "fences". */
const char *feature_name(FeatureSet features);
