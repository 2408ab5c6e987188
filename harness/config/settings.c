#include "harness/config/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/config/quantity.h"
#include "model/lang/parse.h"
#include "model/support/alloc.h"

#define AT(field) offsetof(Config, field)

enum {
    MOST_SHARDS = 1000000
};

static const Setting settings[] = {
    {"suites", NULL, SETTING_PATHS, AT(suites), "PATH", .help = "the tests", .alias = "suite"},
    {"models", "--model", SETTING_NAMES, AT(models), "M", "bubbly",
     .help = "the memory model; several with commas", .alias = "model"},
    {"backends", "--backend", SETTING_NAMES, AT(backends), "B",
     .help = "the mapping; several with commas (default: this machine's)", .alias = "backend"},
    {"target", "--target", SETTING_TEXT, AT(target), "T",
     .help = "ppc64le or ppc64, for a Power mapping"},
    {"iterations", "--iterations", SETTING_COUNT, AT(iterations), "N", "1M",
     .help = "iterations of each test; takes k, M and G", .least = 1},
    {"time", "--time", SETTING_DURATION, AT(time), "T",
     .help = "time for each test; takes ms, s, m and h"},
    {"budget", "--budget", SETTING_DURATION, AT(budget), "T",
     .help = "time for the whole run, shared among the tests"},
    {"seed", "--seed", SETTING_COUNT, AT(seed), "N",
     .help = "for the runner's search (default, or 0: a fresh one)"},
    {"shard", "--shard", SETTING_SHARD, AT(shard), "I/N",
     .help = "take only the Ith of N parts of the suite, from 1"},
    {"results", "--results", SETTING_PATH, AT(results), "DIR", "results",
     .help = "the folder of runs"},
    {"label", "--label", SETTING_TEXT, AT(label), "NAME",
     .help = "this machine's name in results (default: the host's)"},
    {"watchdog", "--watchdog", SETTING_DURATION, AT(watchdog), "T", "30s",
     .help = "silence after which a test binary counts as hung"},
    {"cpu_wait", "--cpu-wait", SETTING_DURATION, AT(cpu_wait), "T", "1h",
     .help = "how long to wait for CPUs that another run holds"},
    {"control", "--control", SETTING_SWITCH, AT(control), NULL, "true",
     .help = "first check that a weak outcome shows at all"},
    {"report", "--report", SETTING_SWITCH, AT(report), NULL, "false",
     .help = "write the HTML report afterwards"},
    {"optimise", "--optimise", SETTING_SWITCH, AT(optimise), NULL, "false",
     .help = "apply compiler optimisations before the mapping", .alias = "optimize"},
    {"unroll", "--unroll", SETTING_COUNT, AT(unroll), "N", "2",
     .help = "the most times that a loop's body runs", .least = 1, .most = MAX_UNROLL},
    {"model_time", "--model-time", SETTING_DURATION, AT(model_time), "T", "10s",
     .help = "time for each search of a model"},
    {"model_memory", "--model-memory", SETTING_SIZE, AT(model_memory), "SIZE", "512M",
     .help = "memory for each search of a model", .least = 1 << 20},
    {"jobs", "--jobs", SETTING_COUNT, AT(jobs), "N",
     .help = "searches and builds at once (default: one a CPU)", .most = 1024},
    {"cache", "--cache", SETTING_PATH_OR_OFF, AT(cache), "DIR",
     .help = "where permitted sets and runtimes are kept"},
    {"cc.command", "--cc", SETTING_TEXT, AT(cc), "PROGRAM", "cc",
     .help = "the compiler that the cc back end tests"},
    {"cc.flags", "--cc-flags", SETTING_WORDS, AT(cc_flags), "FLAGS", "-O2", .help = "its flags"},
    {"upload.url", "--url", SETTING_TEXT, AT(upload.url), "URL",
     .help = "the dashboard to upload to"},
    {"upload.format", "--format", SETTING_TEXT, AT(upload.format), "F",
     .help = "influx or json (default: by the URL's path)"},
    {"upload.token_env", "--token-env", SETTING_TEXT, AT(upload.token_env), "NAME",
     "FENCELINE_TOKEN", .help = "the variable that holds the token"},
    {"upload.token_file", "--token-file", SETTING_PATH, AT(upload.token_file), "FILE",
     .help = "the file that holds the token"},
    {"upload.ca_file", "--ca-file", SETTING_PATH, AT(upload.ca_file), "FILE",
     .help = "a private CA's certificate"},
    {"upload.timeout", "--timeout", SETTING_DURATION, AT(upload.timeout), "T", "30s",
     .help = "time for each request"},
    {"upload.retries", "--retries", SETTING_COUNT, AT(upload.retries), "N", "4",
     .help = "further tries of a request that fails", .most = 100},
    {"upload.batch_bytes", "--batch-bytes", SETTING_SIZE, AT(upload.batch_bytes), "SIZE", "1M",
     .help = "the most in one request", .least = 256, .most = 1 << 30},
};

_Static_assert(COUNT_OF(settings) <= 64, "Layer.named has a bit for each setting");

const Setting *setting_at(size_t index) {
    return index < COUNT_OF(settings) ? &settings[index] : NULL;
}

const Setting *setting_find(const char *key) {
    for (const Setting *setting = settings; setting < settings + COUNT_OF(settings); setting++)
        if (strcmp(setting->key, key) == 0 || (setting->alias && strcmp(setting->alias, key) == 0))
            return setting;
    return NULL;
}

