/* Reads config.yaml: the settings of the table, the user's mappings and the known violations. */
#include "harness/config/config.h"

#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"
#include "harness/config/settings.h"
#include "harness/config/suggest.h"
#include "harness/config/yaml_document.h"
#include "model/model.h"

typedef struct Reading {
    Layer layer;
    const char *section; /* "upload." inside that section, else "" */
    const Setting *setting;
    VECTOR(MappingSpec) mappings;
    VECTOR(RowSpec) rows;
    VECTOR(KnownViolation) known;
    const yaml_node_t *backends; /* checked last, when the mappings are known */
} Reading;

static Arena *arena_of(Reading *reading) {
    return &reading->layer.config->arena;
}

static const char *place_of(const Document *document, Reading *reading, const yaml_node_t *node) {
    return arena_format(arena_of(reading), "%s:%zu", document->path, node_line(node));
}

static bool read_text(const Document *document, Reading *reading, const yaml_node_t *node,
                      const char *what, const char **field) {
    const char *text = document_scalar(document, node, what);
    if (text)
        *field = arena_string(arena_of(reading), text);
    return text != NULL;
}

static bool read_row(Document *document, const yaml_node_t *key, const char *name,
                     const yaml_node_t *value, void *context) {
    Reading *reading = context;
    RowSpec row = {.operation = arena_string(arena_of(reading), name),
                   .place = place_of(document, reading, key)};
    if (!read_text(document, reading, value, name, &row.sequence))
        return false;
    VECTOR_PUSH(reading->rows, row);
    return true;
}

static bool read_mapping_entry(Document *document, const yaml_node_t *key, const char *name,
                               const yaml_node_t *value, void *context) {
    Reading *reading = context;
    MappingSpec *mapping = &reading->mappings.items[reading->mappings.count - 1];
    if (strcmp(name, "base") == 0)
        return read_text(document, reading, value, name, &mapping->base);
    if (strcmp(name, "rows") == 0)
        return document_each_entry(document, value, name, read_row, reading);
    return document_fail(document, key, "unknown key '%s': a mapping has 'base' and 'rows'", name);
}

static bool read_mapping(Document *document, const yaml_node_t *key, const char *name,
                         const yaml_node_t *value, void *context) {
    Reading *reading = context;
    VECTOR_PUSH(reading->mappings, (MappingSpec){.name = arena_string(arena_of(reading), name),
                                                 .place = place_of(document, reading, key)});
    reading->rows.count = 0;
    if (!document_each_entry(document, value, "a mapping", read_mapping_entry, reading))
        return false;
    MappingSpec *mapping = &reading->mappings.items[reading->mappings.count - 1];
    mapping->row_count = reading->rows.count;
    mapping->rows =
        arena_copy(arena_of(reading), reading->rows.items, reading->rows.count * sizeof(RowSpec));
    return mapping->base ||
           document_fail(document, key, "the mapping '%s' needs a 'base' to derive from", name);
}

static bool read_known_outcome(Document *document, const yaml_node_t *item, void *context) {
    Reading *reading = context;
    const char *outcome;
    if (!read_text(document, reading, item, "an outcome (put it in quotes)", &outcome))
        return false;
    string_list_add(&reading->known.items[reading->known.count - 1].outcomes, arena_of(reading),
                    outcome);
    return true;
}

static bool read_known_entry(Document *document, const yaml_node_t *key, const char *name,
                             const yaml_node_t *value, void *context) {
    Reading *reading = context;
    KnownViolation *known = &reading->known.items[reading->known.count - 1];
    if (strcmp(name, "outcomes") == 0 || strcmp(name, "outcome") == 0)
        return document_each_item(document, value, read_known_outcome, reading);
    const struct {
        const char *name, **field;
    } fields[] = {{"test", &known->test},
                  {"reason", &known->reason},
                  {"model", &known->model},
                  {"backend", &known->backend}};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (strcmp(name, fields[i].name) == 0)
            return read_text(document, reading, value, name, fields[i].field);
    return document_fail(document, key,
                         "unknown key '%s': a known violation has 'test', 'outcomes', 'reason', "
                         "'model' and 'backend'",
                         name);
}

static bool read_known_violation(Document *document, const yaml_node_t *item, void *context) {
    Reading *reading = context;
    VECTOR_PUSH(reading->known, (KnownViolation){.test = "", .reason = ""});
    if (!document_each_entry(document, item, "a known violation", read_known_entry, reading))
        return false;
    const KnownViolation *known = &reading->known.items[reading->known.count - 1];
    const char *missing = !*known->test                ? "test"
                          : !*known->reason            ? "reason"
                          : known->outcomes.count == 0 ? "outcomes"
                                                       : NULL;
    if (missing)
        return document_fail(document, item, "this known violation needs its '%s'", missing);
    Error cause;
    return !known->model || model_find(known->model, &cause) ||
           document_fail(document, item, "%s", cause.message);
}

