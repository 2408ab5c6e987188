/* Sends what is queued of one run, in bounded batches. */
#pragma once

#include "harness/upload/http.h"

/* What carries over from one run to the next. */
typedef struct Sender {
    Client client;
    size_t batch_bytes;     /* shrinks when the server finds a batch too large */
    size_t refused_bytes;   /* the smallest body of one item that it found too large */
    size_t requests, bytes; /* delivered */
    bool stopped;           /* no more requests are made */
    Error why_stopped;
} Sender;

typedef enum RunProgress {
    RUN_WAS_SENT, /* before this call */
    RUN_SENT,
    RUN_QUEUED, /* because the sender has stopped */
    RUN_STUCK   /* for a reason of its own, which the error gives */
} RunProgress;

/* Takes all the copies of one run, the fullest first. */
RunProgress send_run(Sender *sender, const CatalogRun *copies, size_t count, Error *error);
