#include "harness/campaign/roster.h"

#include <stdlib.h>
#include <string.h>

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

ExitCode roster_make(Roster *roster, const Config *config) {
    *roster = (Roster){0};
    TestFiles files;
    const ExitCode code = test_files_find(&files, config->suites);
    KeySet taken = {0};
    Text contents = {0};
    for (size_t i = 0; i < files.paths.count; i++) {
        const char *path = files.paths.items[i];
        Error ignored;
        Program *program = parse_litmus_file(path, (uint32_t)config->unroll, &ignored);
        const char *name = storable(&roster->arena, program ? program->name : basename(path));
        const char *id = unique_id(&roster->arena, &taken, name);
        text_printf(&contents, "%s %s\n", program ? test_hash(program).hex : "", id);
        if (program)
            warn_about_test(program);
        program_free(program);
        /* Dealt out like cards: neighbours are alike, so each shard gets a like share of the work.
         */
        if (config->shard.count == 0 || i % config->shard.count == config->shard.index - 1)
            VECTOR_PUSH(roster->tests, (ListedTest){arena_string(&roster->arena, path), name, id});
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
