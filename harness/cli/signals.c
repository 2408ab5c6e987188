#include "harness/cli/signals.h"

#include <signal.h>

#include "model/support/budget.h"

static void on_interrupt(int signal) {
    (void)signal;
    budget_cancel_all(); /* NOLINT(bugprone-signal-handler): one atomic store */
}

/* A handler rather than SIG_IGN, which the programs that we start would inherit. */
static void on_failed_write(int signal) {
    (void)signal;
}

/* Under nohup, a hang-up stays ignored. */
static void handle(int signal, void (*handler)(int)) {
    struct sigaction before;
    if (sigaction(signal, NULL, &before) == 0 && (before.sa_handler != SIG_IGN || signal != SIGHUP))
        sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

void handle_signals(void) {
    handle(SIGINT, on_interrupt);
    handle(SIGTERM, on_interrupt);
    handle(SIGHUP, on_interrupt);
    handle(SIGPIPE, on_failed_write);
    handle(SIGXFSZ, on_failed_write);
}
