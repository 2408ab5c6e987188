/* Sends stored results to a dashboard (docs/upload.md). */
#pragma once

#include "harness/cli/command.h"

/* Sends all that is queued under config->results, and prints what happened. EXIT_INCOMPLETE if
 * something stays queued. */
ExitCode upload_results(const Config *config);

/* Checks the settings without touching the network. With no URL there is nothing to check. */
bool upload_check_config(const UploadConfig *upload, Error *error);

/* Whether the dashboard answers. Stores nothing there. */
bool upload_probe(const UploadConfig *upload, Error *error);

/* The URL without credentials and secret query values, fit for a log. The caller frees it. */
char *upload_public_url(const char *text);
