#include "harness/report/shards.h"

#include <inttypes.h>
#include <string.h>

enum {
    /* Without a group, shards that start further apart than this are of different nights. */
    LONGEST_SPREAD = 12 * 3600,
    MOST_NAMED = 12
};

static const json_t *shard_of(const SurveyRun *run) {
    return json_object_get(run->stored->run, "shard");
}

static uint64_t shard_count(const SurveyRun *run) {
    return member_count(shard_of(run), "count");
}

static uint64_t shard_index(const SurveyRun *run) {
    return member_count(shard_of(run), "index");
}

static const char *shard_group(const SurveyRun *run) {
    return member_string(shard_of(run), "group");
}

static bool agree(const SurveyRun *a, const SurveyRun *b, const char *section, const char *key) {
    const json_t *left = json_object_get(json_object_get(a->stored->run, section), key);
    const json_t *right = json_object_get(json_object_get(b->stored->run, section), key);
    return left == right || json_equal(left, right);
}

/* A set's runs are at or before its leader, since the newest come first. */
static bool has_shard(const SurveyRun *runs, uint32_t leader, uint64_t index) {
    for (size_t i = leader + 1; i-- > 0;)
        if (runs[i].leader == leader && shard_index(&runs[i]) == index)
            return true;
    return false;
}

static bool joins(const SurveyRun *runs, uint32_t leader, const SurveyRun *run) {
    const SurveyRun *first = &runs[leader];
    if (first->leader != leader || shard_count(first) != shard_count(run) ||
        strcmp(shard_group(first), shard_group(run)) != 0 || !agree(first, run, "suite", "digest"))
        return false;
    /* The back ends are not compared: each node may choose its own. */
    return *shard_group(run) ||
           (run->stored->started - first->stored->started <= LONGEST_SPREAD &&
            agree(first, run, "config", "models") && !has_shard(runs, leader, shard_index(run)));
}

void shards_merge(SurveyRun *runs, size_t count) {
    for (uint32_t i = 0; i < count; i++)
        runs[i].leader = i;
    for (size_t i = count; i-- > 0;)
        for (size_t earlier = i + 1; earlier < count && shard_count(&runs[i]) > 1; earlier++)
            if (joins(runs, (uint32_t)earlier, &runs[i])) {
                runs[i].leader = (uint32_t)earlier;
                break;
            }
}

char *shards_missing(const SurveyRun *runs, uint32_t leader) {
    const uint64_t count = shard_count(&runs[leader]);
    Text list = {0};
    size_t missing = 0;
    for (uint64_t index = 1; index <= count && missing <= MOST_NAMED; index++) {
        if (has_shard(runs, leader, index))
            continue;
        if (++missing > MOST_NAMED)
            text_append(&list, " and more");
        else
            text_printf(&list, "%s%" PRIu64, missing > 1 ? ", " : "", index);
    }
    if (missing == 0)
        return NULL;
    const char *group = shard_group(&runs[leader]);
    char *text = xformat("%s %s of %" PRIu64 " %s missing from the %s%s that started %s",
                         missing > 1 ? "shards" : "shard", text_string(&list), count,
                         missing > 1 ? "are" : "is", *group ? "array " : "set", group,
                         member_string(runs[leader].stored->run, "started"));
    text_free(&list);
    return text;
}
