/* Steers the machine with store buffers towards one outcome.
 *
 * A read whose value the outcome shows waits for that value. A write that such reads need ties up
 * its location until they have all run, so the writes whose readers are nearest go first. When
 * every write would hide a needed value, the writes that are in the way are put off in later tries.
 */
#pragma once

#include "model/bubbly/buffered.h"
#include "model/support/hash.h"
#include "model/support/keyset.h"

/* For each thread, one past the last statement with some property, or 0. */
typedef struct Horizon {
    uint16_t of[MAX_THREADS];
} Horizon;

/* The reads that need one value at one location. */
typedef struct Demand {
    Horizon readers;
    Horizon before; /* other accesses to the location that come before the first of them */
    uint32_t delay; /* grows each time that the value turns out to be in the way */
} Demand;

/* The owner calls steering_free. */
typedef struct Steering {
    const Program *program;
    const Value *target;
    Arena arena;
    int16_t *columns[MAX_THREADS];        /* for each statement, where its read shows, or -1 */
    int16_t final_columns[MAX_LOCATIONS]; /* likewise for each location's last value */
    Horizon writers[MAX_LOCATIONS];
    KeySet wanted;          /* pairs of a location and a value... */
    VECTOR(Demand) demands; /* ...and the demand for each */
    Random random;
    bool astray; /* this try has hidden a needed value; the caller clears it before the next */
} Steering;

Steering *steering_new(const Program *program);
/* Forgets what earlier tries have taught, and starts from a fresh guess. */
void steering_aim(Steering *steering, const Value *target);
void steering_free(Steering *steering);

/* Takes the steps that cannot be wrong, and then the most promising. False if none is left. */
bool steering_step(Steering *steering, BufferedMachine *machine);
