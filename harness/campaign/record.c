#include "harness/campaign/record.h"

#include <math.h>
#include <stdlib.h>

#include "harness/store/json.h"
#include "model/lang/print.h"

enum {
    MOST_UNSEEN = 64
};

double unseen_rate_bound(uint64_t iterations) {
    return -expm1(log(0.05) / (double)iterations);
}

static json_t *state_object(const Unit *unit, const Value *outcome) {
    Text state = {0};
    outcome_format(&state, unit->program, outcome);
    json_t *object = json_pack("{so}", "state", json_from_text(text_string(&state)));
    text_free(&state);
    return object;
}

static void add_annotations(json_t *row, const Unit *unit, const Value *outcome) {
    const bool allowed = outcome_set_has(&unit->allowed.outcomes, outcome);
    if (unit->interleavings.exact)
        json_object_set_new(row, "weak", json_boolean(unit_outcome_is_weak(unit, outcome)));
    if (allowed || unit->allowed.exact)
        json_object_set_new(row, "allowed", json_boolean(allowed));
}

static json_t *permission(const Check *check, const Judgement *judgement, const Value *outcome) {
    if (check->answer.undefined.length > 0 || outcome_set_has(&check->answer.permitted, outcome))
        return json_true();
    return outcome_set_has(&judgement->forbidden, outcome) ? json_false() : json_null();
}

static void add_sighting(json_t *row, const Sighting *sighting) {
    if (sighting->setting)
        member_set_text(row, "setting", sighting->setting);
    member_set_count(row, "seed", sighting->seed);
    json_t *placements = json_object();
    for (uint32_t placement = 0; placement < PLACEMENT_CLASS_COUNT; placement++)
        if (sighting->by_placement[placement] > 0)
            member_set_count(placements, placement_class_name((PlacementClass)placement),
                             sighting->by_placement[placement]);
    json_object_set_new(row, "placements", placements);
}

static json_t *histogram_rows(const Unit *unit, const Check *check, const Judgement *judgement) {
    const Histogram *histogram = &unit->histogram;
    json_t *rows = json_array();
    uint32_t *sorted = outcome_set_sorted(&histogram->outcomes);
    for (uint32_t i = 0; i < outcome_set_count(&histogram->outcomes); i++) {
        const Value *outcome = outcome_set_row(&histogram->outcomes, sorted[i]);
        const Sighting *sighting = &histogram->sightings.items[sorted[i]];
        json_t *row = state_object(unit, outcome);
        member_set_count(row, "count", sighting->count);
        json_object_set_new(row, "permitted", permission(check, judgement, outcome));
        json_object_set_new(row, "satisfies",
                            json_boolean(prop_holds(unit->program->condition, outcome)));
        add_annotations(row, unit, outcome);
        add_sighting(row, sighting);
        json_array_append_new(rows, row);
    }
    free(sorted);
    return rows;
}

/* Those that this architecture could have shown come first, in case the list is cut. */
static void add_unseen(json_t *record, const Unit *unit, const OutcomeSet *permitted) {
    json_t *lists[] = {json_array(), json_array()};
    uint32_t *sorted = outcome_set_sorted(permitted);
    uint64_t count = 0;
    for (uint32_t i = 0; i < outcome_set_count(permitted); i++) {
        const Value *outcome = outcome_set_row(permitted, sorted[i]);
        if (outcome_set_has(&unit->histogram.outcomes, outcome))
            continue;
        count++;
        json_t *list = lists[!outcome_set_has(&unit->allowed.outcomes, outcome)];
        if (json_array_size(list) < MOST_UNSEEN) {
            json_t *row = state_object(unit, outcome);
            add_annotations(row, unit, outcome);
            json_array_append_new(list, row);
        }
    }
    for (size_t i = 0; i < json_array_size(lists[1]) && json_array_size(lists[0]) < MOST_UNSEEN;
         i++)
        json_array_append(lists[0], json_array_get(lists[1], i));
    json_object_set_new(record, "unseen", lists[0]);
    member_set_count(record, "unseen_count", count);
    json_decref(lists[1]);
    free(sorted);
}

