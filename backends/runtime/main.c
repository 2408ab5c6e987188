/* A test binary's main thread starts the workers, watches over them and reports. It never waits
 * for a worker, so the process can always end. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "instance.h"
#include "report.h"

enum {
    WATCH_NANOSECONDS = 50000000
};

static bool is_ignored(int signal) {
    struct sigaction action;
    return sigaction(signal, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static sigset_t block_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGNAL_FINISHED);
    sigaddset(&signals, SIGTERM);
    if (!is_ignored(SIGINT))
        sigaddset(&signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    return signals;
}

static uint64_t attempted_so_far(Search *search) {
    pthread_mutex_lock(&search->lock);
    const uint64_t attempted = search->attempted;
    pthread_mutex_unlock(&search->lock);
    return attempted;
}

/* Whether the run finished, rather than being interrupted or orphaned. Only nohup, on a binary
 * that runs by itself, asks it to outlive its parent. */
static bool watch(Search *search, const sigset_t *signals, pid_t parent) {
    const bool for_harness = search->options->prints_records;
    const bool outlives_parent = !for_harness && is_ignored(SIGHUP);
    uint64_t reported = 0;
    while (outlives_parent || getppid() == parent) {
        siginfo_t sender;
        const int signal =
            sigtimedwait(signals, &sender, &(struct timespec){.tv_nsec = WATCH_NANOSECONDS});
        if (signal > 0)
            return signal == SIGNAL_FINISHED && sender.si_pid == getpid();
        const uint64_t attempted = attempted_so_far(search);
        if (for_harness && attempted > reported)
            report_progress();
        reported = attempted;
    }
    return false;
}

static bool saw_forbidden(const Search *search) {
    for (uint32_t i = 0; i < search->outcomes.count; i++) {
        if (test_forbids(search->test, table_key(&search->outcomes, i)))
            return true;
    }
    return false;
}

int main(int count, char **arguments) {
    const pid_t parent = getppid();
    const Test *test = test_read(fenceline_description);
    const Options options = options_parse(count, arguments, test);
    const sigset_t signals = block_signals();
    Search *search = search_new(test, &options);
    instances_start(search);
    const bool finished = watch(search, &signals, parent);

    pthread_mutex_lock(&search->lock);
    if (options.prints_records)
        report_records(search);
    else
        report_histogram(search, seconds_now() - search->started);
    if (fflush(stdout) != 0 || ferror(stdout))
        die(STATUS_INCOMPLETE, "cannot write the results: %s", strerror(errno));
    if (!options.prints_records && saw_forbidden(search))
        _exit(STATUS_FORBIDDEN_SEEN);
    if (!finished)
        die(STATUS_INCOMPLETE, "stopped early, by a signal or the end of its parent");
    _exit(STATUS_OK);
}
