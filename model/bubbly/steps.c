#include "model/bubbly/steps.h"

#include "model/bubbly/promise.h"

static bool any_irregular(const Engine *engine, const ProgramState *state) {
    for (uint32_t t = 0; t < state->threads; t++)
        if (engine_position_in(engine, state, t)->tree->below.irregular)
            return true;
    return false;
}

static bool is_direct(Strategy strategy) {
    return strategy.grain == GRAIN_STATEMENT && !strategy.speculates && !strategy.promises;
}

static Strategy strategy_in(const Engine *engine, const ProgramState *state, Strategy strategy) {
    if (!is_direct(strategy) && !any_irregular(engine, state)) {
        strategy.grain = GRAIN_STATEMENT;
        strategy.speculates = strategy.promises = false;
    }
    return strategy;
}

void scene_open(Scene *scene, Engine *engine, const ProgramState *state, Strategy strategy) {
    scene->engine = engine;
    scene->state = state;
    scene->strategy = strategy_in(engine, state, strategy);
    for (uint32_t t = 0; t < state->threads; t++) {
        scene->positions[t] = engine_position_in(engine, state, t);
        scene->moves[t] = engine_moves(engine, scene->positions[t], scene->strategy.grain);
    }
}

static uint32_t threads_using(const Scene *scene, uint32_t thread, uint64_t read,
                              uint64_t written) {
    uint32_t threads = 0;
    for (uint32_t t = 0; t < scene->state->threads; t++) {
        const Summary *future = &scene->positions[t]->tree->below;
        threads |= (uint32_t)((future->reads & read) || (future->writes & written)) << t;
    }
    return threads & ~(1U << thread);
}

uint32_t scene_accessors(const Scene *scene, uint32_t thread, uint64_t locations) {
    return threads_using(scene, thread, locations, locations);
}

uint32_t scene_writers(const Scene *scene, uint32_t thread, uint64_t locations) {
    return threads_using(scene, thread, 0, locations);
}

bool scene_may_race(const Scene *scene, uint32_t thread, const Label *label) {
    if (!scene->strategy.tracks_races || !label_accesses(label) ||
        !scene->engine->analysis->locations[label->location].may_race)
        return false;
    const uint64_t location = location_bit(label->location);
    return threads_using(scene, thread, label_writes(label) ? location : 0, location) != 0;
}

static bool conflict(const Engine *engine, RacingAccess write, uint32_t thread, const Move *move) {
    const Label *label = move_label(move);
    return (move->kind == MOVE_ISSUE || move->kind == MOVE_READ) && thread != write.thread &&
           label_accesses(label) && label->location == write.location &&
           (label->order == ORDER_PLAIN ||
            engine_stmt(engine, write.thread, write.pc)->order == ORDER_PLAIN);
}

/* A read and a write that are next to each other commute, so the write may be taken to be first. */
static uint32_t race_of(const Scene *scene, uint32_t thread, const Move *move) {
    Engine *engine = scene->engine;
    const uint32_t last = program_state_last_write(scene->state);
    if (!last || !scene->strategy.tracks_races ||
        !conflict(engine, *engine_access(engine, last), thread, move))
        return 0;
    return engine_number_access(
        engine, (RacingAccess){thread, move->event->head.pc, move_label(move)->location, last});
}

Value step_written(const Engine *engine, const Step *step, Value read) {
    const Label *label = move_label(step->move);
    return label->kind == LABEL_LOCK ? lock_holder(step->thread)
                                     : label_written(engine->program, label, read);
}

/* Saturated domains are part of the model: it takes a write that a joker has let out of thin air to
 * get past them. Grown ones merely stand in for them, so a value that they lack is an omission. */
static bool has_branch_for(Engine *engine, const Move *move, Value read) {
    const Reader reader = head_reader(&move->event->head);
    if (!engine->domains || domains_admit(engine->domains, reader, read))
        return true;
    if (engine->domains->per_load) {
        domains_propose(engine->domains, reader, read);
        engine->omission = "a value falls outside its domain";
    }
    return false;
}

