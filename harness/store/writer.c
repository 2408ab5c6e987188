#include "harness/store/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/store/json.h"
#include "harness/store/reader.h"
#include "harness/store/views.h"
#include "model/support/hash.h"

enum {
    REAL_DIGITS = 6
};

static bool journal_failed(const Journal *journal, Error *error) {
    return FAIL(error, "%s: cannot write: %s", journal->path, strerror(errno));
}

static bool journal_open(Journal *journal, const char *folder, const char *name, Error *error) {
    journal->path = xformat("%s/%s", folder, name);
    journal->descriptor = open(journal->path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    return journal->descriptor >= 0 || journal_failed(journal, error);
}

/* Drops what follows the last newline: the start of an entry that a kill cut short. */
static bool journal_mend(const Journal *journal, Error *error) {
    off_t end = lseek(journal->descriptor, 0, SEEK_END);
    for (char last = 0; end > 0; end--) {
        if (pread(journal->descriptor, &last, 1, end - 1) != 1)
            return journal_failed(journal, error);
        if (last == '\n')
            break;
    }
    return ftruncate(journal->descriptor, end) == 0 || journal_failed(journal, error);
}

/* All of the entry or none of it. */
static bool journal_append(const Journal *journal, const Text *entry, Durability durability,
                           Error *error) {
    const off_t end = lseek(journal->descriptor, 0, SEEK_END);
    if (descriptor_write(journal->descriptor, entry->bytes, entry->length) &&
        (durability == NOT_DURABLE || fdatasync(journal->descriptor) == 0))
        return true;
    journal_failed(journal, error);
    if (ftruncate(journal->descriptor, end) != 0)
        error_set(error, "%s; --resume will drop the partial line", error->message);
    return false;
}

static void journal_close(Journal *journal) {
    if (journal->path && journal->descriptor >= 0)
        close(journal->descriptor);
    free(journal->path);
}

static int append_json(const char *bytes, size_t length, void *text) {
    text_append_bytes(text, bytes, length);
    return 0;
}

static Text json_line(const json_t *value, size_t flags) {
    Text text = {0};
    REQUIRE(json_dump_callback(value, append_json, &text,
                               flags | JSON_REAL_PRECISION(REAL_DIGITS)) == 0);
    text_append_char(&text, '\n');
    return text;
}

static bool journal_append_json(const Journal *journal, const json_t *value, Durability durability,
                                Error *error) {
    Text line = json_line(value, 0);
    const bool ok = journal_append(journal, &line, durability, error);
    text_free(&line);
    return ok;
}

/* Frees the content. */
static bool replace_file(const Store *store, const char *name, Text content, Error *error) {
    char *path = xformat("%s/%s", store->folder, name);
    const bool ok = file_replace(path, content.bytes, content.length, DURABLE, error);
    free(path);
    text_free(&content);
    return ok;
}

bool store_save_run(Store *store, Error *error) {
    return replace_file(store, "run.json", json_line(store->run, JSON_INDENT(2)), error);
}

static char *record_key(const char *id, const char *model, const char *backend) {
    return xformat("%s\n%s\n%s", model, backend, id);
}

bool store_has(const Store *store, const char *id, const char *model, const char *backend) {
    char *key = record_key(id, model, backend);
    const bool has = keyset_find(&store->stored, key, strlen(key)) != KEY_ABSENT;
    free(key);
    return has;
}

/* Brings everything else into step with a record that results.jsonl holds. */
static bool follow_record(Store *store, const json_t *record, Error *error) {
    char *key = record_key(member_string(record, "id"), member_string(record, "model"),
                           member_string(record, "backend"));
    keyset_add(&store->stored, key, strlen(key), NULL);
    free(key);
    summary_add(&store->summary, record);
    junit_case(&store->junit_cases, record);
    Text block = {0};
    histogram_log_block(&block, record);
    const bool ok = journal_append(&store->histograms, &block, NOT_DURABLE, error);
    text_free(&block);
    return ok;
}

bool store_add_record(Store *store, const json_t *record, Error *error) {
    return journal_append_json(&store->results, record, DURABLE, error) &&
           follow_record(store, record, error);
}

bool store_add_source(Store *store, const json_t *source, Error *error) {
    return journal_append_json(&store->sources, source, NOT_DURABLE, error);
}

static bool open_journals(Store *store, Error *error) {
    if (!journal_open(&store->results, store->folder, "results.jsonl", error))
        return false;
    if (flock(store->results.descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(error, "%s: another fenceline is still writing this run", store->folder);
    return journal_open(&store->sources, store->folder, "sources.jsonl", error) &&
           journal_open(&store->histograms, store->folder, "histograms.log", error) &&
           folder_sync(store->folder, error);
}

/* Ids sort by time, also within a second; the digits after that keep machines apart. */
static char *new_id(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct tm parts;
    char stamp[sizeof "20261220-015055"], host[256] = {0};
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", gmtime_r(&now.tv_sec, &parts));
    gethostname(host, sizeof host - 1);
    const uint64_t noise =
        hash_bytes(host, sizeof host, (uint64_t)now.tv_nsec << 24 ^ (uint64_t)getpid());
    return xformat("%s-%03ld%05x", stamp, now.tv_nsec / 1000000, (unsigned)(noise & 0xfffff));
}

bool store_create(Store *store, const char *results, json_t *run, Error *error) {
    char *id = new_id();
    *store = (Store){.folder = xformat("%s/%s", results, id),
                     .run = json_pack("{si ss ss so}", "format", STORE_FORMAT, "id", id, "status",
                                      "running", "started", json_now())};
    free(id);
    json_object_update(store->run, run);
    json_decref(run);
    if (!folder_make(results, error))
        return false;
    if (mkdir(store->folder, 0777) != 0)
        return FAIL(error, "%s: cannot make the folder: %s", store->folder, strerror(errno));
    return store_save_run(store, error) && folder_sync(results, error) &&
           open_journals(store, error);
}

typedef struct Replay {
    Store *store;
    Error *error;
    bool ok;
} Replay;

static bool replay_record(json_t *record, void *context) {
    Replay *replay = context;
    replay->ok = follow_record(replay->store, record, replay->error);
    return replay->ok;
}

bool store_reopen(Store *store, const char *folder, Error *error) {
    *store = (Store){.folder = xstrdup(folder)};
    /* Read under the lock: its last writer may have stopped only just now. */
    store->run = open_journals(store, error) ? store_read_run(folder, error) : NULL;
    if (!store->run || !journal_mend(&store->results, error) ||
        !journal_mend(&store->sources, error))
        return false;
    if (ftruncate(store->histograms.descriptor, 0) != 0)
        return journal_failed(&store->histograms, error);
    Replay replay = {store, error, true};
    return store_read_lines(folder, "results.jsonl", replay_record, &replay, error) && replay.ok;
}

bool store_stop(Store *store, bool finished, Error *error) {
    member_set_text(store->run, "status", finished ? "finished" : "interrupted");
    if (finished && !json_object_get(store->run, "finished"))
        json_object_set_new(store->run, "finished", json_now());
    json_object_set_new(store->run, "summary", summary_to_json(&store->summary));
    Text junit = {0};
    junit_document(&junit, store->run, &store->summary, &store->junit_cases);
    return replace_file(store, "junit.xml", junit, error) &&
           (fdatasync(store->sources.descriptor) == 0 || journal_failed(&store->sources, error)) &&
           (fdatasync(store->histograms.descriptor) == 0 ||
            journal_failed(&store->histograms, error)) &&
           store_save_run(store, error);
}

void store_close(Store *store) {
    journal_close(&store->results);
    journal_close(&store->sources);
    journal_close(&store->histograms);
    keyset_free(&store->stored);
    text_free(&store->junit_cases);
    json_decref(store->run);
    free(store->folder);
    *store = (Store){0};
}