static void add_discarded(json_t *record, const Unit *unit) {
    const Histogram *histogram = &unit->histogram;
    if (unit_attempts(unit) == histogram->iterations)
        return;
    json_t *discarded = json_object();
    member_set_count(discarded, "loop_bound", histogram->past_loop_bound);
    member_set_count(discarded, "lock", histogram->lock_gave_up);
    member_set_count(discarded, "filter", histogram->filtered);
    member_set_count(discarded, "undef", histogram->reached_undef);
    json_object_set_new(record, "discarded", discarded);
}

static void add_coverage(json_t *record, const Unit *unit) {
    if (!unit->allowed.exact)
        return;
    const uint32_t seen = unit_allowed_seen(unit);
    json_t *coverage = json_object();
    member_set_count(coverage, "seen", seen);
    member_set_count(coverage, "allowed", outcome_set_count(&unit->allowed.outcomes));
    if (outcome_set_count(&unit->histogram.outcomes) > seen)
        member_set_count(coverage, "beyond", outcome_set_count(&unit->histogram.outcomes) - seen);
    json_object_set_new(record, "coverage", coverage);
}

static void add_evidence(json_t *record, const Unit *unit, const Check *check,
                         const Judgement *judgement) {
    const Histogram *histogram = &unit->histogram;
    member_set_text(record, "evidence", evidence_name(histogram->evidence));
    member_set_count(record, "iterations", histogram->iterations);
    json_object_set_new(record, "seconds", json_real(histogram->seconds));
    json_object_set_new(record, "histogram", histogram_rows(unit, check, judgement));
    add_discarded(record, unit);
    add_unseen(record, unit, &check->answer.permitted);
    if (histogram->iterations > 0)
        json_object_set_new(record, "unseen_rate_bound",
                            json_real(unseen_rate_bound(histogram->iterations)));
    add_coverage(record, unit);
    member_set_count(record, "seed", unit->seed);
    member_set_count(record, "instances", histogram->instances);
    json_object_set_new(record, "exact", json_boolean(check->answer.exact));
    if (check->answer.note.length > 0)
        member_set_text(record, "note", text_string(&check->answer.note));
    if (check->answer.deadlocks)
        json_object_set_new(record, "deadlocks", json_true());
    if (unit->passes)
        json_object_set(record, "optimised", unit->passes);
}

static void add_identity(json_t *record, const Unit *unit) {
    member_set_text(record, "id", unit->test->id);
    member_set_text(record, "path", unit->test->path);
    member_set_text(record, "hash", unit->program ? test_hash(unit->program).hex : "");
    member_set_text(record, "target", unit->rig->backend->target->name);
    if (!unit->program) {
        json_object_set_new(record, "unreadable", json_true());
        return;
    }
    Text condition = {0};
    print_condition(&condition, unit->program);
    member_set_text(record, "condition", text_string(&condition));
    text_free(&condition);
}

json_t *record_of(const Unit *unit, const Check *check, const Judgement *judgement) {
    json_t *record =
        json_pack("{so ss so ss ss si sf s[]}", "test", json_from_text(unit->test->name), "model",
                  check->model->name, "backend", json_from_text(unit->rig->backend->name),
                  "verdict", verdict_name(judgement->verdict), "evidence", "none", "iterations", 0,
                  "seconds", 0.0, "histogram");
    if (judgement->verdict != VERDICT_CONFORMS)
        member_set_text(record, "reason", text_string(&judgement->reason));
    if (judgement->verdict == VERDICT_VIOLATION)
        member_set_text(record, "blame", blame_name(judgement->blame));
    if (judgement->known)
        member_set_text(record, "known", judgement->known);
    add_identity(record, unit);
    if (unit->ran && check->answer.skipped.length == 0)
        add_evidence(record, unit, check, judgement);
    json_object_set_new(record, "finished", json_now());
    return record;
}

json_t *source_record_of(const Unit *unit) {
    json_t *record = json_object();
    Text listing = {0};
    if (unit->code)
        code_emit_listing(unit->code, &listing);
    member_set_text(record, "id", unit->test->id);
    member_set_text(record, "backend", unit->rig->backend->name);
    member_set_text(record, "hash", test_hash(unit->program).hex);
    member_set_text(record, "source", unit->program->source);
    member_set_text(record, "assembly", text_string(&listing));
    text_free(&listing);
    return record;
}
