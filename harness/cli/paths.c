#include "harness/cli/paths.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "backends/host/files.h"

enum {
    MAX_LIST_BYTES = 64 << 20
};

static ExitCode add_path(TestFiles *files, const char *path);

static ExitCode cannot_read(const char *path) {
    return complain(EXIT_BAD_INPUT, "%s: cannot read: %s", path, strerror(errno));
}

/* Also what ends a loop of links or of lists. */
static bool first_visit(TestFiles *files, const struct stat *status) {
    const uint64_t identity[] = {status->st_dev, status->st_ino};
    bool added;
    keyset_add(&files->visited, identity, sizeof identity, &added);
    return added;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool is_named_as_test(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, ".litmus") == 0;
}

static ExitCode add_folder(TestFiles *files, const char *folder) {
    struct dirent **entries;
    const int count = scandir(folder, &entries, NULL, by_bytes);
    if (count < 0)
        return cannot_read(folder);
    ExitCode code = EXIT_CONFORMS;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *path = xformat("%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
        if (name[0] != '.' && (is_named_as_test(name) || path_is_folder(path)))
            code = exit_worse(code, add_path(files, path));
        free(path);
        free(entries[i]);
    }
    free(entries);
    return code;
}

/* One path a line, from the list's own folder. Blank lines and lines that start with # are nothing.
 */
static ExitCode add_lines(TestFiles *files, const char *folder, char *lines) {
    ExitCode code = EXIT_CONFORMS;
    char *rest;
    for (char *line = strtok_r(lines, "\r\n", &rest); line; line = strtok_r(NULL, "\r\n", &rest)) {
        line += strspn(line, " \t");
        for (char *end = line + strlen(line); end > line && strchr(" \t", end[-1]); end--)
            end[-1] = '\0';
        if (!*line || *line == '#')
            continue;
        const bool is_list = *line == '@';
        const char *name = line + is_list;
        char *path = *name == '/' ? xstrdup(line) : xformat("%s/%s", folder, line);
        if (is_list && !path_exists(path) && *name != '/') {
            free(path);
            path = xformat("@%s/%s", folder, name);
        }
        code = exit_worse(code, add_path(files, path));
        free(path);
    }
    return code;
}

static ExitCode add_list(TestFiles *files, const char *list) {
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    Text text = {0};
    Error error;
    ExitCode code = EXIT_CONFORMS;
    if (!file_read_at_most(list, MAX_LIST_BYTES, &text, &error)) {
        code = complain(EXIT_BAD_INPUT, "%s", error.message);
    } else if (strlen(text_string(&text)) != text.length) {
        code = complain(EXIT_BAD_INPUT, "%s: a list must be plain text in UTF-8", list);
    } else if (text.bytes) {
        char *folder = path_parent(list);
        code = add_lines(files, folder,
                         text.bytes + (strncmp(text.bytes, byte_order_mark, 3) == 0 ? 3 : 0));
        free(folder);
    }
    text_free(&text);
    return code;
}

/* A list is "@path" or, as in herdtools7, a file whose own name starts with @. */
static ExitCode add_path(TestFiles *files, const char *path) {
    const bool marked = path[0] == '@' && !path_exists(path);
    path += marked;
    struct stat status;
    if (stat(path, &status) != 0)
        return cannot_read(path);
    if (!first_visit(files, &status))
        return EXIT_CONFORMS;
    if (S_ISDIR(status.st_mode))
        return add_folder(files, path);
    if (marked || (basename(path)[0] == '@' && !is_named_as_test(path)))
        return add_list(files, path);
    VECTOR_PUSH(files->paths, xstrdup(path));
    return EXIT_CONFORMS;
}

ExitCode test_files_find(TestFiles *files, StringList paths) {
    *files = (TestFiles){0};
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < paths.count; i++)
        code = exit_worse(code, add_path(files, paths.items[i]));
    if (files->paths.count == 0 && code == EXIT_CONFORMS)
        return complain(EXIT_INCOMPLETE, "nothing ran: there is no .litmus file in %s%s",
                        paths.count ? paths.items[0] : "the suite",
                        paths.count > 1 ? " or the other paths" : "");
    return code;
}

void test_files_free(TestFiles *files) {
    for (size_t i = 0; i < files->paths.count; i++)
        free(files->paths.items[i]);
    free(files->paths.items);
    keyset_free(&files->visited);
}

StringList invocation_paths(const Invocation *invocation) {
    return invocation->arguments.count > 0 ? invocation->arguments : invocation->config.suites;
}