static bool set_from_text(const Document *document, Reading *reading, const yaml_node_t *node,
                          const char *text) {
    Error cause;
    return (layer_set(&reading->layer, reading->setting, text, &cause) &&
            config_check_models(reading->layer.config, &cause)) ||
           document_fail(document, node, "%s: %s", reading->setting->key, cause.message);
}

static bool read_value(Document *document, const yaml_node_t *node, void *context) {
    Reading *reading = context;
    const char *text = document_scalar(document, node, reading->setting->key);
    return text && set_from_text(document, reading, node, text);
}

static bool read_setting(Document *document, Reading *reading, const yaml_node_t *key,
                         const Setting *setting, const yaml_node_t *value) {
    if (layer_has_named(&reading->layer, setting))
        return document_fail(document, key, "'%s' is given twice", setting->key);
    reading->setting = setting;
    if (setting == setting_find("backends"))
        reading->backends = value;
    if (node_is_null(value))
        return true;
    if (!setting_is_list(setting))
        return read_value(document, value, reading);
    /* An empty list is an empty value: fine for flags, and an error for the others. */
    return document_each_item(document, value, read_value, reading) &&
           (layer_has_named(&reading->layer, setting) ||
            set_from_text(document, reading, value, ""));
}

static bool is_section(const char *prefix) {
    for (size_t i = 0; setting_at(i); i++)
        if (strncmp(setting_at(i)->key, prefix, strlen(prefix)) == 0)
            return true;
    return false;
}

static bool unknown_key(const Document *document, const yaml_node_t *key, const char *name) {
    static const char *const others[] = {"upload", "cc", "mappings", "known_violations"};
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; setting_at(i); i++)
        suggestion_offer(&suggestion, setting_at(i)->key);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        suggestion_offer(&suggestion, others[i]);
    return document_fail(document, key, "unknown key '%s'%s", name, suggestion.hint);
}

static bool read_entry(Document *document, const yaml_node_t *key, const char *short_name,
                       const yaml_node_t *value, void *context) {
    Reading *reading = context;
    const char *name = arena_format(arena_of(reading), "%s%s", reading->section, short_name);
    const Setting *setting = setting_find(name);
    if (setting)
        return read_setting(document, reading, key, setting, value);
    if (strcmp(name, "mappings") == 0)
        return document_each_entry(document, value, name, read_mapping, reading);
    if (strcmp(name, "known_violations") == 0)
        return document_each_item(document, value, read_known_violation, reading);
    const char *section = arena_format(arena_of(reading), "%s.", name);
    if (!is_section(section))
        return unknown_key(document, key, name);
    reading->section = section;
    const bool ok = document_each_entry(document, value, name, read_entry, reading);
    reading->section = "";
    return ok;
}

static void keep_lists(Reading *reading) {
    Config *config = reading->layer.config;
    if (reading->mappings.count > 0) {
        config->mapping_count = reading->mappings.count;
        config->mappings = arena_copy(&config->arena, reading->mappings.items,
                                      config->mapping_count * sizeof(MappingSpec));
    }
    if (reading->known.count > 0) {
        config->known_violation_count = reading->known.count;
        config->known_violations = arena_copy(&config->arena, reading->known.items,
                                              reading->known.count * sizeof(KnownViolation));
    }
}

static bool check_backends(const Document *document, const Reading *reading) {
    const Config *config = reading->layer.config;
    const BackendOptions options = config_backend_options(config);
    if (config->mapping_count > 0 && !backend_check_options(&options, document->error))
        return false;
    for (size_t i = 0; reading->backends && i < config->backends.count; i++) {
        Error cause;
        Backend *backend = backend_open(config->backends.items[i], &options, &cause);
        if (!backend)
            return document_fail(document, reading->backends, "backends: %s", cause.message);
        backend_close(backend);
    }
    return true;
}

bool config_apply_yaml(Config *config, const char *path, const Text *yaml, Error *error) {
    Document document;
    if (!document_load(&document, path, yaml, error))
        return false;
    char *folder = path_parent(path);
    Reading reading = {
        .layer = {.config = config, .folder = strcmp(folder, ".") == 0 ? NULL : folder},
        .section = ""};
    const yaml_node_t *root = document_root(&document);
    bool ok =
        !root || document_each_entry(&document, root, "the configuration", read_entry, &reading);
    keep_lists(&reading);
    ok = ok && check_backends(&document, &reading);
    free(reading.mappings.items);
    free(reading.rows.items);
    free(reading.known.items);
    free(folder);
    document_free(&document);
    return ok;
}
