/* Why an outcome is forbidden: which one access or fence, made weaker, would permit it. */
#pragma once

#include "harness/config/config.h"
#include "model/model.h"

/* Appends, for each access and fence, the strongest orders at which an outcome that satisfies
 * `wanted` becomes permitted. */
void explain_weakenings(Text *out, const Config *config, const Model *model, const Program *program,
                        const Prop *wanted);

/* The number of the smallest outcome in the set that satisfies `wanted`, or KEY_ABSENT. */
uint32_t first_satisfying(const OutcomeSet *set, const Prop *wanted);
