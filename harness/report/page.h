/* A survey as one HTML file: the files of page/, with the survey inside as JSON. */
#pragma once

#include "harness/report/survey.h"

bool page_write(const Survey *survey, const char *path, Error *error);
