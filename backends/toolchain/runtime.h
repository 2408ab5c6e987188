/* The runtime that Fenceline carries inside it (backends/build.mk puts it there). */
#pragma once

#include "backends/target.h"
#include "model/support/error.h"

/* What its sources are compiled with. Ends in NULL. */
extern const char *const runtime_flags[];

/* Writes the sources into a folder, which is made if it is missing. */
bool runtime_write_sources(const char *folder, Error *error);

typedef struct RuntimeRequest {
    const Target *target;
    const char *compiler, *compiler_version;
    const char *scratch, *cache; /* `cache` may be NULL */
} RuntimeRequest;

/* Writes the runtime as one object file. A foreign target's comes from the cache, or is compiled
 * and then cached. A cache that is damaged or cannot be written only costs time. */
bool runtime_write_object(const RuntimeRequest *request, const char *path, Error *error);
