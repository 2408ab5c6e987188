#include "model/bubbly/search.h"

#include <stdlib.h>

#include "model/bubbly/aim.h"
#include "model/bubbly/reduce.h"
#include "model/bubbly/verdict.h"

enum {
    MOST_NESTED_SPECULATIONS = 64, /* each takes a few frames of stack */
    HARMLESS_PER_BUDGET = 4,
    MOST_STATES_PER_GUESS = 20000
};

typedef struct Search {
    Engine *engine;
    Strategy strategy;
    Answer *answer;     /* NULL when it looks for a dead read */
    Aim *aim;           /* or NULL */
    const Guess *guess; /* or NULL */
    ProgramState state;
    KeySet visited, finals;
    StepVector pending;
    StepVector deferred; /* unusual steps, to try once the others are done */
    StepVector arrivals; /* how each state was first reached, if the strategy keeps history */
    uint32_t dead_read;  /* the mark that executed, or KEY_ABSENT */
    size_t bytes;        /* its share of the engine's `search_bytes` */
} Search;

static void conclude(Search *search) {
    Engine *engine = search->engine;
    Answer *answer = search->answer;
    Value final[MAX_OBSERVED];
    if (!conclude_state(engine, &search->state, final, answer))
        return;
    const uint32_t known = outcome_set_count(&answer->permitted);
    if (search->strategy.sorts_twins)
        conclude_for_twins(engine, &search->finals, final, answer);
    else if (outcome_set_add_final(&answer->permitted, engine->program, final) == known &&
             search->aim)
        aim_note(search->aim, final);
}

static bool is_unusual(const Step *step) {
    return step->kind != STEP_MOVE || step->move->early || move_merges(step->move);
}

/* Takes the steps from `first` on, and leaves them so that the first is the next to be tried. */
static void schedule(Search *search, size_t first, uint32_t from) {
    StepVector *pending = &search->pending;
    const bool has_choice = pending->count > first &&
                            pending->items[first].move != pending->items[pending->count - 1].move;
    size_t kept = first;
    for (size_t i = first; i < pending->count; i++) {
        Step step = pending->items[i];
        step.from = from;
        if (step.kind == STEP_MOVE && step.move->kind == MOVE_DEAD_READ)
            search->dead_read = step.move->partner->head.tag;
        else if (step.kind != STEP_MOVE ||
                 (search->aim && !search->guess && has_choice && is_unusual(&step)))
            VECTOR_PUSH(search->deferred, step);
        else
            pending->items[kept++] = step;
    }
    pending->count = kept;
    for (size_t low = first, high = kept; low + 1 < high; low++) {
        const Step spare = pending->items[low];
        pending->items[low] = pending->items[--high];
        pending->items[high] = spare;
    }
}

static bool is_worth_visiting(Search *search) {
    const ProgramState *state = &search->state;
    if (search->answer)
        return (!search->aim || aim_is_viable(search->aim, state)) &&
               (!search->guess || guess_allows(search->guess, state));
    for (uint32_t t = 0; t < state->threads; t++)
        if (engine_position_in(search->engine, state, t)->tree->below.dead_level ==
            search->strategy.level)
            return keyset_find(&search->engine->harmless, state->bytes.items, state->bytes.count) ==
                   KEY_ABSENT;
    return false;
}

/* Visits `search->state`, which `step` led to. */
static void arrive(Search *search, const Step *step) {
    const ProgramState *state = &search->state;
    if (!is_worth_visiting(search))
        return;
    bool added;
    const uint32_t number =
        keyset_add(&search->visited, state->bytes.items, state->bytes.count, &added);
    if (!added)
        return;
    search->engine->states++;
    if (search->strategy.keeps_history)
        VECTOR_PUSH(search->arrivals, *step);
    Scene scene;
    scene_open(&scene, search->engine, state, search->strategy);
    const size_t first = search->pending.count;
    steps_to_try(&scene, &search->pending);
    if (search->pending.count > first)
        schedule(search, first, number);
    else if (search->answer)
        conclude(search);
}

/* A speculation that is refused now may be valid once some write has reached some thread. */
static void propagate_instead(Search *search, uint32_t from) {
    if (search->strategy.grain != GRAIN_COPY)
        return;
    Scene scene;
    scene_open(&scene, search->engine, &search->state, search->strategy);
    const size_t first = search->pending.count;
    steps_of_propagation(&scene, &search->pending);
    schedule(search, first, from);
}

