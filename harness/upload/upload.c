#include "harness/upload/upload.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/signals.h"
#include "harness/upload/sender.h"

bool upload_check_config(const UploadConfig *upload, Error *error) {
    if (!upload->url)
        return true;
    Destination destination;
    const bool ok = destination_parse(upload, &destination, error) &&
                    destination_read_token(upload, &destination, error);
    destination_free(&destination);
    if (ok && upload->ca_file && access(upload->ca_file, R_OK) != 0)
        return FAIL(error, "upload.ca_file: %s: cannot read: %s", upload->ca_file, strerror(errno));
    return ok && (upload->timeout > 0 || FAIL(error, "upload.timeout must be more than 0"));
}

bool upload_probe(const UploadConfig *upload, Error *error) {
    Client client;
    const bool answers = client_open(&client, upload, error) && client_probe(&client, error);
    client_close(&client);
    return answers;
}

static const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

static ExitCode send_catalog(Sender *sender, const Catalog *catalog) {
    size_t runs[RUN_STUCK + 1] = {[RUN_STUCK] = catalog->damaged.count};
    for (size_t i = 0; i < catalog->damaged.count; i++)
        complain(EXIT_INCOMPLETE, "upload: %s", catalog->damaged.items[i]);
    for (size_t i = 0, copies; i < catalog->runs.count; i += copies) {
        Error error;
        copies = catalog_copies(catalog, i);
        const RunProgress progress = send_run(sender, &catalog->runs.items[i], copies, &error);
        if (progress == RUN_STUCK)
            complain(EXIT_INCOMPLETE, "upload: %s", error.message);
        runs[progress]++;
    }

    const char *url = sender->client.destination.shown;
    const size_t queued = runs[RUN_QUEUED] + runs[RUN_STUCK];
    if (runs[RUN_SENT] > 0)
        printf("Uploaded %zu run%s to %s (%zu bytes in %zu request%s).\n", runs[RUN_SENT],
               plural(runs[RUN_SENT]), url, sender->bytes, sender->requests,
               plural(sender->requests));
    else if (queued == 0)
        printf("Nothing is queued for %s.\n", url);
    if (sender->stopped)
        complain(EXIT_INCOMPLETE, "upload: %s", sender->why_stopped.message);
    if (queued == 0)
        return EXIT_CONFORMS;
    return complain(EXIT_INCOMPLETE,
                    "%zu run%s still queued for %s; the next run or `fenceline upload` tries again",
                    queued, queued == 1 ? " is" : "s are", url);
}

ExitCode upload_results(const Config *config) {
    const UploadConfig *upload = &config->upload;
    if (!upload->url)
        return complain(EXIT_BAD_INPUT, "nowhere to upload to: give --url, or set upload.url");
    Sender sender = {.batch_bytes = (size_t)upload->batch_bytes, .refused_bytes = SIZE_MAX};
    Catalog catalog = {0};
    Error error;
    const bool ready = upload_check_config(upload, &error) &&
                       client_open(&sender.client, upload, &error) &&
                       catalog_read(config->results, &catalog, &error);
    const ExitCode code =
        ready ? send_catalog(&sender, &catalog) : complain(EXIT_BAD_INPUT, "%s", error.message);
    catalog_free(&catalog);
    client_close(&sender.client);
    return code;
}

static ExitCode run_upload(const Invocation *invocation) {
    handle_signals();
    return upload_results(&invocation->config);
}

const Command upload_command = {
    .name = "upload",
    .arguments = "",
    .summary = "Send the results that a dashboard does not have yet",
    .details =
        "A URL whose path ends in /write gets InfluxDB line protocol, which VictoriaMetrics\n"
        "also takes; any other gets JSON. What cannot be sent stays queued and goes next\n"
        "time, and what was sent is not sent again.\n",
    .examples = "  fenceline upload --url 'http://localhost:8086/write?db=fenceline'\n"
                "  fenceline upload --url https://lab.example/results --token-file ~/.lab-token\n",
    .settings = (const char *const[]){"results", "upload.url", "upload.format", "upload.token_env",
                                      "upload.token_file", "upload.ca_file", "upload.timeout",
                                      "upload.retries", "upload.batch_bytes", NULL},
    .run = run_upload,
};
