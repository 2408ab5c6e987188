/* What a run prints: a line for each record, the story of each violation, progress and a summary.
 */
#pragma once

#include "harness/campaign/judge.h"
#include "harness/store/writer.h"

typedef struct Display {
    int name_width, model_width, backend_width; /* 0 for a column that is always the same */
    bool has_terminal, progress_shown;
} Display;

Display display_new(const Config *config, const Roster *roster);

void display_heading(const Config *config, const Roster *roster, const Store *store);
/* Only on a terminal. `seconds_left` is negative while it is unknown. */
void display_progress(Display *display, size_t done, size_t total, const char *activity,
                      double seconds_left);
void display_erase_progress(Display *display);

void display_record(Display *display, const json_t *record);
void display_violation(const json_t *record, const Unit *unit, Blame blame, const char *run_folder);
void display_summary(Display *display, const Store *store, double seconds);
