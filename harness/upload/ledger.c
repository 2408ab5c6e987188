#include "harness/upload/ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/upload/http.h"
#include "model/support/budget.h"

uint64_t ledger_mark(const char *identity) {
    return hash_bytes(identity, strlen(identity), 0);
}

static char *ledger_path(const char *folder, const Digest *destination) {
    return xformat("%s/uploads/%s", folder, destination->hex);
}

/* A line that is torn or damaged matches no item, so that item is sent again. */
static void read_marks(Ledger *ledger, const char *path) {
    Text text = {0};
    Error absent;
    file_read(path, &text, &absent);
    char *rest = text.bytes;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const uint64_t mark = strtoull(line, NULL, 16);
        keyset_add(&ledger->marks, &mark, sizeof mark, NULL);
    }
    text_free(&text);
}

Ledger ledger_open(const char *folder, const Digest *destination) {
    Ledger ledger = {.path = ledger_path(folder, destination), .descriptor = -1};
    read_marks(&ledger, ledger.path);
    return ledger;
}

void ledger_close(Ledger *ledger) {
    if (ledger->descriptor >= 0)
        close(ledger->descriptor);
    keyset_free(&ledger->marks);
    free(ledger->path);
}

static bool cannot_write(const Ledger *ledger, Error *error) {
    return FAIL(error, "%s: cannot note what was sent: %s", ledger->path, strerror(errno));
}

static bool open_for_appending(Ledger *ledger, Error *error) {
    char *folder = path_parent(ledger->path);
    bool ok = folder_make(folder, error);
    if (ok) {
        ledger->descriptor = open(ledger->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
        ok = ledger->descriptor >= 0 ? folder_sync(folder, error) : cannot_write(ledger, error);
    }
    free(folder);
    return ok;
}

bool ledger_lock(Ledger *ledger, double seconds, Error *error) {
    if (!open_for_appending(ledger, error))
        return false;
    const double deadline = clock_seconds() + seconds;
    /* Any other failure means a file system without locks, where the worst case is a repeat. */
    while (flock(ledger->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        if (clock_seconds() > deadline || !pause_unless_cancelled(0.05))
            return FAIL(error, "%s: another upload is sending this run", ledger->path);
    read_marks(ledger, ledger->path);
    return true;
}

void ledger_include(Ledger *ledger, const char *folder, const Digest *destination) {
    char *path = ledger_path(folder, destination);
    read_marks(ledger, path);
    free(path);
}

bool ledger_has(const Ledger *ledger, uint64_t mark) {
    return keyset_find(&ledger->marks, &mark, sizeof mark) != KEY_ABSENT;
}

bool ledger_add(Ledger *ledger, const uint64_t *marks, size_t count, Error *error) {
    Text lines = {0};
    for (size_t i = 0; i < count; i++) {
        /* The newline comes first, to end a line that a crash has torn. */
        text_printf(&lines, "\n%016" PRIx64, marks[i]);
        keyset_add(&ledger->marks, &marks[i], sizeof marks[i], NULL);
    }
    const bool ok = (descriptor_write(ledger->descriptor, lines.bytes, lines.length) &&
                     fsync(ledger->descriptor) == 0) ||
                    cannot_write(ledger, error);
    text_free(&lines);
    return ok;
}
