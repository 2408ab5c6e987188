#include "harness/campaign/judge.h"

#include <string.h>

#include "harness/config/quantity.h"
#include "harness/oracle/oracle.h"
#include "model/lang/parse.h"

const char *blame_name(Blame blame) {
    static const char *const names[] = {"unknown", "optimiser", "compiler",
                                        "mapping", "emulator",  "hardware"};
    return names[blame];
}

const char *blame_explanation(Blame blame) {
    static const char *const explanations[] = {
        [BLAME_UNKNOWN] = "The blame is unknown: the architecture's model gave no exact answer",
        [BLAME_OPTIMISER] =
            "Blame the optimiser: the model permits this outcome to the optimised program",
        [BLAME_COMPILER] = "Blame the compiler's mapping or its optimisations, unless its assembly "
                           "rules this outcome out",
        [BLAME_MAPPING] =
            "Blame the mapping: the architecture allows this outcome for these instructions",
        [BLAME_EMULATOR] = "Blame the emulator: the architecture forbids this outcome too, but no "
                           "such hardware ran",
        [BLAME_HARDWARE] = "Blame the hardware: the architecture forbids this outcome too",
    };
    return explanations[blame];
}

static Blame blame_below_the_language(const Unit *unit, bool architecture_allows) {
    if (!unit->rig->backend->mapping)
        return BLAME_COMPILER;
    if (architecture_allows)
        return BLAME_MAPPING;
    if (!unit->allowed.exact)
        return BLAME_UNKNOWN;
    return unit->histogram.evidence == EVIDENCE_EMULATED ? BLAME_EMULATOR : BLAME_HARDWARE;
}

static Blame find_blame(Unit *unit, const Model *model, const Config *config,
                        const OutcomeSet *forbidden) {
    if (!unit->allowed.exact) { /* now it is worth the whole budget */
        allowed_free(&unit->allowed);
        unit->allowed = architecture_explore(unit->code, config_limits(config));
    }
    Answer optimised =
        unit->optimised ? oracle_ask(config, model, unit->optimised) : answer_new(unit->program);
    Blame worst = unit->histogram.reached_undef
                      ? blame_below_the_language(unit, unit->allowed.reaches_undef)
                      : BLAME_UNKNOWN;
    for (uint32_t i = 0; i < outcome_set_count(forbidden); i++) {
        const Value *outcome = outcome_set_row(forbidden, i);
        Blame blame =
            blame_below_the_language(unit, outcome_set_has(&unit->allowed.outcomes, outcome));
        if (blame <= BLAME_MAPPING && outcome_set_has(&optimised.permitted, outcome))
            blame = BLAME_OPTIMISER;
        worst = blame > worst ? blame : worst;
    }
    answer_free(&optimised);
    return worst;
}

static bool names(const KnownViolation *known, const Unit *unit, const Model *model) {
    return (strcmp(known->test, unit->test->name) == 0 ||
            strcmp(known->test, unit->test->id) == 0) &&
           (!known->model || strcmp(known->model, model->name) == 0) &&
           (!known->backend || strcmp(known->backend, unit->rig->backend->name) == 0);
}

static bool lists(const KnownViolation *known, const Program *program, const Value *outcome) {
    Arena arena = {0};
    bool listed = false;
    for (size_t i = 0; i < known->outcomes.count && !listed; i++) {
        Error error;
        const Prop *prop =
            parse_outcome_condition(program, known->outcomes.items[i], &arena, &error);
        if (!prop)
            complain(EXIT_CONFORMS, "warning: a known violation of %s does not fit the test: %s",
                     known->test, error.message);
        listed = prop && prop_holds(prop, outcome);
    }
    arena_free(&arena);
    return listed;
}

/* Known only if every forbidden outcome is. */
static const char *known_reason(const Unit *unit, const Model *model, const Config *config,
                                const OutcomeSet *forbidden) {
    const char *reason = NULL;
    for (uint32_t i = 0; i < outcome_set_count(forbidden); i++) {
        reason = NULL;
        for (size_t k = 0; k < config->known_violation_count && !reason; k++) {
            const KnownViolation *known = &config->known_violations[k];
            if (names(known, unit, model) &&
                lists(known, unit->program, outcome_set_row(forbidden, i)))
                reason = known->reason;
        }
        if (!reason)
            break;
    }
    return unit->histogram.reached_undef ? NULL : reason;
}

