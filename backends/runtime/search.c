#include "search.h"

#include <float.h>

enum {
    FAILED_SPINS = 8,
    MOST_LOCK_SPINS = 4096,
    FIRST_GIVE_UP_GUESS = 64, /* one iteration in so many */
    LONGEST_TURN = 1 << 24,   /* iterations */
    INSTANCES_FOR_EACH_STRETCH = 4,
    ASKED_WEIGHT = 4 /* of an outcome that is forbidden, or that the condition asks about */
};

/* A run of few iterations should spend them well, even at some cost in time. So iterations have a
 * price, at which all of them together are worth `run_price`. */
static const double run_price = 30e-3, highest_price = 100e-9;

Search *search_new(const Test *test, const Options *options) {
    Search *search = allocate(1, sizeof *search);
    const bool has_spare_cpus = options->cpus.count > options->instances * options->workers;
    const double price = options->iterations ? run_price / (double)options->iterations : 0;
    *search = (Search){
        .test = test,
        .options = options,
        .started = seconds_now(),
        .iteration_price = lesser(price, highest_price),
        .ticks_per_nanosecond = ticks_per_nanosecond(),
        .tuner = tuner_new(options->seed, options->has_setting ? &options->setting : NULL,
                           has_spare_cpus),
        .unclaimed = options->iterations ? options->iterations : UINT64_MAX,
        .values = allocate(test->value_count, sizeof(int64_t)),
    };
    pthread_mutex_init(&search->lock, NULL);
    table_init(&search->outcomes, 2 * test->outcome_width);
    return search;
}

double search_cost(const Search *search, uint64_t iterations, double seconds) {
    return seconds + (double)iterations * search->iteration_price;
}

static double seconds_left(const Search *search) {
    const double limit = search->options->seconds;
    return limit > 0 ? limit - (seconds_now() - search->started) : DBL_MAX;
}

/* With many instances, turns are this much longer than the tuner asks, or they would spend their
 * time in the queue for the lock. */
static double stretch(const Search *search) {
    return larger(search->options->instances / INSTANCES_FOR_EACH_STRETCH, 1);
}

/* Long waits lose few iterations of a test that cannot deadlock, and short ones keep a test that
 * does deadlock quick. So the limit is what holds the failed spins to so many an iteration. */
static uint32_t lock_spins(const Search *search) {
    if (search->options->workers == 1)
        return 1; /* the holder has already ended */
    const uint64_t gave_up = search->ended_early[THREAD_LOCK_GAVE_UP];
    const uint64_t one_in = (search->attempted + FIRST_GIVE_UP_GUESS) / (gave_up + 1);
    return FAILED_SPINS * smaller(one_in, MOST_LOCK_SPINS / FAILED_SPINS);
}

Turn search_take_turn(Search *search) {
    const Options *options = search->options;
    Turn turn = {0};
    pthread_mutex_lock(&search->lock);
    const double left = seconds_left(search);
    if (search->unclaimed > 0 && (left > 0 || search->turns == 0)) {
        turn.setting = tuner_choose(search->tuner, &turn.cost);
        if (options->is_fixed)
            turn.setting = options->setting;
        turn.cost = lesser(turn.cost * stretch(search), left);
        turn.seed = dice_seeded(options->seed).state + search->turns++;
        turn.iterations = smaller((search->unclaimed - 1) / options->instances + 1, LONGEST_TURN);
        turn.lock_spins = lock_spins(search);
        search->unclaimed -= turn.iterations;
    }
    pthread_mutex_unlock(&search->lock);
    return turn;
}

static void note_new_outcome(Search *search, uint32_t number, const Setting *setting) {
    if (number == MOST_OUTCOMES)
        die(STATUS_INCOMPLETE, "the test has more than %d distinct outcomes", MOST_OUTCOMES);
    if ((number & (number - 1)) == 0)
        search->first_settings =
            enlarge(search->first_settings, number, 2 * number + 1, sizeof(Setting));
    search->first_settings[number] = *setting;
    const bool asked =
        test_forbids(search->test, search->values) || test_asks_about(search->test, search->values);
    tuner_add_outcome(search->tuner, number, asked ? ASKED_WEIGHT : 1);
}

static void record_tally(Search *search, const Tally *tally, const Setting *setting, Yield *yield) {
    for (uint32_t i = 0; i < tally->results.count; i++) {
        const uint64_t count = tally->results.counts[i];
        const ThreadStatus status = tally_decode(tally, i, search->values);
        search->attempted += count;
        if (status != THREAD_FINISHED) {
            search->ended_early[status] += count;
        } else if (!formula_holds(search->test->filter, search->values)) {
            search->filtered += count;
        } else {
            const uint32_t known = search->outcomes.count;
            const uint32_t number = table_add(&search->outcomes, search->values, count);
            if (number == known)
                note_new_outcome(search, number, setting);
            yield->hits[tuner_goal(number)] += (double)count;
        }
    }
}

void search_hand_in(Search *search, const Turn *turn, Tally *const *tallies, double seconds) {
    Yield yield = {0};
    pthread_mutex_lock(&search->lock);
    const uint64_t attempted_before = search->attempted;
    for (uint32_t worker = 0; worker < search->options->workers; worker++)
        record_tally(search, tallies[worker], &turn->setting, &yield);
    const uint64_t attempted = search->attempted - attempted_before;
    search->unclaimed += turn->iterations - attempted;
    yield.hits[GOAL_ITERATIONS] = (double)attempted;
    /* A coarse clock may not have moved. */
    yield.cost = search_cost(search, attempted, seconds + 1e-9) / stretch(search);
    tuner_learn(search->tuner, &turn->setting, &yield);
    pthread_mutex_unlock(&search->lock);
}

const Setting *search_best_setting(const Search *search, uint32_t outcome) {
    const Setting *best = tuner_best_for(search->tuner, outcome);
    return best ? best : &search->first_settings[outcome];
}
