#include "model/model.h"

#include <inttypes.h>

Answer answer_new(const Program *program) {
    return (Answer){.permitted = outcome_set_new(program)};
}

void answer_free(Answer *answer) {
    outcome_set_free(&answer->permitted);
    text_free(&answer->undefined);
    text_free(&answer->skipped);
    text_free(&answer->note);
}

bool answer_meets_targets(const Answer *answer, const Query *query) {
    return query->targets && outcome_set_includes(&answer->permitted, query->targets);
}

bool model_defines(const Model *model, const Program *program, Text *refusal) {
    const Stmt *foreign = program_find_feature(program, ~model->features);
    if (foreign)
        text_printf(refusal, "%s does not define %s (line %" PRIu32 ")", model->name,
                    feature_name(stmt_features(program, foreign) & ~model->features),
                    foreign->line);
    return !foreign;
}

Answer model_ask(const Model *model, const Query *query) {
    Answer answer = answer_new(query->program);
    if (model_defines(model, query->program, &answer.skipped))
        model->explore(model, query, &answer);
    return answer;
}
