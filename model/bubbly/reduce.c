/* Both reductions rest on one fact about views: a step that is enabled now is no worse for running
 * sooner. A write may take any place in coherence order that it could take later, a read that picks
 * its write now leaves the other threads as they were, and a speculation only gets more valid as
 * the future narrows. The exceptions are what `rivals` lists. */
#include "model/bubbly/reduce.h"

static bool merges_at_location(const MoveList *moves, uint32_t location) {
    for (size_t i = 0; i < moves->count; i++)
        if (move_merges(&moves->items[i]) && !moves->items[i].superfluous &&
            move_label(&moves->items[i])->location == location)
            return true;
    return false;
}

/* A merge may need the write to be still there. Without the write, a speculation or a promise may
 * be valid, so there even a merge that is not yet enabled counts. */
static bool may_merge(const Scene *scene, uint32_t thread, const Move *move) {
    const uint32_t location = move_label(move)->location;
    if (!scene->strategy.speculates && !scene->strategy.promises)
        return merges_at_location(scene->moves[thread], location);
    const Position *next = engine_advance(scene->engine, scene->positions[thread], move, 0, 0);
    return !next || ((next->tree->below.reads | next->tree->below.writes) & location_bit(location));
}

/* Among promises, a write may be enabled sooner than the literal rules allow. Running it then could
 * change which value is newest, and so spoil another thread's promise. */
static bool is_premature(const Scene *scene, uint32_t thread, const Move *move) {
    return scene->strategy.promises && move->kind == MOVE_ISSUE && move->early &&
           scene->positions[thread]->tree->below.irregular;
}

/* Whether the move loses nothing by running before every other step, its own thread's included. An
 * lwsync must not gain a write that it could have missed, nor miss one that could have passed it.
 */
static bool is_urgent(const Scene *scene, uint32_t thread, const Move *move) {
    const Label *label = move_label(move);
    if (move->kind != MOVE_ISSUE || move->presence != PRESENT_EVERYWHERE ||
        label_needs_sync(label) || label_reads(label) ||
        (move->early && scene->strategy.keeps_history) || is_premature(scene, thread, move))
        return false;
    if (label->kind == LABEL_FENCE)
        return true;
    if (label_releases(label) ? move->event->below.movable != 0 : move->behind_barrier)
        return false;
    return !scene_may_race(scene, thread, label) && !may_merge(scene, thread, move);
}

static bool try_urgent(const Scene *scene, StepVector *steps) {
    const size_t before = steps->count;
    for (uint32_t t = 0; t < scene->state->threads; t++)
        for (size_t i = 0; i < scene->moves[t]->count; i++) {
            const Move *move = &scene->moves[t]->items[i];
            if (is_urgent(scene, t, move))
                steps_of_move(scene, t, move, steps);
            if (steps->count > before)
                return true;
        }
    return false;
}

static uint32_t every_thread(const Scene *scene) {
    return (uint32_t)(((uint64_t)1 << scene->state->threads) - 1);
}

/* The threads whose steps could enable one of this thread's moves, or be hindered by one. */
static uint32_t rivals(const Scene *scene, uint32_t thread) {
    uint64_t written = 0, accessed = 0;
    for (size_t i = 0; i < scene->moves[thread]->count; i++) {
        const Move *move = &scene->moves[thread]->items[i];
        const Label *label = move_label(move);
        const bool partial = move->presence != PRESENT_EVERYWHERE;
        if ((partial && scene->strategy.speculates) || is_premature(scene, thread, move))
            return every_thread(scene);
        if (move_merges(move) || (partial && !scene->strategy.promises))
            continue;
        if (label_needs_sync(label))
            return every_thread(scene);
        if (label_reads(label)) /* a read-modify-write also moves the coherence point */
            written |= move->kind == MOVE_ISSUE ? UINT64_MAX : location_bit(label->location);
        if (scene_may_race(scene, thread, label))
            accessed |= location_bit(label->location);
    }
    return scene_writers(scene, thread, written) |
           (accessed ? scene_accessors(scene, thread, accessed) : 0);
}

/* The set of threads with fewest moves that includes its own rivals. In any execution, the first
 * step of such a set can be moved to the front. */
static uint32_t smallest_closed_set(const Scene *scene) {
    const uint32_t count = scene->state->threads;
    uint32_t rivals_of[MAX_THREADS];
    for (uint32_t t = 0; t < count; t++)
        rivals_of[t] = rivals(scene, t);
    uint32_t best = every_thread(scene);
    size_t fewest = SIZE_MAX;
    for (uint32_t t = 0; t < count && fewest > 1; t++) {
        if (scene->moves[t]->count == 0)
            continue;
        uint32_t set = 0;
        size_t moves = 0;
        for (uint32_t wanted = 1U << t; wanted != set;) {
            const int next = __builtin_ctz(wanted & ~set);
            set |= 1U << next;
            wanted |= rivals_of[next];
            moves += scene->moves[next]->count;
        }
        if (moves < fewest) {
            best = set;
            fewest = moves;
        }
    }
    return best;
}

static bool try_threads(const Scene *scene, uint32_t threads, StepVector *steps) {
    const size_t before = steps->count;
    for (uint32_t t = 0; t < scene->state->threads; t++)
        for (size_t i = 0; (threads >> t & 1) && i < scene->moves[t]->count; i++)
            steps_of_move(scene, t, &scene->moves[t]->items[i], steps);
    return steps->count > before;
}

void steps_to_try(const Scene *scene, StepVector *steps) {
    uint32_t tried = 0;
    if (!scene->strategy.unreduced && !program_state_last_write(scene->state)) {
        if (try_urgent(scene, steps))
            return;
        tried = smallest_closed_set(scene);
    }
    if (!try_threads(scene, tried, steps))
        try_threads(scene, every_thread(scene) & ~tried, steps);
}
