/* Exact answers, kept on disk. An entry that is damaged, or that another version of the model or
 * another build of Fenceline wrote, is as good as absent. So is a cache that cannot be written. */
#pragma once

#include "model/model.h"

/* On a hit, the caller frees the answer. */
bool cache_load(const char *cache, const Model *model, const Program *program, Answer *answer);
void cache_store(const char *cache, const Model *model, const Program *program,
                 const Answer *answer);
