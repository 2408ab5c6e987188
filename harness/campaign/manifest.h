/* What run.json says about the machine and the settings. Each function returns a new reference. */
#pragma once

#include "harness/campaign/roster.h"
#include "harness/hardware/machine.h"

/* The "machine" object. */
json_t *manifest_machine(const Config *config);

/* The "config" object, with absolute paths. config_apply_yaml reads it back. */
json_t *manifest_settings(const Config *config);

/* All that is known when a run starts, but for its toolchains. */
json_t *manifest_new(const Config *config, const Roster *roster, const Machine *machine);

/* What the shards of one Slurm array have in common, or "". Not a new reference. */
const char *shard_group(void);
