/* Plain JSON: {"run": run.json, "results": [records]}. */
#include <stdlib.h>
#include <string.h>

#include "harness/upload/payload.h"
#include "model/support/hash.h"

static void open_body(const CatalogRun *run, Text *body) {
    char *description = compact_json(run->run);
    text_printf(body, "{\"run\":%s,\"results\":[", description);
    free(description);
}

static void record_item(const CatalogRun *run, json_t *record, ItemVisitor *visit, void *context) {
    char *name = xformat("%s\n%s\n%s\n%s", run->id, member_string(record, "model"),
                         member_string(record, "backend"), record_id(record));
    json_object_set_new(record, "key", json_string(hash_digest(name, strlen(name)).hex));
    char *item = compact_json(record);
    visit(item, item, context);
    free(item);
    free(name);
}

/* Every body carries the run, so this item is empty. It makes a run whose status has changed send
 * one more body, even with no new record. */
static void run_item(const CatalogRun *run, ItemVisitor *visit, void *context) {
    char *description = compact_json(run->run);
    visit("", description, context);
    free(description);
}

const PayloadFormat json_format = {
    .name = "json",
    .content_type = "application/json",
    .token_scheme = "Bearer",
    .open = open_body,
    .separator = ",",
    .close = "]}\n",
    .record_items = record_item,
    .run_items = run_item,
};
