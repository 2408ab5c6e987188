/* The two ways to see a violation again: a command, and a folder that needs no Fenceline. */
#pragma once

#include "harness/campaign/judge.h"

/* Writes the folder inside the run's, and adds "command" and "reproducer" to the record. The
 * command is added even when the folder cannot be written. */
bool reproducer_write(json_t *record, const char *run_folder, const Unit *unit,
                      const Judgement *judgement, const Config *config, Error *error);