static Verdict convict(Unit *unit, const Check *check, const Config *config, Judgement *judgement) {
    const OutcomeSet *seen = &unit->histogram.outcomes;
    for (uint32_t i = 0; i < outcome_set_count(seen); i++)
        if (!outcome_set_has(&check->answer.permitted, outcome_set_row(seen, i)))
            outcome_set_add(&judgement->forbidden, outcome_set_row(seen, i));
    const uint32_t count = outcome_set_count(&judgement->forbidden);
    text_printf(&judgement->reason, "%s forbids ", check->model->name);
    if (count > 0)
        outcome_format(&judgement->reason, unit->program,
                       outcome_set_row(&judgement->forbidden, 0));
    else
        text_printf(&judgement->reason, "reaching undefined behaviour, which %s iterations did",
                    count_phrase(unit->histogram.reached_undef).text);
    if (count > 1)
        text_printf(&judgement->reason, " and %s more", count_phrase(count - 1).text);
    judgement->blame = find_blame(unit, check->model, config, &judgement->forbidden);
    judgement->known = known_reason(unit, check->model, config, &judgement->forbidden);
    return VERDICT_VIOLATION;
}

/* With no outcome there is nothing to compare, and that must not read as a pass. */
static Verdict judge_empty(const Unit *unit, const Answer *answer, Text *reason) {
    const Histogram *histogram = &unit->histogram;
    const bool as_expected = answer->exact && outcome_set_count(&answer->permitted) == 0;
    text_printf(reason, "no iteration gave an outcome%s: %s",
                as_expected ? ", and the model has none either" : "",
                histogram->past_loop_bound ? "a loop passed its bound (--unroll)"
                : histogram->lock_gave_up  ? "the threads deadlocked"
                                           : "the filter rejected them all");
    return as_expected ? VERDICT_SKIPPED : VERDICT_UNDECIDED;
}

/* A forbidden value can keep a loop going, and then the iteration that shows it gives no outcome.
 * That proves no outcome forbidden, but it is no pass either. */
static bool looped_unexpectedly(const Unit *unit, const Answer *answer) {
    return unit->histogram.past_loop_bound > 0 && answer->exact && !answer->loop_bound;
}

static Verdict decide(Unit *unit, Check *check, const Config *config, Judgement *judgement) {
    Answer *answer = &check->answer;
    Text *reason = &judgement->reason;
    if (answer->skipped.length > 0) {
        text_append(reason, text_string(&answer->skipped));
        return VERDICT_SKIPPED;
    }
    const Ruling ruling =
        unit->ran && answer->undefined.length == 0
            ? oracle_settle(config, check->model, unit->program, &unit->histogram.outcomes, answer)
            : RULING_PERMITTED;
    const bool defined = answer->undefined.length == 0;
    /* A violation that was seen stands, even if the binary crashed in a later round. */
    if (defined && (ruling == RULING_FORBIDDEN || (unit->histogram.reached_undef && answer->exact)))
        return convict(unit, check, config, judgement);
    if (unit->failure != VERDICT_CONFORMS) {
        text_append(reason, unit->reason.message);
        return unit->failure;
    }
    if (!defined) {
        text_append(reason, text_string(&answer->undefined));
        return VERDICT_UNDEFINED;
    }
    if (ruling == RULING_UNDECIDED || unit->histogram.reached_undef) {
        text_printf(reason, "%s gave a lower bound that lacks something observed (%s)",
                    check->model->name, text_string(&answer->note));
        return VERDICT_UNDECIDED;
    }
    if (looped_unexpectedly(unit, answer)) {
        text_printf(reason,
                    "%s iterations passed a loop's bound, which no execution under %s does; a "
                    "higher --unroll may show their outcome",
                    count_phrase(unit->histogram.past_loop_bound).text, check->model->name);
        return VERDICT_UNDECIDED;
    }
    return unit->histogram.iterations > 0 ? VERDICT_CONFORMS : judge_empty(unit, answer, reason);
}

Judgement judge(Unit *unit, Check *check, const Config *config) {
    Judgement judgement = {.forbidden = {.width = unit->histogram.outcomes.width}};
    judgement.verdict = decide(unit, check, config, &judgement);
    return judgement;
}

void judgement_free(Judgement *judgement) {
    text_free(&judgement->reason);
    outcome_set_free(&judgement->forbidden);
}
