#include "harness/store/reader.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"

/* Far deeper than runs are ever gathered; it ends a loop of links. */
enum {
    MAX_DEPTH = 8
};

bool store_is_run(const char *path) {
    char *manifest = xformat("%s/run.json", path);
    const bool is_run = path_exists(manifest);
    free(manifest);
    return is_run;
}

static bool find_runs(const char *path, uint32_t depth, RunList *runs, Error *error) {
    if (store_is_run(path)) {
        VECTOR_PUSH(*runs, xstrdup(path));
        return true;
    }
    DIR *folder = opendir(path);
    if (!folder)
        return FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    bool ok = true;
    for (const struct dirent *entry; depth < MAX_DEPTH && (entry = readdir(folder));) {
        char *child = xformat("%s/%s", path, entry->d_name);
        if (entry->d_name[0] != '.' && path_is_folder(child))
            ok &= find_runs(child, depth + 1, runs, error);
        free(child);
    }
    closedir(folder);
    return ok;
}

static int by_path(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool store_find_runs(const char *path, RunList *runs, Error *error) {
    const bool ok = find_runs(path, 0, runs, error);
    if (runs->count > 0)
        qsort(runs->items, runs->count, sizeof *runs->items, by_path);
    return ok;
}

void run_list_free(RunList *runs) {
    for (size_t i = 0; i < runs->count; i++)
        free(runs->items[i]);
    free(runs->items);
    *runs = (RunList){0};
}

json_t *store_read_run(const char *folder, Error *error) {
    char *path = xformat("%s/run.json", folder);
    json_error_t problem;
    json_t *run = json_load_file(path, 0, &problem);
    const uint64_t format = member_count(run, "format");
    if (!run && problem.line < 0)
        error_set(error, "%s", problem.text);
    else if (!run)
        error_set(error, "%s:%d: damaged: %s", path, problem.line, problem.text);
    else if (format == 0)
        error_set(error, "%s: not a Fenceline run: it has no format version", path);
    else if (format > STORE_FORMAT)
        error_set(error, "%s: a newer Fenceline wrote it; this one reads format %d", path,
                  STORE_FORMAT);
    free(path);
    if (format >= 1 && format <= STORE_FORMAT)
        return run;
    json_decref(run);
    return NULL;
}

bool run_is_finished(const json_t *run) {
    return strcmp(member_string(run, "status"), "finished") == 0;
}

static bool visit_lines(FILE *stream, const char *path, LineVisitor *visit, void *context,
                        Error *error) {
    char *line = NULL;
    size_t capacity = 0;
    bool ok = true, wanted = true;
    for (size_t number = 1; wanted; number++) {
        const ssize_t length = getline(&line, &capacity, stream);
        if (length <= 0 || line[length - 1] != '\n')
            break;
        if (line[strspn(line, " \t\r")] == '\n')
            continue;
        json_error_t problem;
        json_t *object = json_loadb(line, (size_t)length, 0, &problem);
        if (json_is_object(object))
            wanted = visit(object, context);
        else if (ok)
            ok = FAIL(error, "%s:%zu: damaged: %s", path, number,
                      object ? "not an object" : problem.text);
        json_decref(object);
    }
    free(line);
    return ferror(stream) ? FAIL(error, "%s: cannot read: %s", path, strerror(errno)) : ok;
}

bool store_read_lines(const char *folder, const char *file, LineVisitor *visit, void *context,
                      Error *error) {
    char *path = xformat("%s/%s", folder, file);
    FILE *stream = fopen(path, "re");
    const bool ok =
        stream ? visit_lines(stream, path, visit, context, error)
               : errno == ENOENT || FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    if (stream)
        fclose(stream);
    free(path);
    return ok;
}

const char *member_string(const json_t *object, const char *key) {
    const char *string = json_string_value(json_object_get(object, key));
    return string ? string : "";
}

uint64_t member_count(const json_t *object, const char *key) {
    const json_int_t count = json_integer_value(json_object_get(object, key));
    return count > 0 ? (uint64_t)count : 0;
}
