#include "instance.h"

#include "round.h"

enum {
    STREAM_BYTES = 4 << 20,
    STRESS_BURST = 256,
    IDLE_MICROSECONDS = 100
};

/* Tells the main thread when the last instance finishes. */
typedef struct FinishLine {
    _Atomic uint32_t running;
    pthread_t waiter;
} FinishLine;

/* Worker 0 leads: it alone writes the plain fields, and a barrier_meet passes them on. */
typedef struct Instance {
    Search *search;
    FinishLine *finish;
    Flag *flags;
    Tally *tallies[MOST_THREADS]; /* each worker sets its own */
    Space space;
    Turn turn;
    bool turn_is_over;
    _Atomic uint32_t stress; /* a StressKind; `space` is ready once it is not STRESS_NONE */
} Instance;

typedef struct Seat {
    Instance *instance;
    uint32_t index;
} Seat;

static void play_turn(Instance *instance, Worker *worker) {
    const Turn turn = instance->turn;
    const bool leads = worker->barrier.self == 0;
    const double start = seconds_now();
    worker_begin_turn(worker, &turn);
    uint64_t done = 0;
    do {
        const uint32_t copies = smaller(turn.iterations - done, worker->layout.copies);
        round_run(worker, copies);
        done += copies;
        if (leads && (done == turn.iterations ||
                      search_cost(instance->search, done, seconds_now() - start) > turn.cost))
            instance->turn_is_over = true;
        round_count(worker, copies);
    } while (!instance->turn_is_over);
    if (leads)
        search_hand_in(instance->search, &turn, instance->tallies, seconds_now() - start);
}

static void take_turn(Instance *instance) {
    instance->turn = search_take_turn(instance->search);
    atomic_store(&instance->stress, setting_value(&instance->turn.setting, KNOB_STRESS));
}

static void *work(void *argument) {
    const Seat *seat = argument;
    Instance *instance = seat->instance;
    Search *search = instance->search;
    const bool leads = seat->index == 0;
    Barrier barrier = {
        .flags = instance->flags, .workers = search->options->workers, .self = seat->index};
    if (leads) /* here, so that the memory is on this CPU's NUMA node */
        instance->space = space_new(search->test);
    barrier_meet(&barrier);
    Worker *worker = worker_new(search, &instance->space, barrier);
    instance->tallies[seat->index] = &worker->tally;
    for (;;) {
        if (leads)
            take_turn(instance);
        barrier_meet(&worker->barrier);
        if (instance->turn.iterations == 0)
            break;
        if (leads) /* only now has every worker seen the last turn end */
            instance->turn_is_over = false;
        play_turn(instance, worker);
    }
    if (leads && atomic_fetch_sub(&instance->finish->running, 1) == 1)
        pthread_kill(instance->finish->waiter, SIGNAL_FINISHED);
    return NULL;
}

/* Stress never writes the test's memory, so it cannot add an outcome. */
static _Noreturn void *stress(void *argument) {
    const Seat *seat = argument;
    const Space *space = &seat->instance->space;
    Dice dice = dice_seeded(seat->index);
    volatile unsigned char *stream = NULL;
    for (;;) {
        const StressKind kind = atomic_load(&seat->instance->stress);
        if (kind == STRESS_SNOOP) {
            const volatile unsigned char *bytes = space->bytes;
            for (uint32_t i = 0; i < STRESS_BURST; i++)
                (void)bytes[dice_roll(&dice, (uint32_t)space->size)];
        } else if (kind == STRESS_STREAM) {
            stream = stream ? stream : allocate(STREAM_BYTES, 1);
            for (uint32_t i = 0; i < STRESS_BURST; i++)
                stream[dice_roll(&dice, STREAM_BYTES)] = 1;
        } else {
            sleep_microseconds(IDLE_MICROSECONDS);
        }
    }
}

void instances_start(Search *search) {
    const Options *options = search->options;
    FinishLine *finish = allocate(1, sizeof *finish);
    finish->running = options->instances;
    finish->waiter = pthread_self();
    const uint32_t seated = options->instances * options->workers;
    Seat *seats = allocate(options->cpus.count, sizeof *seats);
    for (uint32_t first = 0; first < seated; first += options->workers) {
        Instance *instance = allocate(1, sizeof *instance);
        instance->search = search;
        instance->finish = finish;
        instance->flags = allocate(options->workers, sizeof(Flag));
        for (uint32_t i = 0; i < options->workers; i++)
            seats[first + i] = (Seat){instance, i};
    }
    for (uint32_t i = seated; i < options->cpus.count; i++)
        seats[i] = (Seat){seats[i % options->instances * options->workers].instance, i};
    /* Backwards, so that a stress thread's failed pin is found before any result. */
    for (uint32_t i = options->cpus.count; i-- > 0;)
        start_pinned(options->cpus.cpus[i], i < seated ? work : stress, &seats[i]);
}
