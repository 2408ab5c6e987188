#include "tuner.h"

#include <string.h>

enum {
    MOST_ARMS = 48,
    MUTATION_TRIES = 8
};

/* Costs, in seconds. A new setting gets a short trial, and a proven one a longer turn. */
static const double trial_cost = 100e-6, longest_turn = 1e-3;
/* An arm forgets what is older than this, since the machine's mood changes. */
static const double memory_cost = 20e-3;
/* The most that a turn may be slower than its arm, as a factor. */
static const double slowest_pace = 1.5;
/* The share of the cost that goes to trials falls from all of it to `least_exploring`, and is
 * halfway there at `settling_cost`. */
static const double least_exploring = 0.2, settling_cost = 8e-3;

/* Tried first: between them they show most outcomes of the classic shapes. */
static const char *const openings[] = {
    "group=64",
    "group=16,stride=64",
    "group=64,reset=writer",
    "group=1,stride=64,release=timebase,skew=128",
    "group=4,stride=64,cache=touched,skew=256",
    "group=256,skew=2048",
    "group=16,layout=together",
    "group=32,order=shuffled,reset=any",
    "group=8,stride=64,order=shuffled,reset=writer,skew=128",
    "group=2,stride=128,reset=any,cache=mixed,skew=512",
};

/* A setting that has been tried, with what it gave lately. */
typedef struct Arm {
    Setting setting;
    Yield yield;
    double last_used; /* by the total cost */
} Arm;

struct Tuner {
    Dice dice;
    bool has_spare_cpus;
    const Setting *first;
    uint32_t openings_tried;
    Arm arms[MOST_ARMS];
    uint32_t arm_count, goal_count;
    double weights[MOST_GOALS];
    Yield total;
    double exploring_cost;
};

Tuner *tuner_new(uint64_t seed, const Setting *first, bool has_spare_cpus) {
    Tuner *tuner = allocate(1, sizeof *tuner);
    tuner->dice = dice_seeded(seed);
    tuner->first = first;
    tuner->has_spare_cpus = has_spare_cpus;
    tuner->goal_count = GOAL_FIRST_OUTCOME;
    tuner->weights[GOAL_ITERATIONS] = 1;
    return tuner;
}

uint32_t tuner_goal(uint32_t outcome) {
    return smaller(GOAL_FIRST_OUTCOME + outcome, MOST_GOALS - 1);
}

void tuner_add_outcome(Tuner *tuner, uint32_t outcome, double weight) {
    const uint32_t goal = tuner_goal(outcome);
    tuner->goal_count = goal + 1;
    tuner->weights[goal] += weight;
}

/* The arm that raises the objective fastest. */
static const Arm *most_rewarding(const Tuner *tuner) {
    double worth[MOST_GOALS];
    for (uint32_t goal = 0; goal < tuner->goal_count; goal++)
        worth[goal] = tuner->weights[goal] / (tuner->total.hits[goal] + 1);
    const Arm *best = tuner->arms;
    double best_reward = 0;
    for (const Arm *arm = tuner->arms; arm < tuner->arms + tuner->arm_count; arm++) {
        double reward = 0;
        for (uint32_t goal = 0; goal < tuner->goal_count; goal++)
            reward += worth[goal] * arm->yield.hits[goal];
        reward /= arm->yield.cost;
        if (reward > best_reward) {
            best = arm;
            best_reward = reward;
        }
    }
    return best;
}

static const Arm *champion(const Tuner *tuner, uint32_t goal) {
    const Arm *best = tuner->arms;
    for (const Arm *arm = tuner->arms; arm < tuner->arms + tuner->arm_count; arm++) {
        if (arm->yield.hits[goal] * best->yield.cost > best->yield.hits[goal] * arm->yield.cost)
            best = arm;
    }
    return best;
}

