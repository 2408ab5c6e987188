/* Takes a roster's tests through the models and the hardware, into the store.
 *
 * Work alternates between two phases, a window of tests at a time: every core searches and builds,
 * and then the binaries run one by one on a machine that does nothing else. */
#pragma once

#include "harness/campaign/rig.h"
#include "harness/campaign/roster.h"
#include "harness/hardware/machine.h"
#include "harness/store/writer.h"

/* All of it is borrowed. */
typedef struct Campaign {
    const Config *config;
    const Roster *roster;
    const Machine *machine;
    const Rig *rigs; /* one for each of the configured back ends */
    Store *store;
    const char *setting; /* where the runner's search starts, or NULL */
} Campaign;

/* Does what the store lacks, prints as it goes, and returns the code for the whole stored run. */
ExitCode campaign_run(const Campaign *campaign);
