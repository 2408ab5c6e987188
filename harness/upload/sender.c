#include "harness/upload/sender.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/upload/ledger.h"

/* The items of one run that wait to fill a batch. */
typedef struct Outbox {
    Sender *sender;
    const PayloadFormat *format;
    const CatalogRun *run;
    Ledger ledger;
    Text opening; /* of every body */
    VECTOR(char *) items;
    VECTOR(uint64_t) marks;
    size_t bytes;
    bool stuck;
    Error *why_stuck;
} Outbox;

static void stop(Sender *sender, const Error *why) {
    sender->stopped = true;
    sender->why_stopped = *why;
}

static void leave_queued(Outbox *outbox, const Error *why) {
    if (!outbox->stuck)
        error_set(outbox->why_stuck, "%s: %s", outbox->run->folder, why->message);
    outbox->stuck = true;
}

/* Takes items from `first` on while they fit, and at least one. Returns how many. */
static size_t fill_body(const Outbox *outbox, size_t first, Text *body) {
    const PayloadFormat *format = outbox->format;
    const size_t framing = strlen(format->separator) + strlen(format->close);
    text_clear(body);
    text_append(body, text_string(&outbox->opening));
    size_t next = first;
    for (; next < outbox->items.count; next++) {
        const char *item = outbox->items.items[next];
        if (next > first && *item) {
            if (body->length + strlen(item) + framing > outbox->sender->batch_bytes)
                break;
            text_append(body, format->separator);
        }
        text_append(body, item);
    }
    text_append(body, format->close);
    return next - first;
}

/* Returns how many items were dealt with: none if they are to go again in smaller batches. */
static size_t send_batch(Outbox *outbox, size_t first, Text *body) {
    Sender *sender = outbox->sender;
    const size_t count = fill_body(outbox, first, body);
    Error error;
    Delivery delivery = TOO_LARGE;
    if (body->length < sender->refused_bytes)
        delivery = client_post(&sender->client, body, &error);
    else
        error_set(&error, "HTTP 413 (too large for the server)");

    if (delivery == DELIVERED) {
        sender->requests++;
        sender->bytes += body->length;
        if (!ledger_add(&outbox->ledger, &outbox->marks.items[first], count, &error))
            stop(sender, &error);
    } else if (delivery == UNAVAILABLE) {
        stop(sender, &error);
    } else if (delivery == TOO_LARGE && count > 1 && *outbox->items.items[first + 1]) {
        sender->batch_bytes = (outbox->opening.length + body->length) / 2;
        return 0;
    } else {
        if (delivery == TOO_LARGE && body->length < sender->refused_bytes)
            sender->refused_bytes = body->length;
        leave_queued(outbox, &error);
    }
    return count;
}

static void flush(Outbox *outbox) {
    Text body = {0};
    for (size_t first = 0; first < outbox->items.count && !outbox->sender->stopped;)
        first += send_batch(outbox, first, &body);
    text_free(&body);
    for (size_t i = 0; i < outbox->items.count; i++)
        free(outbox->items.items[i]);
    outbox->items.count = outbox->marks.count = outbox->bytes = 0;
}

static void add_item(const char *item, const char *identity, void *context) {
    Outbox *outbox = context;
    const uint64_t mark = ledger_mark(identity);
    if (ledger_has(&outbox->ledger, mark))
        return;
    const size_t bytes = strlen(item) + strlen(outbox->format->separator);
    const size_t framing = outbox->opening.length + strlen(outbox->format->close);
    if (*item && framing + outbox->bytes + bytes > outbox->sender->batch_bytes)
        flush(outbox);
    VECTOR_PUSH(outbox->items, xstrdup(item));
    VECTOR_PUSH(outbox->marks, mark);
    outbox->bytes += bytes;
}

static bool add_record(json_t *record, void *context) {
    Outbox *outbox = context;
    outbox->format->record_items(outbox->run, record, add_item, outbox);
    return !outbox->sender->stopped;
}

static void send_items(Outbox *outbox) {
    outbox->format->open(outbox->run, &outbox->opening);
    if (!store_read_lines(outbox->run->folder, "results.jsonl", add_record, outbox,
                          outbox->why_stuck))
        outbox->stuck = true;
    outbox->format->run_items(outbox->run, add_item, outbox);
    flush(outbox);
    text_free(&outbox->opening);
    free(outbox->items.items);
    free(outbox->marks.items);
}

/* Stands for the whole run as it is now, so that old runs need not be read every night. It changes
 * when the run is resumed. */
static uint64_t whole_run_mark(const CatalogRun *run) {
    char *state =
        xformat("%s %s %" PRIu64, run->id, member_string(run->run, "status"), run->stored_bytes);
    const uint64_t mark = ledger_mark(state);
    free(state);
    return mark;
}

static RunProgress send_unless_sent(Outbox *outbox) {
    Sender *sender = outbox->sender;
    const UploadConfig *upload = sender->client.upload;
    const uint64_t whole = whole_run_mark(outbox->run);
    if (ledger_has(&outbox->ledger, whole))
        return RUN_WAS_SENT;
    if (!sender->stopped && budget_cancelled())
        stop(sender, &(Error){"interrupted"});
    if (sender->stopped)
        return RUN_QUEUED;
    const double patience = upload->timeout * ((double)upload->retries + 1);
    if (!ledger_lock(&outbox->ledger, patience, outbox->why_stuck))
        return RUN_STUCK;

    const size_t requests_before = sender->requests;
    send_items(outbox);
    if (sender->stopped)
        return RUN_QUEUED;
    if (outbox->stuck || !ledger_add(&outbox->ledger, &whole, 1, outbox->why_stuck))
        return RUN_STUCK;
    return sender->requests > requests_before ? RUN_SENT : RUN_WAS_SENT;
}

RunProgress send_run(Sender *sender, const CatalogRun *copies, size_t count, Error *error) {
    const Destination *destination = &sender->client.destination;
    Outbox outbox = {.sender = sender,
                     .format = destination->format,
                     .run = copies,
                     .ledger = ledger_open(copies->folder, &destination->identity),
                     .why_stuck = error};
    for (size_t i = 1; i < count; i++)
        ledger_include(&outbox.ledger, copies[i].folder, &destination->identity);
    const RunProgress progress = send_unless_sent(&outbox);
    ledger_close(&outbox.ledger);
    return progress;
}
