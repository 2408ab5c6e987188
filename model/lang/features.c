#include "model/lang/features.h"

#include "model/support/alloc.h"

FeatureSet stmt_features(const Program *program, const Stmt *stmt) {
    static const FeatureSet of_kind[STMT_END + 1] = {
        [STMT_RMW] = FEATURE_RMW,   [STMT_CAS] = FEATURE_CAS,     [STMT_FENCE] = FEATURE_FENCE,
        [STMT_LOCK] = FEATURE_LOCK, [STMT_UNLOCK] = FEATURE_LOCK, [STMT_UNDEF] = FEATURE_UNDEF};
    FeatureSet features = of_kind[stmt->kind];
    if (!stmt_accesses_memory(stmt) || features == FEATURE_LOCK)
        return features;
    if (stmt->order == ORDER_SEQ_CST)
        features |= FEATURE_SEQ_CST;
    else if (stmt->order > ORDER_RELAXED)
        features |= FEATURE_ACQUIRE_RELEASE;
    if (address_is_mixed_size(program, &stmt->address))
        features |= FEATURE_MIXED_SIZE;
    return features;
}

const Stmt *program_find_feature(const Program *program, FeatureSet features) {
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const Thread *thread = &program->threads[t];
        for (uint32_t at = 0; at < thread->statement_count; at++)
            if (stmt_features(program, &thread->statements[at]) & features)
                return &thread->statements[at];
    }
    return NULL;
}

FeatureSet program_features(const Program *program) {
    FeatureSet used = 0;
    for (FeatureSet feature = 1; feature & FEATURE_ALL; feature <<= 1)
        if (program_find_feature(program, feature))
            used |= feature;
    return used;
}

const char *feature_name(FeatureSet features) {
    static const char *const names[] = {
        "acquire and release accesses", "seq_cst accesses",   "fences",
        "read-modify-writes",           "compare-exchanges",  "locks",
        "undefined operations",         "mixed-size accesses"};
    REQUIRE(features & FEATURE_ALL);
    return names[__builtin_ctz(features)];
}
