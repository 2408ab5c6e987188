#include "harness/campaign/plan.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/paths.h"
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

ExitCode plan_make(Plan *plan, const Config *config) {
    *plan = (Plan){0};
    TestFiles files;
    const ExitCode code = test_files_find(&files, config->suites);
    KeySet taken = {0};
    Text contents = {0};
    for (size_t i = 0; i < files.paths.count; i++) {
        const char *path = files.paths.items[i];
        Error ignored;
        Program *program = parse_litmus_file(path, (uint32_t)config->unroll, &ignored);
        const char *name = storable(&plan->arena, program ? program->name : basename(path));
        const char *id = unique_id(&plan->arena, &taken, name);
        text_printf(&contents, "%s %s\n", program ? test_hash(program).hex : "", id);
        program_free(program);
        /* Dealt out like cards: neighbours are alike, so each shard gets a like share of the work.
         */
        if (config->shard.count == 0 || i % config->shard.count == config->shard.index - 1)
            VECTOR_PUSH(plan->tests, (PlannedTest){arena_string(&plan->arena, path), name, id});
    }
    plan->suite_size = files.paths.count;
    plan->suite_digest = hash_digest(contents.bytes, contents.length);
    text_free(&contents);
    keyset_free(&taken);
    test_files_free(&files);
    return code;
}

void plan_free(Plan *plan) {
    free(plan->tests.items);
    arena_free(&plan->arena);
}
