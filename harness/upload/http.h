/* Requests to one destination over one connection, with timeouts, retries and redirects. No message
 * holds a secret. */
#pragma once

#include <curl/curl.h>

#include "harness/upload/destination.h"

typedef struct Client {
    const UploadConfig *upload;
    Destination destination;
    CURL *curl;
    Random jitter;
} Client;

typedef enum Delivery {
    DELIVERED,
    TOO_LARGE,  /* a smaller body may be taken */
    REJECTED,   /* this body is refused; others may be taken */
    UNAVAILABLE /* nothing will be taken for now */
} Delivery;

/* Fails on bad settings. Call client_close whether or not it succeeds. */
bool client_open(Client *client, const UploadConfig *upload, Error *error);
void client_close(Client *client);

/* Sets the error unless the body was delivered. */
Delivery client_post(Client *client, const Text *body, Error *error);
/* One request that stores nothing. */
bool client_probe(Client *client, Error *error);

/* Sleeps; false as soon as the process is interrupted. */
bool pause_unless_cancelled(double seconds);
