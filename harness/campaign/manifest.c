#include "harness/campaign/manifest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/config/settings.h"
#include "harness/store/json.h"
#include "harness/upload/upload.h"

/* x86 has "model name", Power has "cpu", and ARM may have only a part number. */
static json_t *cpu_name(void) {
    static const char *const keys[] = {"\nmodel name\t", "\ncpu\t", "\nCPU part\t"};
    Text info = {0};
    Error ignored;
    file_read("/proc/cpuinfo", &info, &ignored);
    char *value = NULL;
    for (size_t i = 0; i < COUNT_OF(keys) && !value && info.bytes; i++) {
        value = strstr(info.bytes, keys[i]);
        if (value) {
            value += strlen(keys[i]);
            value += strspn(value, "\t :");
            value[strcspn(value, "\n")] = '\0';
        }
    }
    json_t *name = json_from_text(value ? value : "unknown");
    text_free(&info);
    return name;
}

json_t *manifest_machine(const Config *config) {
    struct utsname system = {0};
    uname(&system);
    json_t *machine = json_object();
    member_set_text(machine, "label", config->label ? config->label : system.nodename);
    member_set_text(machine, "host", system.nodename);
    member_set_text(machine, "architecture", system.machine);
    member_set_text(machine, "kernel", system.release);
    json_object_set_new(machine, "cpu", cpu_name());
    return machine;
}

static json_t *absolute_path(const char *path) {
    const bool is_list = path[0] == '@' && !path_exists(path);
    char *here = get_current_dir_name();
    const bool relative = here && path[is_list] != '/';
    char *whole = xformat("%s%s%s%s", is_list ? "@" : "", relative ? here : "", relative ? "/" : "",
                          path + is_list);
    json_t *string = json_from_text(whole);
    free(whole);
    free(here);
    return string;
}

static json_t *list_value(StringList list, json_t *(*convert)(const char *)) {
    json_t *array = json_array();
    for (size_t i = 0; i < list.count; i++)
        json_array_append_new(array, convert(list.items[i]));
    return array;
}

/* NULL for a setting that is not set. */
static json_t *setting_value(const Setting *setting, const void *field) {
    const char *const *text = field;
    const uint64_t *count = field;
    const double *seconds = field;
    const Shard *shard = field;
    switch (setting->kind) {
    case SETTING_TEXT:
        return *text ? json_from_text(*text) : NULL;
    case SETTING_PATH:
        return *text ? absolute_path(*text) : NULL;
    case SETTING_PATH_OR_OFF:
        return *text ? absolute_path(*text) : json_false();
    case SETTING_NAMES:
    case SETTING_WORDS:
        return list_value(*(const StringList *)field, json_from_text);
    case SETTING_PATHS:
        return list_value(*(const StringList *)field, absolute_path);
    case SETTING_COUNT:
    case SETTING_SIZE:
        return *count >= setting->least ? json_from_count(*count) : NULL;
    case SETTING_DURATION:
        return *seconds > 0 ? json_sprintf("%.9gs", *seconds < 1e-3 ? 1e-3 : *seconds) : NULL;
    case SETTING_SWITCH:
        return json_boolean(*(const bool *)field);
    case SETTING_SHARD:
        return shard->count ? json_sprintf("%" PRIu32 "/%" PRIu32, shard->index, shard->count)
                            : NULL;
    }
    UNREACHABLE();
}

static json_t *mappings_value(const Config *config) {
    json_t *mappings = json_object();
    for (size_t i = 0; i < config->mapping_count; i++) {
        const MappingSpec *mapping = &config->mappings[i];
        json_t *rows = json_object();
        for (size_t r = 0; r < mapping->row_count; r++)
            member_set_text(rows, mapping->rows[r].operation, mapping->rows[r].sequence);
        json_object_set_new(mappings, mapping->name,
                            json_pack("{ss so}", "base", mapping->base, "rows", rows));
    }
    return mappings;
}

json_t *manifest_settings(const Config *config) {
    Config public = *config;
    char *url = config->upload.url ? upload_public_url(config->upload.url) : NULL;
    public.upload.url = url;
    json_t *settings = json_object();
    for (size_t i = 0; setting_at(i); i++) {
        const Setting *setting = setting_at(i);
        json_t *value = setting_value(setting, (const char *)&public + setting->offset);
        if (value)
            json_object_set_new(settings, setting->key, value);
    }
    json_object_set_new(settings, "mappings", mappings_value(config));
    free(url);
    return settings;
}

const char *shard_group(void) {
    const char *array = getenv("SLURM_ARRAY_JOB_ID");
    return array ? array : "";
}

json_t *manifest_new(const Config *config, const Roster *roster, const Machine *machine) {
    json_t *run = json_pack(
        "{ss so so so s{} so s{ss so} so s[] sb}", "version", FENCELINE_VERSION, "seed",
        json_from_count(config->seed), "machine", manifest_machine(config), "topology",
        machine_topology(machine), "toolchain", "config", manifest_settings(config), "suite",
        "digest", roster->suite_digest.hex, "tests", json_from_count(roster->suite_size), "planned",
        json_from_count(roster->tests.count * config->models.count * config->backends.count),
        "controls", "blind", false);
    if (config->shard.count > 0)
        json_object_set_new(run, "shard",
                            json_pack("{so so so}", "index", json_from_count(config->shard.index),
                                      "count", json_from_count(config->shard.count), "group",
                                      json_from_text(shard_group())));
    return run;
}