static void offer(const Scene *scene, Step step, Value read, StepVector *steps) {
    const bool reads = step.move->kind == MOVE_READ;
    const bool updates = step.move->kind == MOVE_ISSUE && label_is_rmw(move_label(step.move));
    if ((reads || updates) && !has_branch_for(scene->engine, step.move, read))
        return;
    step.next = engine_advance(scene->engine, scene->positions[step.thread], step.move, read,
                               reads ? step.race : 0);
    if (!step.next)
        return;
    if (reads || !step.race)
        step.race = step.next->race;
    VECTOR_PUSH(*steps, step);
}

static void offer_reads(const Scene *scene, Step step, StepVector *steps) {
    const ProgramState *state = scene->state;
    const Move *move = step.move;
    const uint32_t count = storage_writes(state, step.location);
    for (uint32_t i = storage_seen(state, step.thread, step.location); i < count; i++) {
        const Value read = storage_value(state, step.location, i);
        step.write = (uint8_t)i;
        if (move->kind == MOVE_READ && label_only_reads(move_label(move), read))
            offer(scene, step, read, steps);
        else if (move->kind == MOVE_DEAD_READ &&
                 (read == move->value || move->event->head.any_value) &&
                 move->partner->head.level == scene->strategy.level)
            VECTOR_PUSH(*steps, step);
    }
}

static bool may_follow(const Scene *scene, const Step *step, Value before) {
    const Label *label = move_label(step->move);
    const bool is_last = step->write + 1U == storage_writes(scene->state, step->location);
    switch (label->kind) {
    case LABEL_CAS:
        return before == label->expected;
    case LABEL_LOCK:
        return is_last && before == 0;
    case LABEL_UNLOCK:
        return is_last && before == lock_holder(step->thread);
    default:
        return true;
    }
}

/* The newest place comes first, because it is the likeliest. */
static void offer_writes(const Scene *scene, Step step, StepVector *steps) {
    const ProgramState *state = scene->state;
    const Label *label = move_label(step.move);
    if (storage_writes(state, step.location) == STORAGE_MOST_WRITES) {
        scene->engine->omission = "a location has too many writes in flight";
        return;
    }
    const uint32_t first =
        storage_first_slot(state, step.thread, step.location, label_releases(label));
    for (uint32_t i = storage_writes(state, step.location); i-- > first;) {
        const Value before = storage_value(state, step.location, i);
        step.write = (uint8_t)i;
        if (may_follow(scene, &step, before))
            offer(scene, step, label_is_rmw(label) ? before : 0, steps);
    }
}

/* A sync is best put off until the access that needs it, unless it could rule out a dead read, or
 * it matters that later events may pass that access or overwrite it once it is demoted. */
static bool syncs_apart(const Scene *scene, uint32_t thread, const Node *access) {
    const Label *label = access->head.label;
    if (scene->strategy.grain == GRAIN_COPY || scene->strategy.unreduced)
        return true;
    if (label->kind != LABEL_WRITE)
        return !order_acquires(label_order(label, true)) ||
               !order_acquires(label_order(label, false));
    return (access->branches[0].child->below.writes & location_bit(label->location)) ||
           scene_may_race(scene, thread, label);
}

static bool is_promised(const Scene *scene, uint32_t thread, const Move *move) {
    return scene->strategy.promises &&
           (move->kind == MOVE_BACKWARD ||
            promise_is_justified(scene->engine, scene->state, thread, move_label(move)));
}

void steps_of_move(const Scene *scene, uint32_t thread, const Move *move, StepVector *steps) {
    const Label *label = move_label(move);
    Step step = {.move = move, .thread = (uint8_t)thread, .location = (uint8_t)label->location};
    if (move->superfluous && is_direct(scene->strategy))
        return;
    if (label_accesses(label) && label_needs_sync(label) &&
        syncs_apart(scene, thread, move->event) != (move->kind == MOVE_SYNC))
        return;
    if (move->presence != PRESENT_EVERYWHERE && !is_promised(scene, thread, move)) {
        step.kind = STEP_SPECULATE;
        if (scene->strategy.speculates &&
            forest_has_rule(&scene->engine->forest, BUBBLY_SPECULATION))
            VECTOR_PUSH(*steps, step);
        return;
    }
    step.race = race_of(scene, thread, move);
    if (move->kind == MOVE_READ || move->kind == MOVE_DEAD_READ)
        offer_reads(scene, step, steps);
    else if (move->kind == MOVE_ISSUE && label_writes(label))
        offer_writes(scene, step, steps);
    else
        offer(scene, step, 0, steps);
}

