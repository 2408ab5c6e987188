/* Prints the results on the standard output. The caller holds the search's lock. */
#pragma once

#include "search.h"

/* In litmus7's format, for people. */
void report_histogram(const Search *search, double seconds);

/* For harness/hardware/records.c, which gives the format. */
void report_progress(void);
void report_records(const Search *search);
