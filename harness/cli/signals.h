/* For commands that must leave their files in order. */
#pragma once

/* From here on, SIGINT, SIGTERM and SIGHUP call budget_cancel_all instead of ending the process,
 * and a closed pipe or a file-size limit is an error of the write that meets it. */
void handle_signals(void);
