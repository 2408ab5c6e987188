#include "backends/toolchain/runtime.h"

#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"
#include "backends/toolchain/command_line.h"
#include "model/support/embed.h"
#include "model/support/hash.h"

EMBED(runtime_sources, BUILD_DIR "/runtime/sources");
EMBED(runtime_native, BUILD_DIR "/runtime/native.o");

const char *const runtime_flags[] = {"-std=gnu11", "-O2", "-D_GNU_SOURCE", "-pthread", NULL};

enum {
    DIGEST_LENGTH = sizeof(Digest) - 1
};

static const char *after_string(const char *string) {
    return string + strlen(string) + 1;
}

/* The embedded sources are a name and then a text, for each file. */
static const char *next_source(const char *name) {
    return after_string(after_string(name));
}

bool runtime_write_sources(const char *folder, Error *error) {
    bool ok = folder_make(folder, error);
    for (const char *name = runtime_sources; ok && name != runtime_sources_end;
         name = next_source(name)) {
        char *path = xformat("%s/%s", folder, name);
        ok = file_write(path, after_string(name), strlen(after_string(name)), error);
        free(path);
    }
    return ok;
}

/* As one translation unit, which is quicker than one for each file. */
static bool compile(const RuntimeRequest *request, const char *path, Error *error) {
    char *folder = xformat("%s/runtime-%s", request->scratch, request->target->name);
    Text unit = {0};
    for (const char *name = runtime_sources; name != runtime_sources_end; name = next_source(name))
        if (name[strlen(name) - 1] == 'c')
            text_printf(&unit, "#include \"%s\"\n", name);
    CommandLine command = {0};
    COMMAND_ADD(&command, request->compiler, "-iquote", folder, "-x", "c", "-c", "-o", path, "-");
    command_add_all(&command, runtime_flags);
    const bool ok =
        runtime_write_sources(folder, error) && command_run(&command, &unit, NULL, error);
    free(command.items);
    text_free(&unit);
    free(folder);
    return ok;
}

/* The caller frees the path. */
static char *cache_path(const RuntimeRequest *request) {
    Text key = {0};
    text_printf(&key, "%s\n%s\n", FENCELINE_VERSION, request->compiler_version);
    text_append_bytes(&key, runtime_sources,
                      (uintptr_t)runtime_sources_end - (uintptr_t)runtime_sources);
    const Digest digest = hash_digest(key.bytes, key.length);
    text_free(&key);
    return xformat("%s/runtime-%s-%s", request->cache, request->target->name, digest.hex);
}

/* An entry is the object file followed by its digest. */
static bool copy_from_cache(const char *entry, const char *path) {
    Text bytes = {0};
    Error ignored;
    bool ok = file_read(entry, &bytes, &ignored) && bytes.length > DIGEST_LENGTH;
    if (ok) {
        const size_t length = bytes.length - DIGEST_LENGTH;
        ok = strcmp(hash_digest(bytes.bytes, length).hex, bytes.bytes + length) == 0 &&
             file_write(path, bytes.bytes, length, &ignored);
    }
    text_free(&bytes);
    return ok;
}

static void copy_to_cache(const char *path, const char *cache, const char *entry) {
    Text bytes = {0};
    Error ignored;
    if (folder_make(cache, &ignored) && file_read(path, &bytes, &ignored)) {
        text_append(&bytes, hash_digest(bytes.bytes, bytes.length).hex);
        file_replace(entry, bytes.bytes, bytes.length, NOT_DURABLE, &ignored);
    }
    text_free(&bytes);
}

bool runtime_write_object(const RuntimeRequest *request, const char *path, Error *error) {
    if (request->target == target_host())
        return file_write(path, runtime_native,
                          (uintptr_t)runtime_native_end - (uintptr_t)runtime_native, error);
    if (!request->cache)
        return compile(request, path, error);
    char *entry = cache_path(request);
    const bool was_cached = copy_from_cache(entry, path);
    const bool ok = was_cached || compile(request, path, error);
    if (ok && !was_cached)
        copy_to_cache(path, request->cache, entry);
    free(entry);
    return ok;
}
