/* The `bubbly` model: Pichon-Pharabod, "A no-thin-air memory model for programming languages".
 * docs/bubbly.md says how the thesis is read and how the engine works. */
#include "model/bubbly/plan.h"

static void explore(const Model *model, const Query *query, Answer *answer) {
    inquiry_answer(query, model->variant, answer);
}

const Model bubbly_model = {
    .name = "bubbly",
    .summary = "event structures that deorder, merge and speculate over Power storage: no thin air",
    .version = 1,
    .features = FEATURE_ALL & ~FEATURE_MIXED_SIZE,
    .explore = explore,
};
