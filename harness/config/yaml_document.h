/* A YAML document, loaded by libyaml, and errors that point into it. */
#pragma once

#include <stdbool.h>
#include <yaml.h>

#include "model/support/error.h"
#include "model/support/text.h"

typedef struct Document {
    yaml_document_t tree;
    const char *path;
    Error *error;
} Document;

/* After success, the caller calls document_free. */
bool document_load(Document *document, const char *path, const Text *yaml, Error *error);
void document_free(Document *document);

/* NULL for an empty document. */
const yaml_node_t *document_root(Document *document);
const yaml_node_t *document_node(Document *document, yaml_node_item_t item);

/* Sets "PATH:LINE: MESSAGE" and is false. */
bool document_fail(const Document *document, const yaml_node_t *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

size_t node_line(const yaml_node_t *node);
/* Nothing, `~` or `null`. */
bool node_is_null(const yaml_node_t *node);
/* The text of a scalar; NULL, with an error that calls it `what`, for anything else. */
const char *document_scalar(const Document *document, const yaml_node_t *node, const char *what);

typedef bool EntryReader(Document *document, const yaml_node_t *key, const char *name,
                         const yaml_node_t *value, void *context);
typedef bool ItemReader(Document *document, const yaml_node_t *item, void *context);

/* Reads each entry of a mapping, which may be null. A key that comes twice is an error. */
bool document_each_entry(Document *document, const yaml_node_t *node, const char *what,
                         EntryReader *read, void *context);
/* Reads each item of a list. Anything else that is not null counts as a list of one. */
bool document_each_item(Document *document, const yaml_node_t *node, ItemReader *read,
                        void *context);
