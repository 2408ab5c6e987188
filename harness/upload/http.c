#include "harness/upload/http.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "harness/upload/upload.h"

enum {
    MOST_REDIRECTS = 5,
    MOST_TIMEOUTS = 2,     /* of one request, since each holds up the end of a run */
    LONGEST_REPLY = 65536, /* bytes that are kept */
    LONGEST_BACKOFF = 30,  /* seconds */
    LONGEST_RETRY_AFTER = 120
};

#define FIRST_BACKOFF 0.5

typedef struct Reply {
    CURLcode failure;
    long status;
    curl_off_t retry_after;
    const char *location, *content_type; /* libcurl's, until the next request; or NULL */
    Text body;
    char detail[CURL_ERROR_SIZE];
} Reply;

bool pause_unless_cancelled(double seconds) {
    const struct timespec slice = {.tv_nsec = 20000000};
    for (const double end = clock_seconds() + seconds;
         !budget_cancelled() && clock_seconds() < end;)
        nanosleep(&slice, NULL);
    return !budget_cancelled();
}

static size_t keep_reply(char *bytes, size_t size, size_t count, void *context) {
    Text *body = context;
    if (body->length < LONGEST_REPLY)
        text_append_bytes(body, bytes, size * count);
    return size * count;
}

static int stop_if_cancelled(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                             curl_off_t sent) {
    (void)context, (void)to_get, (void)got, (void)to_send, (void)sent;
    return budget_cancelled();
}

bool client_open(Client *client, const UploadConfig *upload, Error *error) {
    *client = (Client){.upload = upload, .jitter = {(uint64_t)(clock_seconds() * 1e9)}};
    Destination *destination = &client->destination;
    if (!destination_parse(upload, destination, error) ||
        !destination_read_token(upload, destination, error))
        return false;
    CURL *curl = client->curl = curl_easy_init();
    if (!curl)
        return FAIL(error, "libcurl cannot start");
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "fenceline/" FENCELINE_VERSION);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)ceil(fmin(upload->timeout, 86400) * 1000));
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_reply);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, stop_if_cancelled);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    if (upload->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, upload->ca_file);
    if (destination->user) {
        curl_easy_setopt(curl, CURLOPT_USERNAME, destination->user);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, destination->password);
    }
    return true;
}

void client_close(Client *client) {
    curl_easy_cleanup(client->curl);
    destination_free(&client->destination);
}

/* Frees `header`. */
static struct curl_slist *add_header(struct curl_slist *headers, char *header) {
    headers = curl_slist_append(headers, header);
    free(header);
    return headers;
}

static struct curl_slist *request_headers(const Destination *to, const Text *body) {
    struct curl_slist *headers = curl_slist_append(NULL, "Expect:");
    if (to->token)
        headers = add_header(headers,
                             xformat("Authorization: %s %s", to->format->token_scheme, to->token));
    if (body) {
        const Digest key = hash_digest(text_string(body), body->length);
        headers = add_header(headers, xformat("Content-Type: %s", to->format->content_type));
        headers = add_header(headers, xformat("Idempotency-Key: \"%s\"", key.hex));
    }
    return headers;
}

static void perform(CURL *curl, const char *url, Reply *reply) {
    curl_easy_setopt(curl, CURLOPT_URL, url);
    text_free(&reply->body);
    *reply = (Reply){0};
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &reply->body);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, reply->detail);
    reply->failure = curl_easy_perform(curl);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, NULL);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &reply->retry_after);
    curl_easy_getinfo(curl, CURLINFO_REDIRECT_URL, &reply->location);
    curl_easy_getinfo(curl, CURLINFO_CONTENT_TYPE, &reply->content_type);
}

/* A POST, or a HEAD when there is no body. Redirects are followed here and not by libcurl, so that
 * neither the credentials nor the results go to another origin, and a POST stays a POST. */
static void request(Client *client, const Text *body, Reply *reply) {
    CURL *curl = client->curl;
    struct curl_slist *headers = request_headers(&client->destination, body);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_NOBODY, body ? 0L : 1L);
    if (body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body->length);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, text_string(body));
    }
    perform(curl, client->destination.url, reply);
    for (int hops = 0; hops < MOST_REDIRECTS && reply->location && reply->status != 303 &&
                       destination_same_origin(&client->destination, reply->location);
         hops++)
        perform(curl, reply->location, reply);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
}

/* A login page in front of InfluxDB also says 200, and has stored nothing. */
static bool is_web_page(const Client *client, const Reply *reply) {
    return client->destination.format == &influx_format && reply->status == 200 &&
           reply->content_type && strstr(reply->content_type, "text/html") &&
           strchr(text_string(&reply->body), '<');
}

