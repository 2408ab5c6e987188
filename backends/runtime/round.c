/* A round has three phases, with a barrier_meet after each: reset, run and count. So no reset
 * overlaps a test's accesses or the reading of its final values, and nothing is counted before
 * every test thread's accesses are complete. Nothing else here matters to correctness, but for the
 * fence between folded threads. */
#include "round.h"

enum {
    SLICE_ALIGNMENT = 32,      /* copies: keeps two workers' slices off one line */
    RELEASE_NANOSECONDS = 400, /* for the agreed time to reach every worker */
};

Worker *worker_new(const Search *search, const Space *space, Barrier barrier) {
    const Test *test = search->test;
    Worker *worker = allocate(1, sizeof *worker);
    Batch *batch = allocate(1, sizeof *batch + test->variable_count * sizeof *batch->bases);
    *worker = (Worker){.test = test,
                       .ticks_per_nanosecond = search->ticks_per_nanosecond,
                       .barrier = barrier,
                       .batch = batch,
                       .layout = layout_new(test, space, batch->bases),
                       .tally = tally_new(test, space)};
    return worker;
}

void worker_begin_turn(Worker *worker, const Turn *turn) {
    worker->setting = turn->setting;
    worker->common = dice_seeded(turn->seed);
    worker->own = dice_seeded(worker->common.state + worker->barrier.self);
    worker->batch->lock_spins = turn->lock_spins;
    layout_arrange(&worker->layout, &turn->setting, turn->seed);
    table_clear(&worker->tally.results);
}

static uint32_t knob(const Worker *worker, Knob which) {
    return setting_value(&worker->setting, which);
}

/* Deals the test's threads to the workers, at least one each, and picks a worker to start late. */
static void draw_pattern(Worker *worker) {
    const uint32_t fixed = knob(worker, KNOB_PATTERN), count = worker->test->thread_count;
    const uint32_t workers = worker->barrier.workers, self = worker->barrier.self;
    worker->pattern = dice_seeded(fixed ? fixed : dice_roll(&worker->common, UINT32_MAX));
    uint32_t threads[MOST_THREADS];
    for (uint32_t i = 0; i < count; i++)
        threads[i] = i;
    dice_shuffle(&worker->pattern, threads, count);
    worker->thread_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t taker = i < workers ? i : dice_roll(&worker->pattern, workers);
        worker->worker_of[threads[i]] = (uint8_t)taker;
        if (taker == self)
            worker->threads[worker->thread_count++] = threads[i];
    }
    worker->lag = dice_roll(&worker->pattern, workers) == self ? knob(worker, KNOB_LAG) - 1 : 0;
}

static Span own_slice(const Worker *worker, uint32_t copies) {
    const uint32_t workers = worker->barrier.workers;
    const uint32_t size = (uint32_t)round_up((copies + workers - 1) / workers, SLICE_ALIGNMENT);
    const uint32_t first = smaller(worker->barrier.self * size, copies);
    return (Span){first, smaller(size, copies - first)};
}

/* The worker of one of these threads; of any thread, if there is none. */
static uint32_t pick_worker(Worker *worker, uint32_t threads) {
    if (threads == 0)
        return dice_roll(&worker->pattern, worker->barrier.workers);
    uint32_t skipped = dice_roll(&worker->pattern, (uint32_t)__builtin_popcount(threads));
    for (; skipped > 0; skipped--)
        threads &= threads - 1;
    return worker->worker_of[__builtin_ctz(threads)];
}

