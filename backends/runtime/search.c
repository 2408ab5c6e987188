#include "search.h"

enum {
    FEWEST_LOCK_SPINS = 8,
    MOST_LOCK_SPINS = 4096,
    LONGEST_TURN = 1 << 20, /* iterations */
    ASKED_WEIGHT = 4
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
        .lock_spins = MOST_LOCK_SPINS,
        .values = allocate(test->value_count, sizeof(int64_t)),
    };
    pthread_mutex_init(&search->lock, NULL);
    table_init(&search->outcomes, 2 * test->outcome_width);
    return search;
}

double search_cost(const Search *search, uint64_t iterations, double seconds) {
    return seconds + (double)iterations * search->iteration_price;
}

static bool time_is_up(const Search *search) {
    const double limit = search->options->seconds;
    return limit > 0 && search->turns > 0 && seconds_now() - search->started >= limit;
}

Turn search_take_turn(Search *search) {
    const Options *options = search->options;
    Turn turn = {0};
    pthread_mutex_lock(&search->lock);
    if (search->unclaimed > 0 && !time_is_up(search)) {
        turn.setting = tuner_choose(search->tuner, &turn.cost);
        if (options->is_fixed)
            turn.setting = options->setting;
        turn.seed = dice_seeded(options->seed).state + search->turns++;
        turn.iterations = smaller((search->unclaimed - 1) / options->instances + 1, LONGEST_TURN);
        search->unclaimed -= turn.iterations;
        /* A lone worker waits for nobody: the holder of a lock has already ended. */
        turn.lock_spins = options->workers > 1 ? search->lock_spins : 1;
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

/* Long waits lose few iterations of a test that cannot deadlock, and short ones keep a test that
 * does deadlock quick. */
static void adapt_lock_spins(Search *search, uint64_t gave_up, uint64_t attempted) {
    if (gave_up > attempted / 64)
        search->lock_spins = larger(search->lock_spins / 8, FEWEST_LOCK_SPINS);
    else if (gave_up == 0)
        search->lock_spins = smaller(search->lock_spins * 2, MOST_LOCK_SPINS);
}

void search_hand_in(Search *search, const Turn *turn, Tally *const *tallies, double seconds) {
    Yield yield = {0};
    pthread_mutex_lock(&search->lock);
    const uint64_t attempted_before = search->attempted;
    const uint64_t gave_up_before = search->ended_early[THREAD_LOCK_GAVE_UP];
    for (uint32_t worker = 0; worker < search->options->workers; worker++)
        record_tally(search, tallies[worker], &turn->setting, &yield);
    const uint64_t attempted = search->attempted - attempted_before;
    search->unclaimed += turn->iterations - attempted;
    adapt_lock_spins(search, search->ended_early[THREAD_LOCK_GAVE_UP] - gave_up_before, attempted);
    yield.hits[GOAL_ITERATIONS] = (double)attempted;
    yield.cost = search_cost(search, attempted, seconds) + 1e-9; /* clocks may be coarse */
    tuner_learn(search->tuner, &turn->setting, &yield);
    pthread_mutex_unlock(&search->lock);
}

const Setting *search_best_setting(const Search *search, uint32_t outcome) {
    const Setting *best = tuner_best_for(search->tuner, outcome);
    return best ? best : &search->first_settings[outcome];
}
