/* The `bubbly` model: Pichon-Pharabod, "A no-thin-air memory model for programming languages".
 * docs/bubbly.md says how the thesis is read and how the engine works. */
#include <stdlib.h>

#include "model/bubbly/draw.h"
#include "model/bubbly/plan.h"
#include "model/bubbly/search.h"
#include "model/bubbly/stepper.h"

static void explore(const Model *model, const Query *query, Answer *answer) {
    inquiry_answer(query, model->variant, answer);
}

static void present(Engine *engine, const StepVector *trace, WitnessFormat format, Text *out) {
    History *history = history_new(engine);
    for (size_t i = 0; i < trace->count; i++)
        history_take(history, &trace->items[i]);
    if (format == WITNESS_DOT)
        history_draw(history, out);
    else
        text_printf(out, "%s\n", trace->count ? text_string(&history->told) : "No step is needed.");
    history_free(history);
}

static bool trace_thriftily(Engine *engine, const Value *outcome, StepVector *trace) {
    return search_trace(engine, STRATEGY_DIRECT, NULL, outcome, trace) ||
           search_trace(engine, STRATEGY_SPECULATIVE, NULL, outcome, trace) ||
           search_trace(engine, STRATEGY_LITERAL, NULL, outcome, trace);
}

static bool trace_by_guess(Engine *engine, const Value *outcome, StepVector *trace) {
    Steering *steering = steering_new(engine->program);
    Guess guess;
    guess_start(&guess, steering, outcome);
    const bool found = search_trace(engine, STRATEGY_DIRECT, &guess, outcome, trace);
    guess_free(&guess);
    steering_free(steering);
    return found;
}

/* A program that is too large for a short witness may still have a longer one. */
static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    Inquiry *inquiry = inquiry_new(query, model->variant);
    if (!inquiry)
        return false;
    StepVector trace = {0};
    inquiry_phase(inquiry, 0.8);
    Engine *engine = inquiry_whole_engine(inquiry);
    bool found = engine && trace_thriftily(engine, outcome, &trace);
    if (!found) {
        engine_free(engine);
        inquiry_phase(inquiry, 1);
        engine = inquiry_window_engine(inquiry);
        found = engine && trace_by_guess(engine, outcome, &trace);
    }
    if (found)
        present(engine, &trace, format, out);
    free(trace.items);
    engine_free(engine);
    inquiry_free(inquiry);
    return found;
}

static void step(const Model *model, const Query *query, FILE *in, FILE *out) {
    stepper_run(query, model->variant, in, out);
}

const Model bubbly_model = {
    .name = "bubbly",
    .summary = "event structures that deorder, merge and speculate over Power storage: no thin air",
    .version = 2,
    .features = FEATURE_ALL & ~FEATURE_MIXED_SIZE,
    .explore = explore,
    .witness = witness,
    .step = step,
};
