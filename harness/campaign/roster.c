#include "harness/campaign/roster.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "harness/cli/paths.h"
#include "harness/cli/suite.h"
#include "harness/store/json.h"
#include "model/lang/parse.h"

Digest test_hash(const Program *program) {
    return hash_digest(program->source, strlen(program->source));
}

/* As it will read in a record, where --resume looks it up. */
static const char *storable(Arena *arena, const char *name) {
    json_t *string = json_from_text(name);
    const char *copy = arena_string(arena, json_string_value(string));
    json_decref(string);
    return copy;
}

static const char *unique_id(Arena *arena, KeySet *taken, const char *name) {
    Text id = {0};
    text_append(&id, name);
    for (size_t number = 2; keyset_find(taken, id.bytes, id.length) != KEY_ABSENT; number++) {
        text_clear(&id);
        text_printf(&id, "%s#%zu", name, number);
    }
    keyset_add(taken, id.bytes, id.length, NULL);
    const char *result = arena_string(arena, id.bytes);
    text_free(&id);
    return result;
}

static bool can_be_read_again(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* Adds the test's line to `contents`, of which the suite's digest is made. */
static ListedTest list_test(Arena *arena, KeySet *taken, const char *path, const Config *config,
                            Text *contents) {
    Error error;
    Program *program = parse_litmus_file(path, (uint32_t)config->unroll, &error);
    ListedTest test = {.path = arena_string(arena, path),
                       .name = storable(arena, program ? program->name : basename(path))};
    test.id = unique_id(arena, taken, test.name);
    text_printf(contents, "%s %s\n", program ? test_hash(program).hex : "", test.id);
    if (!program) {
        test.problem = arena_string(arena, error.message);
        return test;
    }
    warn_about_test(program);
    if (!can_be_read_again(path))
        test.source = arena_string(arena, program->source);
    program_free(program);
    return test;
}

Program *listed_test_load(const ListedTest *test, const Config *config, Error *error) {
    const uint32_t unroll = (uint32_t)config->unroll;
    if (test->problem) {
        error_set(error, "%s", test->problem);
        return NULL;
    }
    if (test->source)
        return parse_litmus(test->path, test->source, strlen(test->source), unroll, error);
    return parse_litmus_file(test->path, unroll, error);
}

ExitCode roster_make(Roster *roster, const Config *config) {
    *roster = (Roster){0};
    TestFiles files;
    const ExitCode code = test_files_find(&files, config->suites);
    KeySet taken = {0};
    Text contents = {0};
    for (size_t i = 0; i < files.paths.count; i++) {
        const ListedTest test =
            list_test(&roster->arena, &taken, files.paths.items[i], config, &contents);
        /* Dealt out like cards: neighbours are alike, so the shards get like shares of work. */
        if (config->shard.count == 0 || i % config->shard.count == config->shard.index - 1)
            VECTOR_PUSH(roster->tests, test);
    }
    roster->suite_size = files.paths.count;
    roster->suite_digest = hash_digest(contents.bytes, contents.length);
    text_free(&contents);
    keyset_free(&taken);
    test_files_free(&files);
    return code;
}

void roster_free(Roster *roster) {
    free(roster->tests.items);
    arena_free(&roster->arena);
}
