/* A judged unit as the lines of results.jsonl and sources.jsonl. Each returns a new reference. */
#pragma once

#include "harness/campaign/judge.h"

json_t *record_of(const Unit *unit, const Check *check, const Judgement *judgement);
/* The unit has a program. */
json_t *source_record_of(const Unit *unit);

/* The 95% upper bound on the rate of an outcome that so many iterations did not show, if they
 * were independent and alike: about 3 / iterations. */
double unseen_rate_bound(uint64_t iterations);
