#include "model/bubbly/stepper.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/bubbly/narrate.h"
#include "model/bubbly/plan.h"
#include "model/bubbly/reduce.h"
#include "model/bubbly/search.h"
#include "model/bubbly/verdict.h"
#include "model/bubbly/wording.h"

enum {
    MOST_LINES_PER_THREAD = 30
};

typedef struct Stepper {
    Inquiry *inquiry;
    Engine *engine;
    History *history;
    StepVector taken, enabled;
} Stepper;

static void show_tree(const Program *program, uint32_t thread, const Node *node, int indent,
                      uint32_t *lines, Text *out) {
    const LabelKind kind = node->head.label->kind;
    for (uint32_t i = 0; kind != LABEL_END && i < (node->count ? node->count : 1); i++) {
        const bool forks = node_forks(node);
        if (kind != LABEL_DONE) {
            if (++*lines > MOST_LINES_PER_THREAD)
                return;
            text_printf(out, "%*s%s", indent, "", forks ? "~ " : "");
            word_event(out, program, thread, node, forks ? &node->branches[i] : NULL);
            text_append_char(out, '\n');
        }
        if (node->count > 0)
            show_tree(program, thread, node->branches[i].child, indent + (forks ? 4 : 0), lines,
                      out);
    }
}

static void show_state(const History *history, Text *out) {
    const Program *program = history->engine->program;
    for (uint32_t t = 0; t < program->thread_count; t++) {
        const Node *tree = history_tree(history, t);
        uint32_t lines = 0;
        text_printf(out, "P%" PRIu32 "%s\n", t,
                    tree->head.label->kind == LABEL_END ? " has finished" : "");
        show_tree(program, t, tree, 2, &lines, out);
        if (lines > MOST_LINES_PER_THREAD)
            text_append(out, "  ...\n");
    }
    text_append(out, "Writes, in coherence order\n");
    for (uint32_t x = 0; x < program->location_count; x++)
        for (uint32_t i = 0, count = storage_writes(&history->state, x); i < count; i++) {
            text_append(out, i == 0 ? "  " : ", ");
            narrate_write(history, x, i, out);
            text_append(out, i + 1 == count ? "\n" : "");
        }
}

/* False if the budget ran out, which may have hidden some. */
static bool find_enabled(Stepper *stepper) {
    const ProgramState *state = &stepper->history->state;
    StepVector *enabled = &stepper->enabled;
    /* What the engine remembers from a spent budget is incomplete, so that one stays spent. */
    if (stepper->inquiry->budget.state == BUDGET_LEFT)
        inquiry_renew(stepper->inquiry);
    Scene scene;
    scene_open(&scene, stepper->engine, state, STRATEGY_REPLAY);
    enabled->count = 0;
    steps_to_try(&scene, enabled);
    size_t kept = 0;
    for (size_t i = 0; i < enabled->count; i++)
        if (enabled->items[i].kind != STEP_SPECULATE ||
            search_speculation(stepper->engine, state, 0, &enabled->items[i]))
            enabled->items[kept++] = enabled->items[i];
    enabled->count = kept;
    if (kept > 0)
        steps_of_propagation(&scene, enabled);
    return stepper->inquiry->budget.state == BUDGET_LEFT;
}

static void show_ending(const Stepper *stepper, Text *out) {
    const Program *program = stepper->engine->program;
    Answer answer = answer_new(program);
    for (size_t i = 0; i < stepper->taken.count; i++)
        if (stepper->taken.items[i].race)
            conclude_race(stepper->engine, stepper->taken.items[i].race, &answer);
    Value final[MAX_OBSERVED];
    const bool finished = conclude_state(stepper->engine, &stepper->history->state, final, &answer);
    if (answer.undefined.length > 0)
        text_printf(out, "Undefined behaviour: %s.\n", text_string(&answer.undefined));
    if (finished) {
        text_append(out, "Outcome: ");
        outcome_format(out, program, final);
        const bool kept = outcome_set_add_final(&answer.permitted, program, final) != KEY_ABSENT;
        text_append(out, kept ? "\n" : " which the filter rejects\n");
    } else if (stepper->enabled.count == 0) {
        text_printf(out, "%sNo step is enabled, and there is no outcome.\n",
                    answer.deadlocks ? "Deadlock. " : "");
    }
    answer_free(&answer);
}

static void show(Stepper *stepper, FILE *out) {
    const bool complete = find_enabled(stepper);
    Text text = {0};
    if (stepper->taken.count > 0)
        text_printf(&text, "\nSo far\n%s\n", text_string(&stepper->history->told));
    text_append_char(&text, '\n');
    show_state(stepper->history, &text);
    show_ending(stepper, &text);
    if (stepper->enabled.count > 0)
        text_append(&text, "Enabled steps\n");
    for (size_t i = 0; i < stepper->enabled.count; i++) {
        text_printf(&text, "%4zu) ", i + 1);
        ReadResults dead = {0};
        narrate_step(stepper->history, &stepper->enabled.items[i], false, &dead, &text);
        free(dead.items);
        text_append_char(&text, '\n');
    }
    if (!complete)
        text_printf(&text, "The search ran %s, so steps may be missing.\n",
                    budget_reason(&stepper->inquiry->budget));
    fputs(text_string(&text), out);
    text_free(&text);
}

static void go_back(Stepper *stepper) {
    history_free(stepper->history);
    stepper->history = history_new(stepper->engine);
    stepper->taken.count--;
    for (size_t i = 0; i < stepper->taken.count; i++)
        history_take(stepper->history, &stepper->taken.items[i]);
}

static bool is_command(const char *word, const char *name) {
    return *word && strncmp(word, name, strlen(word)) == 0;
}

/* Returns whether to go on. */
static bool obey(Stepper *stepper, char *line, FILE *out) {
    char *word = line + strspn(line, " \t"), *end;
    word[strcspn(word, " \t\r\n")] = '\0';
    const unsigned long number = strtoul(word, &end, 10);
    if (is_command(word, "quit"))
        return false;
    if (is_command(word, "back") && stepper->taken.count > 0) {
        go_back(stepper);
        show(stepper, out);
    } else if (!*end && number >= 1 && number <= stepper->enabled.count) {
        VECTOR_PUSH(stepper->taken, stepper->enabled.items[number - 1]);
        history_take(stepper->history, &stepper->enabled.items[number - 1]);
        show(stepper, out);
    } else {
        fputs(is_command(word, "back") ? "This is the start.\n" : "There is no such step.\n", out);
    }
    return true;
}

static void converse(Stepper *stepper, FILE *in, FILE *out) {
    char *line = NULL;
    size_t capacity = 0;
    stepper->history = history_new(stepper->engine);
    show(stepper, out);
    do {
        fputs("A step's number, b to go back or q to quit: ", out);
        fflush(out);
    } while (getline(&line, &capacity, in) >= 0 && obey(stepper, line, out));
    fputc('\n', out);
    free(line);
    history_free(stepper->history);
    free(stepper->taken.items);
    free(stepper->enabled.items);
}

void stepper_run(const Query *query, BubblyRules disabled, FILE *in, FILE *out) {
    Stepper stepper = {.inquiry = inquiry_new(query, disabled)};
    if (stepper.inquiry) {
        inquiry_phase(stepper.inquiry, 1);
        stepper.engine = inquiry_whole_engine(stepper.inquiry);
    }
    if (stepper.engine)
        converse(&stepper, in, out);
    else
        fputs("The program's event structures are too large to step through.\n", out);
    engine_free(stepper.engine);
    inquiry_free(stepper.inquiry);
}
