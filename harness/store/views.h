/* The files of a run that follow from its records, and so can always be made again. */
#pragma once

#include <jansson.h>

#include "model/support/text.h"

/* Appends the record's block of histograms.log, in litmus7's format; nothing if it did not run. */
void histogram_log_block(Text *out, const json_t *record);

/* Appends the record's <testcase> element. */
void junit_case(Text *out, const json_t *record);

struct Summary;
/* Appends a whole junit.xml around the cases. A run that is not finished gets an error of its own.
 */
void junit_document(Text *out, const json_t *run, const struct Summary *summary, const Text *cases);