/* Whoever resets a line starts the run owning it. */
static void reset_memory(Worker *worker) {
    const Layout *layout = &worker->layout;
    /* Workers that reset different variables of one line would only fight over it. */
    const ResetKind kind = layout->is_interleaved ? RESET_SLICES : knob(worker, KNOB_RESET);
    for (uint32_t i = 0; i < worker->test->variable_count; i++) {
        const TestVariable *variable = &worker->test->variables[i];
        const uint32_t threads = kind == RESET_READER   ? variable->readers
                                 : kind == RESET_WRITER ? variable->writers
                                                        : 0;
        if (kind == RESET_SLICES)
            layout_reset(layout, i, own_slice(worker, layout->copies));
        else if (pick_worker(worker, threads) == worker->barrier.self)
            layout_reset(layout, i, (Span){0, layout->copies});
    }
}

static void prepare_caches(Worker *worker, CacheKind kind) {
    for (uint32_t i = 0; i < worker->test->variable_count; i++) {
        const CacheKind chosen =
            kind == CACHE_MIXED ? dice_roll(&worker->pattern, CACHE_MIXED) : kind;
        if (chosen == CACHE_TOUCHED)
            layout_touch(&worker->layout, i);
        else if (chosen == CACHE_FLUSHED && i % worker->barrier.workers == worker->barrier.self)
            layout_flush(&worker->layout, i);
    }
}

/* The fence makes folding sound. Without it, a thread could read the previous thread's store from
 * their shared store buffer before other CPUs can, which the two would never do on CPUs of their
 * own. With it, folding only adds order. */
static void run_threads(const Worker *worker, uint32_t first, uint32_t count) {
    Batch *batch = worker->batch;
    batch->count = count;
    batch->offsets = worker->layout.offsets + first;
    for (uint32_t i = 0; i < worker->thread_count; i++) {
        const uint32_t thread = worker->threads[i];
        if (i > 0)
            cpu_fence();
        batch->rows =
            worker->layout.space->rows[thread] + first * worker->test->threads[thread].row_size;
        fenceline_threads[thread](batch);
    }
}

/* A moment further off than `longest` has passed, or comes from a clock that disagrees with ours.
 */
static void wait_until(uint32_t moment, uint32_t longest) {
    while (moment - cpu_ticks() - 1 < longest)
        continue;
}

static uint32_t to_ticks(const Worker *worker, uint32_t nanoseconds) {
    return (uint32_t)(nanoseconds * worker->ticks_per_nanosecond) + 1;
}

/* Workers drift apart as they run, so they are brought together again before each group. */
static void run_groups(Worker *worker, uint32_t copies) {
    const ReleaseKind release = knob(worker, KNOB_RELEASE);
    const uint32_t group = knob(worker, KNOB_GROUP), skew = knob(worker, KNOB_SKEW);
    const uint32_t period = to_ticks(worker, knob(worker, KNOB_PERIOD));
    const uint32_t margin = to_ticks(worker, RELEASE_NANOSECONDS);
    uint32_t moment = 0;
    if (release == RELEASE_TIMEBASE)
        moment = barrier_agree_on_time(&worker->barrier) + margin;
    else
        barrier_meet(&worker->barrier);
    for (uint32_t first = 0; first < copies; first += group, moment += period) {
        const uint32_t delay = worker->lag + dice_roll(&worker->own, skew);
        if (release == RELEASE_TIMEBASE)
            wait_until(moment, margin + period);
        else if (release == RELEASE_FENCED)
            barrier_meet(&worker->barrier);
        else
            barrier_align(&worker->barrier);
        cpu_delay(delay);
        run_threads(worker, first, smaller(group, copies - first));
    }
}

void round_run(Worker *worker, uint32_t copies) {
    draw_pattern(worker);
    reset_memory(worker);
    const CacheKind cache = knob(worker, KNOB_CACHE);
    if (cache != CACHE_LEFT) {
        barrier_meet(&worker->barrier);
        prepare_caches(worker, cache);
    }
    run_groups(worker, copies);
    barrier_meet(&worker->barrier);
}

void round_count(Worker *worker, uint32_t copies) {
    const Span slice = own_slice(worker, copies);
    tally_count(&worker->tally, &worker->layout, slice.first, slice.first + slice.count);
    barrier_meet(&worker->barrier);
}
