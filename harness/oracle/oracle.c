#include "harness/oracle/oracle.h"

#include "harness/oracle/cache.h"

/* Past this, an entry would take more memory to write than the search did. */
enum {
    MOST_CACHED_VALUES = 1 << 20
};

Answer oracle_ask(const Config *config, const Model *model, const Program *program) {
    Answer answer;
    if (config->cache && cache_load(config->cache, model, program, &answer))
        return answer;
    answer = model_ask(model, &(Query){.program = program, .limits = config_limits(config)});
    const uint64_t values = (uint64_t)outcome_set_count(&answer.permitted) * program->outcome_width;
    if (config->cache && answer.exact && answer.skipped.length == 0 && values <= MOST_CACHED_VALUES)
        cache_store(config->cache, model, program, &answer);
    return answer;
}

Ruling oracle_settle(const Config *config, const Model *model, const Program *program,
                     const OutcomeSet *observed, Answer *answer) {
    if (outcome_set_includes(&answer->permitted, observed))
        return RULING_PERMITTED;
    if (answer->exact)
        return RULING_FORBIDDEN;
    OutcomeSet targets = outcome_set_new(program);
    for (uint32_t i = 0; i < outcome_set_count(observed); i++)
        if (!outcome_set_has(&answer->permitted, outcome_set_row(observed, i)))
            outcome_set_add(&targets, outcome_set_row(observed, i));
    Limits limits = config_limits(config); /* which the first answer still counts against */
    const size_t held = keyset_bytes(&answer->permitted.rows) + keyset_bytes(&targets.rows);
    limits.bytes -= held < limits.bytes / 2 ? held : limits.bytes / 2;
    Answer second = model_ask(model, &(Query){program, limits, &targets});
    outcome_set_add_all(&answer->permitted, &second.permitted);
    if (answer->undefined.length == 0)
        text_append(&answer->undefined, text_string(&second.undefined));
    const Ruling ruling = outcome_set_includes(&answer->permitted, &targets) ? RULING_PERMITTED
                          : second.exact                                     ? RULING_FORBIDDEN
                                                                             : RULING_UNDECIDED;
    answer_free(&second);
    outcome_set_free(&targets);
    return ruling;
}
