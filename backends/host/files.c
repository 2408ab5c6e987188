#include "backends/host/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "model/support/alloc.h"

static bool failed(Error *error, const char *path, const char *verb) {
    return FAIL(error, "%s: cannot %s: %s", path, verb, strerror(errno));
}

bool file_read(const char *path, Text *out, Error *error) {
    return file_read_at_most(path, SIZE_MAX, out, error);
}

bool file_read_at_most(const char *path, size_t most_bytes, Text *out, Error *error) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return failed(error, path, "read");
    char buffer[16384];
    bool ok = true;
    for (size_t total = 0; ok;) {
        const ssize_t got = TEMP_FAILURE_RETRY(read(descriptor, buffer, sizeof buffer));
        if (got == 0)
            break;
        if (got < 0)
            ok = failed(error, path, "read");
        else if ((total += (size_t)got) > most_bytes)
            ok = FAIL(error, "%s: the file is over the limit of %zu bytes", path, most_bytes);
        else
            text_append_bytes(out, buffer, (size_t)got);
    }
    close(descriptor);
    return ok;
}

bool descriptor_write(int descriptor, const void *bytes, size_t length) {
    for (const char *at = bytes; length > 0;) {
        const ssize_t written = TEMP_FAILURE_RETRY(write(descriptor, at, length));
        if (written < 0)
            return false;
        at += written;
        length -= (size_t)written;
    }
    return true;
}

/* Leaves errno set on failure. */
static bool write_whole(const char *path, const void *bytes, size_t length, Durability durability) {
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return false;
    const bool written = descriptor_write(descriptor, bytes, length) &&
                         (durability == NOT_DURABLE || fsync(descriptor) == 0);
    return close(descriptor) == 0 && written;
}

bool file_write(const char *path, const void *bytes, size_t length, Error *error) {
    return write_whole(path, bytes, length, NOT_DURABLE) || failed(error, path, "write");
}

bool file_replace(const char *path, const void *bytes, size_t length, Durability durability,
                  Error *error) {
    char *draft = xformat("%s.%ld.tmp", path, (long)gettid());
    bool ok = (write_whole(draft, bytes, length, durability) && rename(draft, path) == 0) ||
              failed(error, path, "write");
    if (!ok)
        unlink(draft);
    free(draft);
    if (ok && durability == DURABLE) {
        char *folder = path_parent(path);
        ok = folder_sync(folder, error);
        free(folder);
    }
    return ok;
}

bool folder_make(const char *path, Error *error) {
    if (mkdir(path, 0777) == 0 || (errno == EEXIST && path_is_folder(path)))
        return true;
    if (errno != ENOENT || !*path)
        return failed(error, path, "make the folder");
    char *parent = path_parent(path);
    const bool has_parent = strcmp(parent, path) == 0 || folder_make(parent, error);
    free(parent);
    return has_parent &&
           (mkdir(path, 0777) == 0 || errno == EEXIST || failed(error, path, "make the folder"));
}

bool folder_sync(const char *path, Error *error) {
    const int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some network file systems have nothing to sync, and say EINVAL. */
    const bool ok = (descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL)) ||
                    failed(error, path, "sync");
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

char *folder_make_temporary(Error *error) {
    const char *base = getenv("TMPDIR");
    char *path = xformat("%s/fenceline-XXXXXX", base && *base ? base : "/tmp");
    if (mkdtemp(path))
        return path;
    failed(error, path, "make the folder");
    free(path);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

char *path_parent(const char *path) {
    char *scratch = xstrdup(path);
    char *parent = xstrdup(dirname(scratch));
    free(scratch);
    return parent;
}
