#include "harness/campaign/reproducer.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "backends/describe.h"
#include "backends/host/files.h"
#include "harness/store/json.h"
#include "harness/store/reader.h"
#include "model/lang/parse.h"

enum {
    LONGEST_NAME = 80,
    FEWEST_ITERATIONS = 1000000,
    WANTED_SIGHTINGS = 20
};

/* Where the runner should start, to see the most frequent forbidden outcome again. */
typedef struct Recipe {
    uint64_t iterations, seed;
    const char *setting;
} Recipe;

static Recipe find_recipe(const Unit *unit, const OutcomeSet *forbidden) {
    const Histogram *histogram = &unit->histogram;
    Sighting best = {.count = histogram->reached_undef, .seed = unit->seed};
    for (uint32_t i = 0; i < outcome_set_count(forbidden); i++) {
        const Sighting *sighting =
            &histogram->sightings
                 .items[outcome_set_find(&histogram->outcomes, outcome_set_row(forbidden, i))];
        if (sighting->count > best.count)
            best = *sighting;
    }
    REQUIRE(best.count > 0);
    const uint64_t enough = unit_attempts(unit) / best.count * WANTED_SIGHTINGS;
    return (Recipe){enough > FEWEST_ITERATIONS ? enough : FEWEST_ITERATIONS, best.seed,
                    best.setting};
}

/* Quoted for the user's shell; we never give it to one. */
static void append_word(Text *command, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_+-=.,/:@%";
    if (command->length > 0)
        text_append_char(command, ' ');
    if (*word && !word[strspn(word, plain)]) {
        text_append(command, word);
        return;
    }
    text_append_char(command, '\'');
    for (; *word; word++) {
        if (*word == '\'')
            text_append(command, "'\\''");
        else
            text_append_char(command, *word);
    }
    text_append_char(command, '\'');
}

static void append_flag(Text *command, const char *flag, const char *value) {
    if (value) {
        append_word(command, flag);
        append_word(command, value);
    }
}

static void append_backend_flags(Text *command, const Backend *backend, const Config *config) {
    append_flag(command, "--backend", backend->name);
    append_flag(command, "--target", config->target);
    append_flag(command, "--config", config->mapping_count > 0 ? config->path : NULL);
    if (backend->mapping)
        return;
    append_flag(command, "--cc", config->cc);
    for (size_t i = 0; i < config->cc_flags.count; i++)
        append_flag(command, "--cc-flags", config->cc_flags.items[i]);
}

static void add_command(json_t *record, const Unit *unit, const Config *config, Recipe recipe) {
    Text command = {0};
    append_word(&command, program_invocation_name);
    append_word(&command, "run");
    append_word(&command, unit->test->path);
    append_flag(&command, "--model", member_string(record, "model"));
    append_backend_flags(&command, unit->rig->backend, config);
    if (config->unroll != DEFAULT_UNROLL)
        text_printf(&command, " --unroll %" PRIu64, config->unroll);
    if (config->optimise)
        append_word(&command, "--optimise");
    text_printf(&command, " --iterations %" PRIu64 " --seed %" PRIu64, recipe.iterations,
                config->seed);
    append_flag(&command, "--setting", recipe.setting);
    member_set_text(record, "command", text_string(&command));
    text_free(&command);
}

/* Safe as a file name whatever the test is called; the digest keeps similar names apart. */
static char *folder_name(const json_t *record) {
    char *whole = xformat("%s.%s.%s", member_string(record, "id"), member_string(record, "model"),
                          member_string(record, "backend"));
    const Digest digest = hash_digest(whole, strlen(whole));
    for (char *at = whole; *at; at++)
        if (!isalnum((unsigned char)*at) && (at == whole || !strchr("+-.", *at)))
            *at = '_';
    char *name = xformat("reproducers/%.*s.%.6s", LONGEST_NAME, whole, digest.hex);
    free(whole);
    return name;
}

static bool fill_folder(const char *folder, const Unit *unit, const OutcomeSet *forbidden,
                        Recipe recipe, Error *error) {
    Arena arena = {0};
    const char *const arguments[] = {"--iterations",
                                     arena_format(&arena, "%" PRIu64, recipe.iterations),
                                     "--seed",
                                     arena_format(&arena, "%" PRIu64, recipe.seed),
                                     recipe.setting ? "--setting" : NULL,
                                     recipe.setting,
                                     NULL};
    Text description = {0};
    describe_test(&description, unit_compiled_program(unit), forbidden);
    const char *source = unit->program->source;
    /* Not *.litmus, or a run over a folder that holds results would take it for a test. */
    const bool ok = folder_make(folder, error) &&
                    file_write(arena_format(&arena, "%s/test.litmus.txt", folder), source,
                               strlen(source), error) &&
                    toolchain_export(unit->rig->toolchain, &unit->source, &description, arguments,
                                     folder, error);
    text_free(&description);
    arena_free(&arena);
    return ok;
}

bool reproducer_write(json_t *record, const char *run_folder, const Unit *unit,
                      const Judgement *judgement, const Config *config, Error *error) {
    const Recipe recipe = find_recipe(unit, &judgement->forbidden);
    add_command(record, unit, config, recipe);
    char *name = folder_name(record);
    char *folder = xformat("%s/%s", run_folder, name);
    const bool ok = fill_folder(folder, unit, &judgement->forbidden, recipe, error);
    if (ok)
        member_set_text(record, "reproducer", name);
    free(folder);
    free(name);
    return ok;
}
