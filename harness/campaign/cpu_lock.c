#include "harness/campaign/cpu_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/cli/command.h"
#include "harness/config/quantity.h"
#include "model/support/alloc.h"

enum {
    RETRY_MICROSECONDS = 50000
};

/* In a sticky folder, O_CREAT is refused on another user's file, so it comes second. */
static int open_shared(const char *folder) {
    char *path = xformat("%s/fenceline-cpus.lock", folder);
    const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
    int descriptor = open(path, flags);
    if (descriptor < 0 && errno == ENOENT) {
        descriptor = open(path, flags | O_CREAT | O_EXCL, 0666);
        if (descriptor >= 0)
            fchmod(descriptor, 0666);
        else
            descriptor = open(path, flags);
    }
    free(path);
    return descriptor;
}

/* Every user must arrive at the same file, so /run/lock serves only where all may write to it. */
static const char *lock_folder(void) {
    const char *chosen = getenv("FENCELINE_LOCK_DIR");
    if (chosen && *chosen)
        return chosen;
    struct stat status;
    return stat("/run/lock", &status) == 0 && (status.st_mode & S_IWOTH) ? "/run/lock" : "/tmp";
}

/* Takes every CPU or none, so that two waiting runs cannot block each other. */
static bool try_all(int descriptor, const Machine *machine, struct flock *obstacle) {
    for (uint32_t i = 0; i < machine_cpu_count(machine); i++) {
        *obstacle = (struct flock){
            .l_type = F_WRLCK, .l_start = (off_t)machine_cpu(machine, i), .l_len = 1};
        if (fcntl(descriptor, F_SETLK, obstacle) != 0) {
            fcntl(descriptor, F_GETLK, obstacle);
            obstacle->l_start = (off_t)machine_cpu(machine, i);
            fcntl(descriptor, F_SETLK, &(struct flock){.l_type = F_UNLCK});
            return false;
        }
    }
    return true;
}

bool cpu_lock_take(const Machine *machine, double patience, int *descriptor, Error *error) {
    *descriptor = open_shared(lock_folder());
    if (*descriptor < 0) {
        complain(
            EXIT_CONFORMS,
            "warning: no lock file in %s (%s), so another run on these CPUs would go unnoticed",
            lock_folder(), strerror(errno));
        return true;
    }
    const double deadline = clock_seconds() + patience;
    struct flock obstacle;
    for (bool first = true; !try_all(*descriptor, machine, &obstacle); first = false) {
        error_set(error, "another run (process %d) is using CPU %jd", (int)obstacle.l_pid,
                  (intmax_t)obstacle.l_start);
        if (budget_cancelled() || clock_seconds() > deadline)
            return FAIL(error, "nothing ran: %s", error->message);
        if (first)
            complain(EXIT_CONFORMS, "%s; waiting up to %s for it (--cpu-wait)", error->message,
                     duration_phrase(patience).text);
        usleep(RETRY_MICROSECONDS);
    }
    return true;
}

void cpu_lock_release(int descriptor) {
    if (descriptor >= 0)
        close(descriptor);
}
