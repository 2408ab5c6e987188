/* What one destination has acknowledged of one run: the file RUN/uploads/<destination>, with a hash
 * on each line. The queue is whatever is stored and not in the ledger, so a crash at any moment can
 * repeat a batch but never lose one. */
#pragma once

#include "model/support/error.h"
#include "model/support/hash.h"
#include "model/support/keyset.h"

typedef struct Ledger {
    char *path;
    int descriptor; /* -1 until it is locked */
    KeySet marks;
} Ledger;

uint64_t ledger_mark(const char *identity);

/* Reads the ledger, if there is one. The caller calls ledger_close. */
Ledger ledger_open(const char *folder, const Digest *destination);
void ledger_close(Ledger *ledger);

/* Takes the right to send the run, waiting up to `seconds` for another upload to finish with it. */
bool ledger_lock(Ledger *ledger, double seconds, Error *error);
/* Also counts as sent what the ledger of another copy of the run holds. */
void ledger_include(Ledger *ledger, const char *folder, const Digest *destination);

bool ledger_has(const Ledger *ledger, uint64_t mark);
/* Durably. The ledger must be locked. */
bool ledger_add(Ledger *ledger, const uint64_t *marks, size_t count, Error *error);
