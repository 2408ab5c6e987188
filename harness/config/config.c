#include "harness/config/config.h"

#include <stdlib.h>

#include "backends/host/files.h"
#include "harness/config/settings.h"
#include "model/model.h"

enum {
    MAX_CONFIG_BYTES = 1 << 20
};

/* A folder of the XDG base directory specification, or NULL when there is no home. */
static const char *user_folder(Arena *arena, const char *variable, const char *under_home) {
    const char *chosen = getenv(variable), *home = getenv("HOME");
    if (chosen && chosen[0] == '/')
        return arena_format(arena, "%s/fenceline", chosen);
    return home && *home ? arena_format(arena, "%s/%s/fenceline", home, under_home) : NULL;
}

/* Beside an installed program, or in the checkout that it was built in. */
static const char *shipped_suite(Arena *arena) {
    static const char *const places[] = {"../share/fenceline/litmus", "../litmus", "../../litmus"};
    char *program = realpath("/proc/self/exe", NULL);
    char *folder = path_parent(program ? program : ".");
    char *found = NULL;
    for (size_t i = 0; i < COUNT_OF(places) && !found; i++)
        found = realpath(arena_format(arena, "%s/%s", folder, places[i]), NULL);
    const char *suite = arena_string(arena, found ? found : "litmus");
    free(found);
    free(folder);
    free(program);
    return suite;
}

static void set_defaults(Config *config) {
    *config = (Config){0};
    Layer layer = {.config = config};
    Error error;
    for (size_t i = 0; setting_at(i); i++)
        if (setting_at(i)->initial)
            REQUIRE(layer_set(&layer, setting_at(i), setting_at(i)->initial, &error));
    string_list_add(&config->suites, &config->arena, shipped_suite(&config->arena));
    string_list_add(&config->backends, &config->arena, backend_default_name());
    config->cache = user_folder(&config->arena, "XDG_CACHE_HOME", ".cache");
}

static const char *find_file(Arena *arena) {
    const char *mine = user_folder(arena, "XDG_CONFIG_HOME", ".config");
    const char *const places[] = {"config.yaml",
                                  mine ? arena_format(arena, "%s/config.yaml", mine) : "",
                                  "/etc/fenceline/config.yaml"};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (path_exists(places[i]))
            return places[i];
    return NULL;
}

bool config_load(Config *config, const char *path, Error *error) {
    set_defaults(config);
    config->path = path ? arena_string(&config->arena, path) : find_file(&config->arena);
    if (!config->path)
        return true;
    Text yaml = {0};
    const bool ok = file_read_at_most(config->path, MAX_CONFIG_BYTES, &yaml, error) &&
                    config_apply_yaml(config, config->path, &yaml, error);
    text_free(&yaml);
    return ok;
}

void config_free(Config *config) {
    arena_free(&config->arena);
}

bool config_check_models(const Config *config, Error *error) {
    for (size_t i = 0; i < config->models.count; i++)
        if (!model_find(config->models.items[i], error))
            return false;
    return true;
}

Limits config_limits(const Config *config) {
    const uint64_t bytes = config->model_memory;
    return (Limits){config->model_time, bytes < SIZE_MAX ? (size_t)bytes : SIZE_MAX};
}

BackendOptions config_backend_options(const Config *config) {
    return (BackendOptions){.target = config->target,
                            .mappings = config->mappings,
                            .mapping_count = config->mapping_count,
                            .cc = config->cc,
                            .cc_flags = config->cc_flags.items};
}

const Model *config_model(const Config *config, size_t index) {
    Error error;
    const Model *model = model_find(config->models.items[index], &error);
    REQUIRE(model);
    return model;
}
