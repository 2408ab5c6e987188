/* WOMM has reads, writes, acquires and releases. Section 2 of the paper builds barriers and atomic
 * operations from those, and this module rewrites a program accordingly. */
#pragma once

#include "model/lang/features.h"

/* The accesses that are atomic operations. */
enum {
    WOMM_ATOMIC = FEATURE_SEQ_CST | FEATURE_RMW | FEATURE_CAS
};

/* A derived program with no fence, read-modify-write or compare-exchange, in which STMT_LOCK and
 * STMT_UNLOCK, on any location, are acquire and release. It has one more location for each
 * thread. The caller frees it. */
Program *womm_lower(const Program *original);
