#include "model/optimise/optimise.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/optimise/passes.h"

/* These keep the work small on the largest programs that the parser takes. */
enum {
    WINDOW = 256,            /* statements from the first of an application to its second */
    MOST_APPLICATIONS = 1000 /* in a thread */
};

static const Rule *const rules[PASS_COUNT] = {
    [PASS_REGISTER_PROPAGATION] = &register_propagation,
    [PASS_FOLDING] = &constant_folding,
    [PASS_COMMON_SUBEXPRESSION] = &common_subexpression_elimination,
    [PASS_CONSTANT_PROPAGATION] = &constant_propagation,
    [PASS_DEAD_CODE] = &dead_code_elimination,
    [PASS_OVERWRITTEN_WRITE] = &overwritten_write_elimination,
    [PASS_REORDERING] = &access_reordering,
    [PASS_READ_INTRODUCTION] = &irrelevant_read_introduction,
};

const char *pass_name(Pass pass) {
    return rules[pass]->name;
}

static void try_site(const Site *site, Pass pass, Applications *found) {
    const Rule *rule = rules[pass];
    if (rule->applies(site))
        VECTOR_PUSH(*found, (Application){pass, site->thread, site->first_at, site->second_at,
                                          rule->is_hazardous && rule->is_hazardous(site)});
}

/* Appends the applications that have this second statement, the nearest first. */
static void find_applications(const Program *program, Pass pass, uint32_t thread, uint32_t second,
                              Applications *found) {
    Site site = site_at(program, thread, second);
    if (rules[pass]->single)
        try_site(&site, pass, found);
    else
        while (site_widen(&site) && second - site.first_at <= WINDOW)
            try_site(&site, pass, found);
}

Applications optimise_applications(const Program *program, Pass pass) {
    Applications found = {0};
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++)
            find_applications(program, pass, t, at, &found);
    return found;
}

static void apply_in_place(Program *program, Application application) {
    Thread *thread = &program->threads[application.thread];
    rules[application.pass]->apply(program, thread, application.first, application.second);
    thread_link(thread);
}

Program *optimise_apply(const Program *program, Application application) {
    Program *result = program_derive(program);
    apply_in_place(result, application);
    return result;
}

typedef struct Optimiser {
    Program *program;
    uint32_t thread, applications; /* the thread being worked on, and how many it has had */
    OptimiseWatcher *watcher;
    void *context;
} Optimiser;

static void apply_watched(const Optimiser *optimiser, Application application) {
    if (!optimiser->watcher) {
        apply_in_place(optimiser->program, application);
        return;
    }
    Program *before = program_derive(optimiser->program);
    const Stmt *statements = before->threads[application.thread].statements;
    const uint32_t first = statements[application.first].line;
    const uint32_t second = statements[application.second].line;
    Text description = {0};
    text_printf(&description, "%s in P%" PRIu32 ", line %" PRIu32, pass_name(application.pass),
                application.thread, first);
    if (second != first)
        text_printf(&description, " with line %" PRIu32, second);
    apply_in_place(optimiser->program, application);
    optimiser->watcher(text_string(&description), before, optimiser->program, optimiser->context);
    text_free(&description);
    program_free(before);
}

/* Takes the nearest application with `*at` as its second statement, unless it is hazardous, and
 * leaves `*at` at its first. */
static bool try_pass(Optimiser *optimiser, Pass pass, uint32_t *at) {
    if (optimiser->applications == MOST_APPLICATIONS)
        return false;
    Applications found = {0};
    find_applications(optimiser->program, pass, optimiser->thread, *at, &found);
    const bool taken = found.count > 0 && !found.items[0].hazardous;
    if (taken) {
        apply_watched(optimiser, found.items[0]);
        optimiser->applications++;
        *at = found.items[0].first;
    }
    free(found.items);
    return taken;
}

/* This ends: each application removes a statement, an access or an operation, or makes an operand
 * come from an earlier assignment. */
static void simplify(Optimiser *optimiser) {
    const Thread *thread = &optimiser->program->threads[optimiser->thread];
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t at = 0; at < thread->statement_count; at++)
            for (Pass pass = 0; pass < PASS_REORDERING && at < thread->statement_count; pass++)
                changed |= try_pass(optimiser, pass, &(uint32_t){at});
    }
}

/* Moves each store as far up as it will go. */
static bool raise_stores(Optimiser *optimiser) {
    const Thread *thread = &optimiser->program->threads[optimiser->thread];
    bool moved = false;
    for (uint32_t at = 0; at < thread->statement_count; at++)
        if (thread->statements[at].kind == STMT_STORE)
            for (uint32_t now = at; try_pass(optimiser, PASS_REORDERING, &now);)
                moved = true;
    return moved;
}

/* Reads each load's location before the store above it, and uses that value instead. */
static void raise_loads(Optimiser *optimiser) {
    const Thread *thread = &optimiser->program->threads[optimiser->thread];
    for (uint32_t at = 0; at < thread->statement_count; at++)
        if (try_pass(optimiser, PASS_READ_INTRODUCTION, &(uint32_t){at}))
            try_pass(optimiser, PASS_COMMON_SUBEXPRESSION, &(uint32_t){++at});
}

Program *optimise_program(const Program *original, OptimiseWatcher *watcher, void *context) {
    Optimiser optimiser = {program_derive(original), .watcher = watcher, .context = context};
    for (; optimiser.thread < original->thread_count; optimiser.thread++) {
        optimiser.applications = 0;
        simplify(&optimiser);
        /* The one would undo the other. */
        if (!raise_stores(&optimiser))
            raise_loads(&optimiser);
    }
    return optimiser.program;
}