static void take(Search *search, Step step) {
    const Key *from = &search->visited.keys.items[step.from];
    program_state_load(&search->state, from->bytes, from->length);
    if (step.kind == STEP_SPECULATE &&
        !search_speculation(search->engine, &search->state, search->strategy.level, &step)) {
        propagate_instead(search, step.from);
        return;
    }
    if (search->answer) {
        if (step.race)
            conclude_race(search->engine, step.race, search->answer);
        search->strategy.tracks_races &= search->answer->undefined.length == 0;
    }
    step_apply(search->engine, search->strategy, &step, &search->state);
    arrive(search, &step);
}

static void account(Search *search, size_t bytes) {
    search->engine->search_bytes += bytes - search->bytes;
    search->bytes = bytes;
}

static bool is_spent(Search *search) {
    const size_t steps =
        search->pending.capacity + search->deferred.capacity + search->arrivals.capacity;
    account(search, keyset_bytes(&search->visited) + keyset_bytes(&search->finals) +
                        steps * sizeof(Step) + (search->aim ? aim_bytes(search->aim) : 0) +
                        (search->answer ? keyset_bytes(&search->answer->permitted.rows) : 0));
    return engine_spent(search->engine);
}

static bool is_over(const Search *search) {
    return search->dead_read != KEY_ABSENT || (search->aim && !search->aim->missing) ||
           (search->guess && search->visited.keys.count > MOST_STATES_PER_GUESS) ||
           search->pending.count + search->deferred.count == 0;
}

/* Returns whether the search ran to its end with no step left out. */
static bool run(Search *search, const ProgramState *start) {
    search->state = program_state_copy(start);
    search->dead_read = KEY_ABSENT;
    arrive(search, &(Step){0});
    while (!is_spent(search) && !is_over(search)) {
        if (search->pending.count == 0) {
            const StepVector spare = search->pending;
            search->pending = search->deferred;
            search->deferred = spare;
        }
        take(search, search->pending.items[--search->pending.count]);
    }
    return search->engine->forest.budget->state == BUDGET_LEFT && !search->engine->omission;
}

static void finish(Search *search) {
    account(search, 0);
    program_state_free(&search->state);
    keyset_free(&search->visited);
    keyset_free(&search->finals);
    free(search->pending.items);
    free(search->deferred.items);
    free(search->arrivals.items);
}

/* The searches that judge neighbouring speculations mostly visit the same states. */
static void remember_harmless(Engine *engine, const KeySet *states) {
    if (keyset_bytes(&engine->harmless) > engine->forest.budget->bytes / HARMLESS_PER_BUDGET)
        keyset_free(&engine->harmless);
    for (size_t i = 0; i < states->keys.count; i++)
        keyset_add(&engine->harmless, states->keys.items[i].bytes, states->keys.items[i].length,
                   NULL);
}

/* `*mark` becomes one that can execute, or KEY_ABSENT. False when the search was cut short before
 * it found one. What an invalid speculation made it leave out is no loss. */
static bool find_dead_read(Engine *engine, const ProgramState *marked, Strategy strategy,
                           uint32_t level, uint32_t *mark) {
    strategy.level = level;
    strategy.sorts_twins = engine->analysis->symmetric;
    Search search = {.engine = engine, .strategy = strategy};
    const char *omission = engine->omission;
    engine->omission = NULL;
    const bool complete = run(&search, marked);
    *mark = search.dead_read;
    if (complete || *mark != KEY_ABSENT)
        engine->omission = omission;
    if (complete && *mark == KEY_ABSENT && strategy.promises)
        remember_harmless(engine, &search.visited);
    finish(&search);
    return complete || *mark != KEY_ABSENT;
}

/* False when a search was cut short. The generous search cannot stand in for the literal one under
 * another speculation: there, a read that can execute may be dead. */
