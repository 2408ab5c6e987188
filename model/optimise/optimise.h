/* The optimisations of the thesis's chapter 8, as passes over a program. */
#pragma once

#include "model/lang/program.h"
#include "model/support/alloc.h"
#include "model/support/text.h"

/* Told of each application, for instance to validate it (8.10). Both programs die when it returns.
 */
typedef void OptimiseWatcher(const char *description, const Program *before, const Program *after,
                             void *context);

/* Applies the passes, the same way every time. The result has the original's outcome columns and
 * borrows from it; the caller frees it. `watcher` may be NULL. */
Program *optimise_program(const Program *original, OptimiseWatcher *watcher, void *context);

typedef enum Pass {
    PASS_REGISTER_PROPAGATION, /* Lemma 5 */
    PASS_FOLDING,              /* Lemma 5 */
    PASS_COMMON_SUBEXPRESSION, /* Theorem 3 */
    PASS_CONSTANT_PROPAGATION, /* Theorem 4 */
    PASS_DEAD_CODE,            /* Theorem 5 */
    PASS_OVERWRITTEN_WRITE,    /* Theorem 6 */
    PASS_REORDERING,           /* Theorem 7 */
    PASS_READ_INTRODUCTION,    /* Theorem 8 */
} Pass;
enum {
    PASS_COUNT = PASS_READ_INTRODUCTION + 1
};

/* A place where a pass's theorem applies: two statements of a thread, or one given twice. */
typedef struct Application {
    Pass pass;
    uint32_t thread, first, second;
    /* It meets the theorem's side conditions, but is of a kind that can add behaviour all the same
     * (docs/optimisations.md). optimise_program leaves these alone. */
    bool hazardous;
} Application;

typedef VECTOR(Application) Applications;

const char *pass_name(Pass pass);

/* Every single application of the pass. The caller frees the items. */
Applications optimise_applications(const Program *program, Pass pass);

/* The program after one of them. It borrows from `program`; the caller frees it. */
Program *optimise_apply(const Program *program, Application application);
