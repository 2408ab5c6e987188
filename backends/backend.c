#include "backends/backend.h"

#include <stdlib.h>
#include <string.h>

#include "backends/mapping/mapping.h"
#include "backends/mapping/tables.h"

static const char CC[] = "cc";

/* Names that choose a mapping and its target at once. */
typedef struct Alias {
    const char *name, *mapping, *target;
} Alias;

static const Alias aliases[] = {
    {"ppc64le", "power", "ppc64le"}, {"ppc64", "power", "ppc64"}, {"power-be", "power", "ppc64"}};

typedef struct OpenBackend {
    Backend backend;
    Mapping mapping;
} OpenBackend;

const char *backend_default_name(void) {
    const Target *host = target_host();
    size_t index = 0;
    while (host && table_at(index)->architecture != host->architecture)
        index++;
    return table_at(index)->spec.name;
}

const char *backend_name_at(size_t index) {
    if (table_at(index))
        return table_at(index)->spec.name;
    return table_at(index - 1) ? CC : NULL;
}

static const Alias *find_alias(const char *name) {
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (strcmp(name, aliases[i].name) == 0)
            return &aliases[i];
    return NULL;
}

static const MappingSpec *find_user_mapping(const char *name, const BackendOptions *options) {
    for (size_t i = 0; i < options->mapping_count; i++)
        if (strcmp(name, options->mappings[i].name) == 0)
            return &options->mappings[i];
    return NULL;
}

static void apply_table(Mapping *mapping, const Table *table) {
    Error error;
    if (table->spec.base)
        apply_table(mapping, table_find(table->spec.base));
    mapping->architecture = table->architecture;
    REQUIRE(mapping_apply(mapping, &table->spec, &error));
}

static void list_tables(Error *error) {
    for (size_t i = 0; table_at(i); i++)
        error_set(error, "%s%s %s", error->message, i ? "," : "", table_at(i)->spec.name);
}

static bool derive(Mapping *mapping, const MappingSpec *spec, Error *error) {
    const Table *base = spec->base ? table_find(spec->base) : NULL;
    if (!base) {
        error_set(error, "%s: mapping \"%s\": its base is \"%s\", but must be one of", spec->place,
                  spec->name, spec->base ? spec->base : "");
        list_tables(error);
        return false;
    }
    apply_table(mapping, base);
    return mapping_apply(mapping, spec, error);
}

static bool check_user_mapping(const MappingSpec *spec, const BackendOptions *options,
                               Error *error) {
    if (table_find(spec->name) || find_alias(spec->name) || strcmp(spec->name, CC) == 0)
        return FAIL(error, "%s: mapping \"%s\": a built-in back end has that name", spec->place,
                    spec->name);
    if (find_user_mapping(spec->name, options) != spec)
        return FAIL(error, "%s: mapping \"%s\" is defined twice", spec->place, spec->name);
    Mapping mapping = {0};
    return derive(&mapping, spec, error);
}

bool backend_check_options(const BackendOptions *options, Error *error) {
    if (options->target && !target_find(options->target)) {
        error_set(error, "unknown target \"%s\"; the targets are", options->target);
        for (size_t i = 0; target_at(i); i++)
            error_set(error, "%s%s %s", error->message, i ? "," : "", target_at(i)->name);
        return false;
    }
    for (size_t i = 0; i < options->mapping_count; i++)
        if (!check_user_mapping(&options->mappings[i], options, error))
            return false;
    return true;
}

static const Target *default_target(Architecture architecture) {
    if (target_host() && target_host()->architecture == architecture)
        return target_host();
    size_t index = 0;
    while (target_at(index)->architecture != architecture)
        index++;
    return target_at(index);
}

static bool choose_target(Backend *backend, const Alias *alias, const char *wanted, Error *error) {
    const Architecture architecture = backend->mapping->architecture;
    const Target *usual = alias ? target_find(alias->target) : default_target(architecture);
    backend->target = wanted ? target_find(wanted) : usual;
    if (alias ? backend->target == usual : backend->target->architecture == architecture)
        return true;
    return FAIL(error, "back end \"%s\" is for %s, not for target %s",
                alias ? alias->name : backend->name, usual->name, wanted);
}

static bool fail_unknown(const char *name, const BackendOptions *options, Error *error) {
    error_set(error, "unknown back end \"%s\"; the back ends are", name);
    list_tables(error);
    error_set(error, "%s, %s", error->message, CC);
    for (size_t i = 0; i < options->mapping_count; i++)
        error_set(error, "%s, %s", error->message, options->mappings[i].name);
    return false;
}

static bool open_mapping(OpenBackend *open, const char *name, const BackendOptions *options,
                         Error *error) {
    const Alias *alias = find_alias(name);
    const Table *table = table_find(alias ? alias->mapping : name);
    const MappingSpec *spec = table ? &table->spec : find_user_mapping(name, options);
    if (!spec)
        return fail_unknown(name, options, error);
    if (table)
        apply_table(&open->mapping, table);
    else if (!derive(&open->mapping, spec, error))
        return false;
    open->backend =
        (Backend){.name = spec->name,
                  .summary = table ? table->summary : "a mapping from the configuration",
                  .mapping = &open->mapping};
    return choose_target(&open->backend, alias, options->target, error);
}

static bool open_cc(Backend *backend, const BackendOptions *options, Error *error) {
    static const char *const usual_flags[] = {"-O2", NULL};
    *backend = (Backend){.name = CC,
                         .summary = "C11 atomics, as your compiler maps them",
                         .target = options->target ? target_find(options->target) : target_host(),
                         .cc = options->cc,
                         .cc_flags = options->cc_flags ? options->cc_flags : usual_flags};
    return backend->target || FAIL(error, "on this machine, back end \"cc\" needs a target");
}

Backend *backend_open(const char *name, const BackendOptions *options, Error *error) {
    static const BackendOptions none = {0};
    options = options ? options : &none;
    if (!backend_check_options(options, error))
        return NULL;
    OpenBackend *open = xcalloc(1, sizeof *open);
    if (strcmp(name, CC) == 0 ? open_cc(&open->backend, options, error)
                              : open_mapping(open, name, options, error))
        return &open->backend;
    free(open);
    return NULL;
}

void backend_close(Backend *backend) {
    free(backend);
}

bool backend_row_at(const Backend *backend, size_t index, RowSpec *row) {
    for (size_t key = 0; backend->mapping && key < MAPPING_ROWS; key++)
        if (backend->mapping->written[key] && index-- == 0) {
            *row = *backend->mapping->written[key];
            return true;
        }
    return false;
}
