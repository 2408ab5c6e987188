#include "model/bubbly/sample.h"

#include <stdlib.h>

#include "model/bubbly/steer.h"
#include "model/bubbly/verdict.h"
#include "model/support/hash.h"

enum {
    TRIES_PER_TURN = 16 /* then the next target has its turn */
};

typedef struct Sampler {
    const Program *program;
    Answer *answer;
    Budget budget;
    Random random;
    BufferedMachine machine;
} Sampler;

static Sampler *sampler_new(const Program *program, Limits limits, Answer *answer) {
    Sampler *sampler = xmalloc(sizeof *sampler);
    sampler->program = program;
    sampler->answer = answer;
    sampler->budget = budget_start(limits);
    sampler->random = (Random){0};
    return sampler;
}

static bool sampler_spent(Sampler *sampler) {
    return budget_spent(&sampler->budget, keyset_bytes(&sampler->answer->permitted.rows));
}

/* Notes what the machine's state shows, now that no step is going to be taken. */
static void conclude_sample(Sampler *sampler) {
    const BufferedMachine *machine = &sampler->machine;
    bool finished = true;
    for (uint32_t t = 0; t < sampler->program->thread_count; t++) {
        const Readiness readiness = buffered_readiness(machine, t);
        if (readiness == STOPPED_AT_FAULT)
            conclude_fault(t, machine->threads[t].next.stmt, sampler->answer);
        sampler->answer->loop_bound |= readiness == STOPPED_AT_BOUND;
        finished &= readiness == STOPPED_AT_END && machine->threads[t].buffered == 0;
    }
    sampler->answer->states++;
    if (!finished)
        return;
    Value final[MAX_OBSERVED];
    buffered_observe(machine, final);
    outcome_set_add_final(&sampler->answer->permitted, sampler->program, final);
}

/* One step of the thread, which is a flush about once in `laziness` times that it has the choice.
 */
static bool step_at_random(Sampler *sampler, uint32_t t, uint32_t laziness) {
    BufferedMachine *machine = &sampler->machine;
    const bool ready = buffered_readiness(machine, t) == READY;
    if (machine->threads[t].buffered > 0 && (!ready || !random_below(&sampler->random, laziness)))
        buffered_flush(machine, t);
    else if (ready)
        buffered_execute(machine, t);
    else
        return false;
    return true;
}

/* Not even the largest program takes long to run once, so this does not stop for the budget. */
static void run_at_random(Sampler *sampler) {
    const uint32_t count = sampler->program->thread_count;
    const uint32_t laziness = 1U << random_below(&sampler->random, 5);
    const uint32_t burst = 1U << random_below(&sampler->random, 8);
    buffered_start(&sampler->machine, sampler->program);
    for (uint32_t t = 0, idle = 0; idle < count; t = (t + 1) % count) {
        sampler_spent(sampler); /* keeps the clock ticking */
        if (idle == 0 && !random_below(&sampler->random, burst))
            t = random_below(&sampler->random, count);
        const bool moved = step_at_random(sampler, t, laziness);
        idle = moved ? 0 : idle + 1;
        t += moved ? count - 1 : 0;
    }
    conclude_sample(sampler);
}

void sample_at_random(const Program *program, Limits limits, uint32_t executions, Answer *answer) {
    Sampler *sampler = sampler_new(program, limits, answer);
    for (uint32_t i = 0; i < executions && !sampler_spent(sampler); i++)
        run_at_random(sampler);
    free(sampler);
}

static void pursue(Sampler *sampler, Steering *steering, uint32_t tries) {
    while (tries-- > 0 && !sampler_spent(sampler) &&
           !outcome_set_has(&sampler->answer->permitted, steering->target)) {
        buffered_start(&sampler->machine, sampler->program);
        steering->astray = false;
        while (steering_step(steering, &sampler->machine) && !sampler_spent(sampler))
            continue;
        conclude_sample(sampler);
    }
}

void sample_targets(const Query *query, Limits limits, uint32_t tries, Answer *answer) {
    Sampler *sampler = sampler_new(query->program, limits, answer);
    Steering *steering = steering_new(query->program);
    for (uint32_t turn = 0; turn < tries / TRIES_PER_TURN && !sampler_spent(sampler) &&
                            !answer_meets_targets(answer, query);
         turn++)
        for (uint32_t i = 0; i < outcome_set_count(query->targets) && !sampler_spent(sampler);
             i++) {
            const Value *target = outcome_set_row(query->targets, i);
            if (outcome_set_has(&answer->permitted, target))
                continue;
            steering_aim(steering, target);
            pursue(sampler, steering, TRIES_PER_TURN);
        }
    steering_free(steering);
    free(sampler);
}