/* The arm that has gone unused for longest, sparing the champions if it can. */
static Arm *least_useful(Tuner *tuner) {
    bool is_champion[MOST_ARMS] = {false};
    for (uint32_t goal = 0; goal < tuner->goal_count; goal++)
        is_champion[champion(tuner, goal) - tuner->arms] = true;
    uint32_t worst = 0;
    for (uint32_t i = 1; i < tuner->arm_count; i++) {
        if (is_champion[i] != is_champion[worst]
                ? is_champion[worst]
                : tuner->arms[i].last_used < tuner->arms[worst].last_used)
            worst = i;
    }
    return &tuner->arms[worst];
}

static Arm *find_arm(Tuner *tuner, const Setting *setting) {
    for (Arm *arm = tuner->arms; arm < tuner->arms + tuner->arm_count; arm++) {
        if (memcmp(&arm->setting, setting, sizeof *setting) == 0)
            return arm;
    }
    return NULL;
}

/* Random settings find outcomes that nothing has shown yet; mutations improve on what works. */
static Setting invent(Tuner *tuner) {
    const bool afresh = tuner->arm_count == 0 || dice_roll(&tuner->dice, 5) < 2;
    const Setting parent = afresh ? setting_random(&tuner->dice) : most_rewarding(tuner)->setting;
    Setting child = parent;
    for (uint32_t tries = 0; tries < MUTATION_TRIES; tries++) {
        setting_mutate(&child, &tuner->dice);
        setting_simplify(&child, tuner->has_spare_cpus);
        if (memcmp(&child, &parent, sizeof child) != 0)
            break;
    }
    return child;
}

static Setting explore(Tuner *tuner) {
    const Setting *first = tuner->first;
    tuner->first = NULL;
    if (first)
        return *first;
    if (tuner->openings_tried < LENGTH(openings))
        return setting_parse(openings[tuner->openings_tried++]);
    return invent(tuner);
}

Setting tuner_choose(Tuner *tuner, double *cost) {
    const double spent = tuner->total.cost;
    const double share =
        least_exploring + (1 - least_exploring) * settling_cost / (settling_cost + spent);
    if (tuner->arm_count == 0 || tuner->exploring_cost <= share * spent) {
        *cost = trial_cost;
        return explore(tuner);
    }
    /* Turns grow with the evidence, so that a lucky trial is found out cheaply. */
    const Arm *arm = most_rewarding(tuner);
    *cost = lesser(trial_cost + arm->yield.cost / 8, longest_turn);
    return arm->setting;
}

static void accumulate(const Tuner *tuner, Yield *sum, double kept, const Yield *yield,
                       double cost) {
    sum->cost = sum->cost * kept + cost;
    for (uint32_t goal = 0; goal < tuner->goal_count; goal++)
        sum->hits[goal] = sum->hits[goal] * kept + yield->hits[goal];
}

/* A turn far slower than its setting's others lost a CPU to another process, which says nothing
 * about the setting. */
static double fair_cost(const Arm *arm, const Yield *yield) {
    const double pace = arm->yield.cost / arm->yield.hits[GOAL_ITERATIONS];
    return lesser(yield->cost, slowest_pace * pace * yield->hits[GOAL_ITERATIONS]);
}

void tuner_learn(Tuner *tuner, const Setting *setting, const Yield *yield) {
    Arm *arm = find_arm(tuner, setting);
    double cost;
    if (arm) {
        cost = fair_cost(arm, yield);
        accumulate(tuner, &arm->yield, lesser(memory_cost / arm->yield.cost, 1), yield, cost);
    } else {
        arm = tuner->arm_count < MOST_ARMS ? &tuner->arms[tuner->arm_count++] : least_useful(tuner);
        *arm = (Arm){.setting = *setting, .yield = *yield};
        cost = lesser(yield->cost, longest_turn);
        tuner->exploring_cost += cost;
    }
    accumulate(tuner, &tuner->total, 1, yield, cost);
    arm->last_used = tuner->total.cost;
}

const Setting *tuner_best_for(const Tuner *tuner, uint32_t outcome) {
    const uint32_t goal = tuner_goal(outcome);
    const Arm *arm = champion(tuner, goal);
    return goal < MOST_GOALS - 1 && arm->yield.hits[goal] > 0 ? &arm->setting : NULL;
}
