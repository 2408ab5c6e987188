/* Starts the threads of a run: the workers of every instance, and stress on the spare CPUs. */
#pragma once

#include <signal.h>

#include "search.h"

enum {
    SIGNAL_FINISHED = SIGUSR1
};

/* The caller blocks SIGNAL_FINISHED, and is sent it when every instance has run out of turns. */
void instances_start(Search *search);