bool setting_is_list(const Setting *setting) {
    return setting->kind == SETTING_NAMES || setting->kind == SETTING_WORDS ||
           setting->kind == SETTING_PATHS;
}

bool layer_has_named(const Layer *layer, const Setting *setting) {
    return layer->named >> (setting - settings) & 1;
}

static bool limits_the_run(const Setting *setting) {
    return setting->offset == AT(iterations) || setting->offset == AT(time) ||
           setting->offset == AT(budget);
}

static bool has_limited_the_run(const Layer *layer) {
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        if (limits_the_run(&settings[i]) && layer_has_named(layer, &settings[i]))
            return true;
    return false;
}

static const char *resolve_path(const Layer *layer, const char *path) {
    Arena *arena = &layer->config->arena;
    const char *home = getenv("HOME");
    if (home && strncmp(path, "~/", 2) == 0)
        return arena_format(arena, "%s%s", home, path + 1);
    if (!layer->folder || path[0] == '/')
        return arena_string(arena, path);
    return arena_format(arena, "%s/%s", layer->folder, path);
}

static void add_items(Arena *arena, StringList *list, const char *text, const char *separators) {
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        const size_t length = strcspn(text, separators);
        string_list_add(list, arena, arena_format(arena, "%.*s", (int)length, text));
        text += length;
    }
}

static void add_names(Arena *arena, StringList *list, const char *text) {
    StringList names = {0};
    add_items(arena, &names, text, ", ");
    for (size_t i = 0; i < names.count; i++)
        if (!string_list_has(*list, names.items[i]))
            string_list_add(list, arena, names.items[i]);
}

static void add_path(const Layer *layer, StringList *list, const char *text) {
    Arena *arena = &layer->config->arena;
    const bool is_list = text[0] == '@';
    const char *path = resolve_path(layer, text + is_list);
    string_list_add(list, arena, is_list ? arena_format(arena, "@%s", path) : path);
}

static bool parse_switch(const char *text, bool *value) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return false;
}

static bool parse_shard(const char *text, Shard *shard) {
    char *copy = xstrdup(text), *slash = strchr(copy, '/');
    uint64_t index = 0, count = 0;
    if (slash)
        *slash = '\0';
    const bool ok = slash && parse_count(copy, &index) && parse_count(slash + 1, &count) &&
                    index >= 1 && index <= count && count <= MOST_SHARDS;
    free(copy);
    *shard = (Shard){(uint32_t)index, (uint32_t)count};
    return ok;
}

static bool check_range(const Setting *setting, uint64_t value, Error *error) {
    if (value < setting->least)
        return FAIL(error, "must be at least %s", count_phrase(setting->least).text);
    if (setting->most && value > setting->most)
        return FAIL(error, "must be at most %s", count_phrase(setting->most).text);
    return true;
}

static bool store(const Layer *layer, const Setting *setting, void *field, const char *text,
                  Error *error) {
    Arena *arena = &layer->config->arena;
    bool on;
    switch (setting->kind) {
    case SETTING_TEXT:
        *(const char **)field = arena_string(arena, text);
        return true;
    case SETTING_PATH:
        *(const char **)field = resolve_path(layer, text);
        return true;
    case SETTING_PATH_OR_OFF:
        if (!parse_switch(text, &on))
            *(const char **)field = resolve_path(layer, text);
        else if (!on)
            *(const char **)field = NULL;
        return true;
    case SETTING_NAMES:
        add_names(arena, field, text);
        return ((StringList *)field)->count > 0 || FAIL(error, "'%s' names nothing", text);
    case SETTING_WORDS:
        add_items(arena, field, text, " \t");
        return true;
    case SETTING_PATHS:
        add_path(layer, field, text);
        return true;
    case SETTING_COUNT:
        if (!parse_count(text, field))
            return FAIL(error, "'%s' is not a whole number such as 5000, 10k or 1M", text);
        return check_range(setting, *(uint64_t *)field, error);
    case SETTING_SIZE:
        if (!parse_size(text, field))
            return FAIL(error, "'%s' is not a size such as 64k, 512M or 2G", text);
        return check_range(setting, *(uint64_t *)field, error);
    case SETTING_DURATION:
        return (parse_duration(text, field) && *(double *)field > 0) ||
               FAIL(error,
                    "'%s' is not a time such as 250ms, 2s, 10m or 6h, above zero and within a year",
                    text);
    case SETTING_SWITCH:
        return parse_switch(text, field) || FAIL(error, "'%s' is neither true nor false", text);
    case SETTING_SHARD:
        return parse_shard(text, field) ||
               FAIL(error, "'%s' is not I/N with I from 1 to N, such as 2/4", text);
    }
    UNREACHABLE();
}

bool layer_set(Layer *layer, const Setting *setting, const char *text, Error *error) {
    Config *config = layer->config;
    void *field = (char *)config + setting->offset;
    if (!*text && setting->kind != SETTING_WORDS)
        return FAIL(error, "needs a value");
    if (limits_the_run(setting) && !has_limited_the_run(layer)) {
        config->iterations = 0;
        config->time = config->budget = 0;
    }
    if (setting_is_list(setting) && !layer_has_named(layer, setting))
        *(StringList *)field = string_list_empty();
    layer->named |= UINT64_C(1) << (setting - settings);
    return store(layer, setting, field, text, error);
}
