#include "harness/campaign/control.h"

#include "harness/store/json.h"
#include "model/lang/parse.h"
#include "model/support/embed.h"

EMBED(control_source, "harness/campaign/control.litmus");

/* Nearly every run ends with the short first round. */
enum {
    FIRST_ROUND_ITERATIONS = 20000,
    MOST_ROUNDS = 8
};
static const double ROUND_SECONDS = 0.25;

Program *control_program(void) {
    Error error;
    Program *program =
        parse_litmus("control.litmus", control_source,
                     (size_t)(control_source_end - control_source), DEFAULT_UNROLL, &error);
    REQUIRE(program);
    return program;
}

static uint64_t weak_count(const Unit *unit) {
    const Histogram *histogram = &unit->histogram;
    uint64_t count = 0;
    for (uint32_t i = 0; i < outcome_set_count(&histogram->outcomes); i++)
        if (prop_holds(unit->program->condition, outcome_set_row(&histogram->outcomes, i)))
            count += histogram->sightings.items[i].count;
    return count;
}

json_t *control_run(Unit *unit, Trial trial) {
    const uint32_t rounds = machine_cpu_count(trial.machine) > 1 ? MOST_ROUNDS : 1;
    trial.seconds = ROUND_SECONDS;
    for (uint32_t round = 0; round < rounds && unit_can_run(unit) && weak_count(unit) == 0;
         round++) {
        trial.iterations = round == 0 ? FIRST_ROUND_ITERATIONS : 0;
        unit_run(unit, trial);
    }
    json_t *entry = json_object();
    member_set_text(entry, "backend", unit->rig->backend->name);
    member_set_text(entry, "test", unit->program->name);
    member_set_text(entry, "evidence",
                    unit->ran ? evidence_name(unit->histogram.evidence) : "none");
    member_set_count(entry, "iterations", unit->histogram.iterations);
    member_set_count(entry, "weak", weak_count(unit));
    if (unit->failure != VERDICT_CONFORMS)
        member_set_text(entry, "reason", unit->reason.message);
    return entry;
}
