/* What every unit test includes. Tests run from the project's root. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "model/model.h"

/* Far more than any test needs, so that a slow machine changes no result. */
#define GENEROUS ((Limits){.seconds = 600, .bytes = (size_t)2 << 30})

/* Tests need no `state`. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* These fail the test on an error. The caller frees what they return. */
Program *must_parse(const char *text);
Program *must_parse_file(const char *path);
const Model *must_find_model(const char *name);
Answer must_answer_exactly(const char *model, const Program *program);

/* Whether any outcome in the set satisfies the test's condition. */
bool condition_reached(const Program *program, const OutcomeSet *set);

/* The set's rows in order, one a line. The caller frees the string. */
char *rows_text(const Program *program, const OutcomeSet *set);

void assert_contains(const char *text, const char *part);

/* Skips the test, visibly, unless the path exists: for material that is not part of the project. */
void skip_unless_present(const char *path);