static Delivery delivery_of(const Client *client, const Reply *reply) {
    if (reply->failure != CURLE_OK || is_web_page(client, reply))
        return UNAVAILABLE;
    if (reply->status / 100 == 2)
        return DELIVERED;
    if (reply->status == 413)
        return TOO_LARGE;
    return reply->status == 400 || reply->status == 422 ? REJECTED : UNAVAILABLE;
}

static bool is_untrusted(const Reply *reply) {
    return reply->failure == CURLE_PEER_FAILED_VERIFICATION ||
           reply->failure == CURLE_SSL_CACERT_BADFILE;
}

static bool may_pass(const Reply *reply) {
    if (reply->failure != CURLE_OK)
        return !is_untrusted(reply) && !budget_cancelled();
    return reply->status == 408 || reply->status == 429 || reply->status / 100 == 5;
}

static const char *advice(const Client *client, const Reply *reply) {
    const Destination *to = &client->destination;
    if (is_untrusted(reply))
        return " (for a private CA, set upload.ca_file)";
    if (is_web_page(client, reply))
        return " (a web page, not a write endpoint)";
    if (reply->status == 401 || reply->status == 403)
        return to->token || to->user ? " (the token or password was refused)"
                                     : " (no token was sent: see upload.token_env and token_file)";
    return reply->status == 413 ? " (too large for the server)" : "";
}

static void describe(const Client *client, const Reply *reply, Error *error) {
    if (budget_cancelled()) {
        error_set(error, "interrupted");
        return;
    }
    const char *cause = *reply->detail ? reply->detail : curl_easy_strerror(reply->failure);
    char *location = reply->location ? upload_public_url(reply->location) : NULL;
    const char *words = reply->failure ? cause : location ? location : text_string(&reply->body);
    char *quote = destination_quote(&client->destination, words);
    if (reply->failure)
        error_set(error, "%s%s", quote, advice(client, reply));
    else if (location)
        error_set(error, "HTTP %ld: a redirect to %s was not followed; set upload.url to go there",
                  reply->status, quote);
    else
        error_set(error, "HTTP %ld%s%s%s", reply->status, advice(client, reply), *quote ? ": " : "",
                  quote);
    free(quote);
    free(location);
}

/* Waits as the server asks, or else for a doubling time. The jitter keeps a lab's machines, which
 * all failed together, from all coming back together. False if the wait is not worth it. */
static bool wait_to_retry(Client *client, const Reply *reply, uint64_t retry, Error *error) {
    const Error cause = *error;
    if (reply->retry_after > LONGEST_RETRY_AFTER)
        return FAIL(error, "%s; the server asks for a wait of %lld s", cause.message,
                    (long long)reply->retry_after);
    const double backoff = fmin(FIRST_BACKOFF * exp2((double)retry), LONGEST_BACKOFF);
    const double jitter = 1 + random_below(&client->jitter, 250) / 1000.0;
    const double seconds = fmax(backoff * jitter, (double)reply->retry_after);
    complain(EXIT_INCOMPLETE, "upload: %s; trying again in %.1f s", cause.message, seconds);
    return pause_unless_cancelled(seconds) || FAIL(error, "interrupted");
}

Delivery client_post(Client *client, const Text *body, Error *error) {
    Reply reply = {0};
    Delivery delivery;
    uint64_t retry = 0, timeouts = 0;
    do {
        request(client, body, &reply);
        delivery = delivery_of(client, &reply);
        if (delivery != DELIVERED)
            describe(client, &reply, error);
        timeouts += reply.failure == CURLE_OPERATION_TIMEDOUT;
    } while (may_pass(&reply) && timeouts < MOST_TIMEOUTS && retry < client->upload->retries &&
             wait_to_retry(client, &reply, retry++, error));
    text_free(&reply.body);
    return delivery;
}

/* A write of no points checks the database and the token too; some versions call it a bad request.
 * A JSON receiver gets a HEAD, which it need not implement. */
bool client_probe(Client *client, Error *error) {
    const bool influx = client->destination.format == &influx_format;
    Reply reply = {0};
    request(client, influx ? &(Text){0} : NULL, &reply);
    const bool only_posts = reply.status == 404 || reply.status == 405 || reply.status == 501;
    const bool answers = delivery_of(client, &reply) != UNAVAILABLE || (!influx && only_posts);
    if (!answers)
        describe(client, &reply, error);
    text_free(&reply.body);
    return answers;
}