static bool judge(Engine *engine, const ProgramState *marked, uint32_t level, uint32_t *mark) {
    const uint32_t known =
        keyset_find(&engine->speculations, marked->bytes.items, marked->bytes.count);
    if (known != KEY_ABSENT) {
        *mark = engine->dead_reads.items[known];
        return true;
    }
    const bool cleared = level == 1 &&
                         find_dead_read(engine, marked, STRATEGY_GENEROUS, level, mark) &&
                         *mark == KEY_ABSENT;
    if (!cleared && !find_dead_read(engine, marked, STRATEGY_DIRECT, level, mark))
        return false;
    if (!cleared && *mark == KEY_ABSENT &&
        !find_dead_read(engine, marked, STRATEGY_LITERAL, level, mark))
        return false;
    keyset_add(&engine->speculations, marked->bytes.items, marked->bytes.count, NULL);
    VECTOR_PUSH(engine->dead_reads, *mark);
    return true;
}

/* A mark that can execute does so whichever others are chosen, so refusing it loses no choice. */
bool search_speculation(Engine *engine, const ProgramState *state, uint32_t level, Step *step) {
    if (level == MOST_NESTED_SPECULATIONS) {
        engine->omission = "speculations nest too deeply";
        return false;
    }
    const Position *from = engine_position_in(engine, state, step->thread);
    ProgramState marked = program_state_copy(state);
    program_state_set_last_write(&marked, 0);
    Marks marks = {.level = level + 1};
    step->next = NULL;
    for (uint32_t mark = 0; mark != KEY_ABSENT; marks_refuse(&marks, mark)) {
        const Node *tree = tree_marked(&engine->forest, from->tree, step->move, &marks);
        if (!tree)
            break;
        program_state_move(&marked, step->thread, engine_position(engine, from, tree)->number);
        if (!judge(engine, &marked, level + 1, &mark))
            break;
        if (mark == KEY_ABSENT) {
            marks.level = 0;
            tree = tree_marked(&engine->forest, from->tree, step->move, &marks);
            step->next = engine_spent(engine) ? NULL : engine_position(engine, from, tree);
        }
    }
    marks_free(&marks);
    program_state_free(&marked);
    return step->next != NULL;
}

static void copy_trace(const Search *search, StepVector *trace) {
    const Step *arrivals = search->arrivals.items;
    REQUIRE(arrivals);
    size_t length = 0;
    for (size_t at = search->arrivals.count - 1; at != 0; at = arrivals[at].from)
        length++;
    VECTOR_RESERVE(*trace, length);
    trace->count = length;
    for (size_t at = search->arrivals.count - 1; at != 0; at = arrivals[at].from)
        trace->items[--length] = arrivals[at];
}

/* As run. If the search meets its targets, `trace` leads to the last. Either may be NULL. */
static bool run_from_start(Search search, const OutcomeSet *targets, StepVector *trace) {
    Engine *engine = search.engine;
    Aim aim;
    if (targets) {
        aim_start(&aim, engine, targets, &search.answer->permitted);
        search.aim = &aim;
    }
    search.strategy.sorts_twins = engine->analysis->symmetric && !targets;
    const bool complete = run(&search, &engine->start);
    if (targets && trace && !aim.missing)
        copy_trace(&search, trace);
    finish(&search);
    if (targets)
        aim_free(&aim);
    return complete;
}

static void run_towards(Search search, const Value *outcome, StepVector *trace) {
    OutcomeSet target = outcome_set_new(search.engine->program);
    outcome_set_add(&target, outcome);
    run_from_start(search, &target, trace);
    outcome_set_free(&target);
}

bool search_outcomes(Engine *engine, Strategy strategy, const OutcomeSet *targets, Answer *answer) {
    strategy.tracks_races = answer->undefined.length == 0;
    return run_from_start((Search){.engine = engine, .strategy = strategy, .answer = answer},
                          targets, NULL);
}

void search_by_guess(Engine *engine, const Guess *guess, Answer *answer) {
    run_towards(
        (Search){.engine = engine, .strategy = STRATEGY_DIRECT, .answer = answer, .guess = guess},
        guess->target, NULL);
}

bool search_trace(Engine *engine, Strategy strategy, const Guess *guess, const Value *outcome,
                  StepVector *trace) {
    Answer answer = answer_new(engine->program);
    strategy.keeps_history = true;
    run_towards((Search){.engine = engine, .strategy = strategy, .answer = &answer, .guess = guess},
                outcome, trace);
    const bool found = outcome_set_has(&answer.permitted, outcome);
    answer_free(&answer);
    return found;
}
