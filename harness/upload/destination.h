/* Where an upload goes, and the secrets that let it in. The owner calls destination_free. */
#pragma once

#include "harness/config/config.h"
#include "harness/upload/payload.h"
#include "model/support/hash.h"

typedef struct Destination {
    Arena arena; /* owns the strings */
    const PayloadFormat *format;
    const char *url;             /* to request; its query may hold secrets */
    const char *shown;           /* fit for a log */
    Digest identity;             /* the same when only the credentials differ */
    const char *user, *password; /* for basic authentication, or NULL */
    const char *token;           /* or NULL */
    VECTOR(const char *) secrets;
} Destination;

/* Reads the URL and the format. Call destination_free whether or not it succeeds. */
bool destination_parse(const UploadConfig *upload, Destination *destination, Error *error);
/* Takes the token from its file or else from its variable, if either has one. */
bool destination_read_token(const UploadConfig *upload, Destination *destination, Error *error);
void destination_free(Destination *destination);

/* A server's words on one short line, without the secrets that it may have echoed. The caller frees
 * it. */
char *destination_quote(const Destination *destination, const char *words);

/* Whether the URL has the destination's scheme, host and port. */
bool destination_same_origin(const Destination *destination, const char *url);
