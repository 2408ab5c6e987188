#include "harness/verify/soundness.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "backends/axioms/architecture.h"
#include "harness/oracle/oracle.h"

enum {
    MOST_OUTCOMES_SHOWN = 16
};

const char *soundness_name(Soundness soundness) {
    static const char *const names[] = {"sound", "unsound", "undecided", "skipped"};
    return names[soundness];
}

__attribute__((format(printf, 4, 5))) static Soundness conclude(const SoundnessQuestion *question,
                                                                Text *out, Soundness soundness,
                                                                const char *format, ...) {
    text_printf(out, "%s %s (%s, %s): ", question->program->name, soundness_name(soundness),
                question->backend->name, question->model->name);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(out, format, arguments);
    va_end(arguments);
    text_append_char(out, '\n');
    return soundness;
}

static const char *plural(uint32_t count) {
    return count == 1 ? "" : "s";
}

static const char *architecture_of(const SoundnessQuestion *question) {
    return architecture_model_name(question->backend->target->architecture);
}

static void show_instructions(const Code *code, Text *out) {
    Text listing = {0};
    code_emit_listing(code, &listing);
    for (const char *line = text_string(&listing); *line;) {
        const int length = (int)strcspn(line, "\n");
        text_printf(out, "%s%.*s\n", length ? "    " : "", length, line);
        line += length + (line[length] == '\n');
    }
    text_free(&listing);
}

void show_outcomes(Text *out, const Program *program, const OutcomeSet *set, const char *prefix,
                   uint32_t most) {
    const uint32_t count = outcome_set_count(set);
    uint32_t *sorted = outcome_set_sorted(set);
    for (uint32_t i = 0; i < count && i < most; i++) {
        text_append(out, prefix);
        outcome_format(out, program, outcome_set_row(set, sorted[i]));
        text_append_char(out, '\n');
    }
    if (count > most)
        text_printf(out, "    and %" PRIu32 " more\n", count - most);
    free(sorted);
}

static Soundness conclude_forbidden(const SoundnessQuestion *question, const Allowed *allowed,
                                    const Answer *answer, Text *out) {
    OutcomeSet offending = outcome_set_new(question->program);
    for (uint32_t i = 0; i < outcome_set_count(&allowed->outcomes); i++)
        if (!outcome_set_has(&answer->permitted, outcome_set_row(&allowed->outcomes, i)))
            outcome_set_add(&offending, outcome_set_row(&allowed->outcomes, i));
    const uint32_t count = outcome_set_count(&offending);
    conclude(question, out, SOUNDNESS_UNSOUND, "%s allows %" PRIu32 " outcome%s that %s forbids",
             architecture_of(question), count, plural(count), question->model->name);
    show_outcomes(out, question->program, &offending, "    forbidden: ", MOST_OUTCOMES_SHOWN);
    outcome_set_free(&offending);
    return SOUNDNESS_UNSOUND;
}

static Soundness conclude_undefined(const SoundnessQuestion *question, const Answer *answer,
                                    Text *out) {
    return conclude(question, out, SOUNDNESS_SOUND,
                    "the program is undefined, so nothing can be violated: %s",
                    text_string(&answer->undefined));
}

/* A lower bound from the model can still prove the mapping sound, and one from the architecture can
 * still prove it unsound. */
static Soundness compare(const SoundnessQuestion *question, const Allowed *allowed, Answer *answer,
                         Text *out) {
    const char *architecture = architecture_of(question), *model = question->model->name;
    const Ruling ruling = oracle_settle(question->config, question->model, question->program,
                                        &allowed->outcomes, answer);
    if (answer->undefined.length > 0)
        return conclude_undefined(question, answer, out);
    if (ruling == RULING_FORBIDDEN)
        return conclude_forbidden(question, allowed, answer, out);
    if (allowed->reaches_undef && answer->exact)
        return conclude(question, out, SOUNDNESS_UNSOUND,
                        "%s lets the code reach undefined behaviour, and %s does not", architecture,
                        model);
    if (ruling == RULING_UNDECIDED || allowed->reaches_undef)
        return conclude(question, out, SOUNDNESS_UNDECIDED,
                        "%s gave only a lower bound, which lacks some of what %s allows: %s", model,
                        architecture, text_string(&answer->note));
    if (!allowed->exact)
        return conclude(question, out, SOUNDNESS_UNDECIDED, "%s gave only a lower bound: %s",
                        architecture, text_string(&allowed->note));
    const uint32_t permitted = outcome_set_count(&answer->permitted);
    return conclude(question, out, SOUNDNESS_SOUND,
                    "%s allows %" PRIu32 " of %s%" PRIu32 " permitted outcome%s", architecture,
                    outcome_set_count(&allowed->outcomes), answer->exact ? "" : "at least ",
                    permitted, plural(permitted));
}

Soundness soundness_check(const SoundnessQuestion *question, Answer *answer, Text *out) {
    if (answer->skipped.length > 0)
        return conclude(question, out, SOUNDNESS_SKIPPED, "%s", text_string(&answer->skipped));
    if (answer->undefined.length > 0)
        return conclude_undefined(question, answer, out);
    Error error;
    Code *code = backend_compile(question->backend, question->compiled, &error);
    if (!code)
        return conclude(question, out, SOUNDNESS_SKIPPED, "%s", error.message);
    Allowed allowed = architecture_explore(code, config_limits(question->config));
    const Soundness soundness = compare(question, &allowed, answer, out);
    if (soundness == SOUNDNESS_UNSOUND)
        show_instructions(code, out);
    allowed_free(&allowed);
    code_free(code);
    return soundness;
}
