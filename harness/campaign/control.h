/* The control: a test that should show a weak outcome. If it does not, the run is blind. */
#pragma once

#include "harness/campaign/unit.h"

/* The caller frees it. */
Program *control_program(void);

/* Runs the prepared unit until it shows a weak outcome or patience ends, and returns a new
 * reference to its entry in run.json's "controls". The trial gives the machine and the watchdog. */
json_t *control_run(Unit *unit, Trial trial);
