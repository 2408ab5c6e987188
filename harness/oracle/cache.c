/* An entry is a seal, then the answer as JSON. The seal is a digest of the answer together with
 * everything that it depends on, so one comparison finds both damage and staleness. */
#include "harness/oracle/cache.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "backends/host/files.h"
#include "model/lang/print.h"
#include "model/support/hash.h"

enum {
    SEAL_LENGTH = sizeof(Digest) - 1,
    MAX_ENTRY_BYTES = 256 << 20
};

typedef struct Entry {
    char *path;
    Text identity;
} Entry;

/* The source fixes the line numbers in an answer; the printed form tells apart what was derived
 * from it. */
static Entry entry_for(const char *cache, const Model *model, const Program *program) {
    Entry entry = {0};
    text_printf(&entry.identity, "%s %" PRIu32 "\n%s\n", model->name, program->unroll,
                program->source);
    print_program(&entry.identity, program);
    entry.path =
        xformat("%s/sets/%s", cache, hash_digest(entry.identity.bytes, entry.identity.length).hex);
    struct stat build = {0};
    stat("/proc/self/exe", &build);
    text_printf(&entry.identity, "%" PRIu32 " %s %jd %jd\n", model->version, FENCELINE_VERSION,
                (intmax_t)build.st_size, (intmax_t)build.st_mtime);
    return entry;
}

static Digest seal(Entry *entry, const char *body, size_t length) {
    text_append_bytes(&entry->identity, body, length);
    return hash_digest(entry->identity.bytes, entry->identity.length);
}

static void entry_free(Entry *entry) {
    free(entry->path);
    text_free(&entry->identity);
}

static bool decode(json_t *body, const Program *program, Answer *answer) {
    int deadlocks, loop_bound;
    json_int_t states;
    const char *undefined, *note;
    json_t *rows;
    if (json_unpack(body, "[bbIsso]", &deadlocks, &loop_bound, &states, &undefined, &note, &rows) !=
        0)
        return false;
    *answer = answer_new(program);
    answer->exact = true;
    answer->deadlocks = deadlocks;
    answer->loop_bound = loop_bound;
    answer->states = (uint64_t)states;
    text_append(&answer->undefined, undefined);
    text_append(&answer->note, note);
    Value row[MAX_OBSERVED];
    for (size_t r = 0; r < json_array_size(rows); r++) {
        for (uint32_t i = 0; i < program->outcome_width; i++)
            row[i] = json_integer_value(json_array_get(json_array_get(rows, r), i));
        outcome_set_add(&answer->permitted, row);
    }
    return true;
}

bool cache_load(const char *cache, const Model *model, const Program *program, Answer *answer) {
    Entry entry = entry_for(cache, model, program);
    Text file = {0};
    Error ignored;
    bool hit = file_read_at_most(entry.path, MAX_ENTRY_BYTES, &file, &ignored) &&
               file.length > SEAL_LENGTH;
    if (hit) {
        const char *body = file.bytes + SEAL_LENGTH;
        const size_t length = file.length - SEAL_LENGTH;
        const bool sealed = memcmp(seal(&entry, body, length).hex, file.bytes, SEAL_LENGTH) == 0;
        json_t *parsed = sealed ? json_loadb(body, length, 0, NULL) : NULL;
        hit = parsed && decode(parsed, program, answer);
        json_decref(parsed);
    }
    text_free(&file);
    entry_free(&entry);
    return hit;
}

static char *encode(const Answer *answer) {
    const OutcomeSet *set = &answer->permitted;
    json_t *rows = json_array();
    for (uint32_t r = 0; r < outcome_set_count(set); r++) {
        json_t *row = json_array();
        for (uint32_t i = 0; i < set->width; i++)
            json_array_append_new(row, json_integer(outcome_set_row(set, r)[i]));
        json_array_append_new(rows, row);
    }
    json_t *body =
        json_pack("[bbIsso]", answer->deadlocks, answer->loop_bound, (json_int_t)answer->states,
                  text_string(&answer->undefined), text_string(&answer->note), rows);
    char *text = body ? json_dumps(body, JSON_COMPACT) : NULL;
    json_decref(body);
    return text;
}

void cache_store(const char *cache, const Model *model, const Program *program,
                 const Answer *answer) {
    char *body = encode(answer);
    if (!body)
        return;
    Entry entry = entry_for(cache, model, program);
    char *folder = path_parent(entry.path);
    char *file = xformat("%s%s", seal(&entry, body, strlen(body)).hex, body);
    Error ignored;
    if (folder_make(folder, &ignored))
        file_replace(entry.path, file, strlen(file), NOT_DURABLE, &ignored);
    free(file);
    free(folder);
    free(body);
    entry_free(&entry);
}
