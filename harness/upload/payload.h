/* The formats of an upload. Each turns a run into items, the smallest things that can be sent
 * alone. An item depends only on what is stored, so sending it again sends the same bytes. */
#pragma once

#include "harness/store/catalog.h"
#include "model/support/text.h"

/* Borrows an item. `identity` is the text that tells it from every other item of its run. */
typedef void ItemVisitor(const char *item, const char *identity, void *context);

typedef struct PayloadFormat {
    const char *name, *content_type;
    const char *token_scheme; /* of the Authorization header */
    /* A body is: what `open` appends, the items that are not empty with `separator` between them,
     * and `close`. */
    void (*open)(const CatalogRun *run, Text *body);
    const char *separator, *close;
    void (*record_items)(const CatalogRun *run, json_t *record, ItemVisitor *visit, void *context);
    void (*run_items)(const CatalogRun *run, ItemVisitor *visit, void *context);
} PayloadFormat;

extern const PayloadFormat influx_format, json_format;
