#include "backends/host/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "model/support/alloc.h"
#include "model/support/budget.h"

enum {
    POLL_MILLISECONDS = 50,
    QUOTED_BYTES = 1000,
    MOST_OUTPUT = 1 << 30,
    EXEC_FAILED = 127
};
enum {
    OUT,
    ERR,
    STREAMS
};

typedef enum Ending {
    ENDED_BY_ITSELF,
    ENDED_LATE,
    ENDED_CANCELLED,
    ENDED_FLOODING
} Ending;

typedef struct Child {
    pid_t pid;
    struct pollfd streams[STREAMS];
    Text complaints;
    int status;
} Child;

static bool is_executable(const char *path) {
    return access(path, X_OK) == 0 && !path_is_folder(path);
}

/* The caller frees the path; NULL when there is none. */
static char *locate(const char *program) {
    if (strchr(program, '/'))
        return is_executable(program) ? xstrdup(program) : NULL;
    const char *search = getenv("PATH");
    for (const char *at = search ? search : "/usr/local/bin:/usr/bin:/bin"; *at;) {
        const size_t length = strcspn(at, ":");
        char *path = xformat("%.*s/%s", (int)length, at, program);
        if (length > 0 && is_executable(path))
            return path;
        free(path);
        at += length + (at[length] == ':');
    }
    return NULL;
}

bool process_exists(const char *program) {
    char *path = locate(program);
    const bool exists = path != NULL;
    free(path);
    return exists;
}

/* Input waits in a memory file, so that neither side can block on the other. */
static int open_input(const Text *input) {
    if (!input)
        return open("/dev/null", O_RDONLY | O_CLOEXEC);
    const int descriptor = memfd_create("input", MFD_CLOEXEC);
    if (descriptor < 0 || (descriptor_write(descriptor, input->bytes, input->length) &&
                           lseek(descriptor, 0, SEEK_SET) == 0))
        return descriptor;
    close(descriptor);
    return -1;
}

/* Runs between vfork and exec, in the parent's memory: only system calls. */
static _Noreturn void become(const char *path, const char *const *arguments, const int standard[3],
                             pid_t parent) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent && dup2(standard[0], 0) >= 0 && dup2(standard[1], 1) >= 0 &&
        dup2(standard[2], 2) >= 0) {
        char *const *list; /* execv changes nothing, whatever its prototype says */
        memcpy(&list, &arguments, sizeof list);
        execv(path, list);
    }
    _exit(EXEC_FAILED);
}

/* posix_spawn cannot ask for a signal at our death, and fork would copy the page tables of a
 * large search for every test. */
static pid_t spawn(const char *path, const char *const *arguments, const int standard[3]) {
    const pid_t parent = getpid();
    const pid_t pid = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (pid == 0)
        become(path, arguments, standard, parent); /* NOLINT(clang-analyzer-unix.Vfork) */
    return pid;
}

static void close_if_open(int descriptor) {
    if (descriptor >= 0)
        close(descriptor);
}

static bool start(Child *child, const char *path, const Process *process, Error *error) {
    int out[2] = {-1, -1}, err[2] = {-1, -1};
    const int input = open_input(process->input);
    child->pid = -1;
    if (input >= 0 && pipe2(out, O_CLOEXEC) == 0 && pipe2(err, O_CLOEXEC) == 0)
        child->pid = spawn(path, process->arguments, (const int[]){input, out[1], err[1]});
    if (child->pid < 0)
        error_set(error, "cannot start %s: %s", path, strerror(errno));
    close_if_open(input);
    close_if_open(out[1]);
    close_if_open(err[1]);
    child->streams[OUT] = (struct pollfd){.fd = out[0], .events = POLLIN};
    child->streams[ERR] = (struct pollfd){.fd = err[0], .events = POLLIN};
    return child->pid > 0;
}

/* Whether anything came. */
static bool drain(struct pollfd *stream, Text *into) {
    if (stream->fd < 0 || !stream->revents)
        return false;
    char buffer[16384];
    const ssize_t got = TEMP_FAILURE_RETRY(read(stream->fd, buffer, sizeof buffer));
    if (got <= 0) {
        close(stream->fd);
        stream->fd = -1;
    } else if (into) {
        text_append_bytes(into, buffer, (size_t)got);
    }
    return got > 0;
}

static Ending watch(Child *child, const Process *process, Text *output) {
    double deadline = clock_seconds() + process->timeout;
    for (;;) {
        if (child->streams[OUT].fd < 0 && child->streams[ERR].fd < 0) {
            if (waitpid(child->pid, &child->status, WNOHANG) != 0)
                return ENDED_BY_ITSELF;
            usleep(100);
        } else if (poll(child->streams, STREAMS, POLL_MILLISECONDS) > 0) {
            if (drain(&child->streams[OUT], output) && process->output_resets_timeout)
                deadline = clock_seconds() + process->timeout;
            drain(&child->streams[ERR],
                  child->complaints.length < QUOTED_BYTES ? &child->complaints : NULL);
        }
        if (budget_cancelled())
            return ENDED_CANCELLED;
        if (clock_seconds() > deadline)
            return ENDED_LATE;
        if (output && output->length > MOST_OUTPUT)
            return ENDED_FLOODING;
    }
}

static bool judge(const Child *child, Ending ending, const Process *process, Error *error) {
    const char *name = process->arguments[0];
    if (ending == ENDED_LATE)
        error_set(error, "%s hung, and was killed after %g s", name, process->timeout);
    else if (ending == ENDED_CANCELLED)
        error_set(error, "%s was interrupted", name);
    else if (ending == ENDED_FLOODING)
        error_set(error, "%s wrote more than 1 GiB, and was killed", name);
    else if (WIFSIGNALED(child->status))
        error_set(error, "%s crashed: %s", name, strsignal(WTERMSIG(child->status)));
    else if (WEXITSTATUS(child->status) != 0)
        error_set(error, "%s exited with status %d", name, WEXITSTATUS(child->status));
    else
        return true;
    size_t quoted =
        child->complaints.length < QUOTED_BYTES ? child->complaints.length : QUOTED_BYTES;
    while (quoted > 0 && child->complaints.bytes[quoted - 1] == '\n')
        quoted--;
    if (quoted > 0)
        error_set(error, "%s: %.*s", error->message, (int)quoted, child->complaints.bytes);
    return false;
}

bool process_run(const Process *process, Text *output, Error *error) {
    char *path = locate(process->arguments[0]);
    if (!path)
        return FAIL(error, "cannot start %s: there is no such program", process->arguments[0]);
    Child child = {0};
    bool ok = start(&child, path, process, error);
    if (ok) {
        const Ending ending = watch(&child, process, output);
        if (ending != ENDED_BY_ITSELF) {
            kill(-child.pid, SIGKILL);
            TEMP_FAILURE_RETRY(waitpid(child.pid, &child.status, 0));
        }
        ok = judge(&child, ending, process, error);
    }
    close_if_open(child.streams[OUT].fd);
    close_if_open(child.streams[ERR].fd);
    text_free(&child.complaints);
    free(path);
    return ok;
}