void steps_of_propagation(const Scene *scene, StepVector *steps) {
    const ProgramState *state = scene->state;
    for (uint32_t t = 0; t < state->threads; t++) {
        const Summary *future = &scene->positions[t]->tree->below;
        for (uint32_t x = 0; x < state->locations; x++) {
            if (!future->barrier && !((future->reads | future->writes) & location_bit(x)))
                continue;
            for (uint32_t i = storage_seen(state, t, x) + 1; i < storage_writes(state, x); i++)
                VECTOR_PUSH(*steps, (Step){.kind = STEP_PROPAGATE,
                                           .next = scene->positions[t],
                                           .thread = (uint8_t)t,
                                           .location = (uint8_t)x,
                                           .write = (uint8_t)i});
        }
    }
}

/* Thesis 4.4.2: the barrier that the Power mapping puts before the action. */
static void issue_barrier(const Forest *forest, const Label *label, uint32_t thread,
                          ProgramState *state) {
    const bool fence = label->kind == LABEL_FENCE;
    if (label_needs_sync(label) && forest_has_rule(forest, fence ? BUBBLY_SYNC_FENCE : BUBBLY_SYNC))
        storage_sync(state, thread);
    else if (label_releases(label) &&
             forest_has_rule(forest, fence ? BUBBLY_RELEASE_FENCE : BUBBLY_RELEASE))
        storage_lwsync(state, thread);
}

static void execute(Engine *engine, const Step *step, ProgramState *state) {
    const Label *label = move_label(step->move);
    issue_barrier(&engine->forest, label, step->thread, state);
    if (step->move->kind == MOVE_SYNC || !label_accesses(label))
        return;
    if (label_reads(label))
        storage_propagate(state, step->thread, step->location, step->write);
    if (step->move->kind != MOVE_ISSUE)
        return;
    const Value before = storage_value(state, step->location, step->write);
    storage_accept_write(state, step->thread, step->location, step->write,
                         step_written(engine, step, before));
    if (label_reads(label))
        storage_reach_coherence_point(state, step->location, step->write + 1U);
}

/* The number of the write that the step made, if some other thread could race with it next. */
static uint32_t exposed_write(Engine *engine, const Step *step, const ProgramState *state) {
    if (step->kind != STEP_MOVE || step->move->kind != MOVE_ISSUE ||
        !label_writes(move_label(step->move)) ||
        !engine->analysis->locations[step->location].may_race)
        return 0;
    const RacingAccess write = {step->thread, step->move->event->head.pc, step->location, 0};
    for (uint32_t t = 0; t < state->threads; t++) {
        const MoveList *moves =
            engine_moves(engine, engine_position_in(engine, state, t), GRAIN_STATEMENT);
        for (size_t i = 0; i < moves->count; i++)
            if (conflict(engine, write, t, &moves->items[i]))
                return engine_number_access(engine, write);
    }
    return 0;
}

/* Old writes justify promises, so only direct steps may forget them. */
static void canonicalise(const Engine *engine, Strategy strategy, ProgramState *state) {
    const Summary *futures[MAX_THREADS];
    for (uint32_t t = 0; t < state->threads; t++)
        futures[t] = &engine_position_in(engine, state, t)->tree->below;
    storage_forget_views(state, futures);
    if (!strategy.keeps_history && is_direct(strategy_in(engine, state, strategy)))
        storage_forget_writes(state, futures);
    if (strategy.sorts_twins)
        program_state_sort_twins(state, engine->analysis);
}

void step_apply(Engine *engine, Strategy strategy, const Step *step, ProgramState *state) {
    const bool executes = step->kind == STEP_MOVE && !move_merges(step->move);
    if (step->kind == STEP_PROPAGATE)
        storage_propagate(state, step->thread, step->location, step->write);
    if (executes)
        execute(engine, step, state);
    program_state_move(state, step->thread, step->next->number);
    if (executes || !strategy.tracks_races)
        program_state_set_last_write(
            state, strategy.tracks_races ? exposed_write(engine, step, state) : 0);
    canonicalise(engine, strategy, state);
}
