/* What the tests of womm, jmm2003 and rao share: short spellings of programs, random programs in
 * their language, and the properties that their papers prove. */
#pragma once

#include "tests/random/random_program.h"
#include "tests/support/check.h"

/* A test from its threads' bodies, separated by `|`. They may use x, y, z, v and w, the lock m and
 * the registers r0 to r4. `*x` is an ordinary access, and `atomic_load(v)` a volatile one. The
 * caller frees the program. */
Program *sketch(const char *threads, const char *condition);

/* Whether the model's exact answer satisfies the sketch's condition. */
bool sketch_allowed(const char *model, const char *threads, const char *condition);
void assert_skipped(const char *model, const char *threads, const char *reason);

/* The witness of the first permitted outcome that satisfies the condition. The caller frees it. */
char *witness_of(const char *name, const char *path, WitnessFormat format);

/* A random program in which each variable is either ordinary or volatile throughout. The caller
 * frees it. */
Program *random_with_volatiles(uint64_t seed, uint32_t constructs);

/* Whether happens-before orders all conflicting accesses in every interleaving. */
bool is_race_free(const Program *program);

/* Each returns whether the answers could be compared: both exact, and the stronger one defined. The
 * first also counts, in `strict`, the programs on which `weak` permits more. */
bool check_inclusion(const char *strong, const char *weak, const Program *program,
                     uint32_t *strict);
bool check_same_outcomes(const char *model, const char *other, const Program *program);

/* Race-free programs have just their SC outcomes. */
void check_drf_guarantee(const char *model, uint32_t constructs, uint32_t programs);

/* Each permitted outcome has a witness in both formats, and is found when it is the only target. */
void check_witnesses(const char *name, uint32_t constructs, uint32_t programs);

/* A program far too large gives a lower bound, whichever budget runs out. */
void check_budgets(const char *model);
