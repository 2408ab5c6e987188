/* Steers the machine with store buffers towards one outcome. A read whose value the outcome shows
 * waits for that value, and a write seldom hides a value that such a read still needs. */
#pragma once

#include "model/bubbly/buffered.h"
#include "model/support/keyset.h"

/* For each thread, one past the last statement with some property, or 0. */
typedef struct Horizon {
    uint16_t of[MAX_THREADS];
} Horizon;

/* The owner calls steering_free. */
typedef struct Steering {
    const Program *program;
    const Value *target;
    Arena arena;
    int16_t *columns[MAX_THREADS];        /* for each statement, where its read shows, or -1 */
    int16_t final_columns[MAX_LOCATIONS]; /* likewise for each location's last value */
    Horizon writers[MAX_LOCATIONS];
    KeySet wanted;           /* pairs of a location and a value... */
    VECTOR(Horizon) readers; /* ...and the reads that need each */
} Steering;

void steering_start(Steering *steering, const Program *program);
void steering_aim(Steering *steering, const Value *target);
void steering_free(Steering *steering);

/* Takes the steps that cannot be wrong, and then one that `dice` picks. False if none is left. */
bool steering_step(const Steering *steering, BufferedMachine *machine, uint32_t dice);
