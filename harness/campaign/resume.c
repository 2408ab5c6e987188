#include "harness/campaign/resume.h"

#include <stdlib.h>
#include <string.h>

#include "harness/campaign/manifest.h"

bool earlier_run_is_finished(const EarlierRun *earlier) {
    return strcmp(member_string(earlier->run, "status"), "finished") == 0;
}

void earlier_run_free(EarlierRun *earlier) {
    free(earlier->folder);
    json_decref(earlier->run);
    *earlier = (EarlierRun){0};
}

static bool is_ours(const json_t *run, const json_t *machine, Shard wanted) {
    const json_t *shard = json_object_get(run, "shard");
    if (strcmp(member_string(json_object_get(run, "machine"), "label"),
               member_string(machine, "label")) != 0)
        return false;
    return wanted.count == 0 ||
           (member_count(shard, "index") == wanted.index &&
            member_count(shard, "count") == wanted.count &&
            (!*shard_group() || strcmp(member_string(shard, "group"), shard_group()) == 0));
}

static bool is_better(const EarlierRun *candidate, const EarlierRun *best) {
    if (!best->run)
        return true;
    if (earlier_run_is_finished(candidate) != earlier_run_is_finished(best))
        return earlier_run_is_finished(best);
    return strcmp(member_string(candidate->run, "id"), member_string(best->run, "id")) > 0;
}

EarlierRun earlier_run_find(const Config *config) {
    RunList folders = {0};
    Error error;
    store_find_runs(config->results, &folders, &error); /* no folder yet is no run yet */
    json_t *machine = manifest_machine(config);
    EarlierRun best = {0};
    for (size_t i = 0; i < folders.count; i++) {
        EarlierRun candidate = {xstrdup(folders.items[i]),
                                store_read_run(folders.items[i], &error)};
        if (!candidate.run)
            complain(EXIT_CONFORMS, "warning: %s", error.message);
        if (candidate.run && is_ours(candidate.run, machine, config->shard) &&
            is_better(&candidate, &best)) {
            earlier_run_free(&best);
            best = candidate;
        } else {
            earlier_run_free(&candidate);
        }
    }
    json_decref(machine);
    run_list_free(&folders);
    return best;
}

static bool is_about_today(const char *key) {
    return strncmp(key, "upload.", strlen("upload.")) == 0 || strcmp(key, "results") == 0 ||
           strcmp(key, "report") == 0 || strcmp(key, "cache") == 0 || strcmp(key, "jobs") == 0;
}

bool earlier_run_restore(const EarlierRun *earlier, Config *config, Error *error) {
    json_t *kept = json_object(), *value;
    const char *key;
    json_object_foreach(json_object_get(earlier->run, "config"), key, value) {
        if (!is_about_today(key))
            json_object_set(kept, key, value);
    }
    char *json = json_dumps(kept, JSON_INDENT(1)), *path = xformat("%s/run.json", earlier->folder);
    const bool ok = config_apply_yaml(config, path, &(Text){.bytes = json, .length = strlen(json)},
                                      error); /* JSON is YAML */
    free(path);
    free(json);
    json_decref(kept);
    return ok;
}

static const char *what_differs(const EarlierRun *earlier, const Config *config,
                                const Roster *roster) {
    static const char *const decisive[] = {"models",   "backends",   "target",
                                           "mappings", "unroll",     "optimise",
                                           "shard",    "cc.command", "cc.flags"};
    if (strcmp(member_string(json_object_get(earlier->run, "suite"), "digest"),
               roster->suite_digest.hex) != 0)
        return "tests";
    json_t *settings = manifest_settings(config);
    const char *different = NULL;
    for (size_t i = 0; i < COUNT_OF(decisive) && !different; i++) {
        const json_t *then = json_object_get(json_object_get(earlier->run, "config"), decisive[i]);
        const json_t *now = json_object_get(settings, decisive[i]);
        if ((then || now) && !json_equal(then, now))
            different = decisive[i];
    }
    json_decref(settings);
    return different;
}

bool earlier_run_fits(const EarlierRun *earlier, const Config *config, const Roster *roster,
                      Error *error) {
    const char *different = what_differs(earlier, config, roster);
    return !different ||
           FAIL(
               error,
               "cannot resume %s: its %s and today's differ. Run without --resume to start afresh.",
               earlier->folder, different);
}
