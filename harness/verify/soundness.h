/* Whether a mapping is sound for one test: is all that the architecture allows the compiled test
 * to do permitted by the language model? Threads may ask at once. */
#pragma once

#include "harness/config/config.h"
#include "model/model.h"

typedef enum Soundness {
    SOUNDNESS_SOUND,
    SOUNDNESS_UNSOUND,
    SOUNDNESS_UNDECIDED,
    SOUNDNESS_SKIPPED,
    SOUNDNESS_COUNT
} Soundness;

const char *soundness_name(Soundness soundness);

typedef struct SoundnessQuestion {
    const Config *config;
    const Model *model;
    const Backend *backend;
    const Program *program;
    const Program *compiled; /* the program, or what the optimiser made of it */
} SoundnessQuestion;

/* `answer` is the model's for the program; a lower bound may grow. Appends the test's line and,
 * when the mapping is unsound, the offending outcomes and the instructions. */
Soundness soundness_check(const SoundnessQuestion *question, Answer *answer, Text *out);

/* Appends the set's first `most` outcomes in order, one a line, and how many more there are. */
void show_outcomes(Text *out, const Program *program, const OutcomeSet *set, const char *prefix,
                   uint32_t most);
