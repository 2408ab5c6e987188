#include "harness/config/yaml_document.h"

#include <string.h>
#include <strings.h>

#include "model/support/keyset.h"

enum {
    MAX_DEPTH = 16,
    MAX_ITEMS = 1000
};

static void open_parser(yaml_parser_t *parser, const Text *yaml) {
    REQUIRE(yaml_parser_initialize(parser));
    yaml_parser_set_input_string(parser, (const unsigned char *)text_string(yaml), yaml->length);
}

/* libyaml's messages do not name the two causes that cannot be seen in an editor. */
static const char *invisible_cause(const Text *yaml) {
    if (strstr(text_string(yaml), "\xc2\xa0"))
        return " (the file has a no-break space, which YAML does not take for a space)";
    return strstr(text_string(yaml), "\n\t") ? " (YAML is indented with spaces, not tabs)" : "";
}

static bool syntax_error(const yaml_parser_t *parser, const char *path, const Text *yaml,
                         Error *error) {
    const char *problem = parser->problem ? parser->problem : "not YAML";
    if (parser->error != YAML_READER_ERROR)
        return FAIL(error, "%s:%zu:%zu: %s%s%s%s", path, parser->problem_mark.line + 1,
                    parser->problem_mark.column + 1, problem, parser->context ? " " : "",
                    parser->context ? parser->context : "", invisible_cause(yaml));
    size_t line = 1;
    for (size_t i = 0; i < parser->problem_offset && i < yaml->length; i++)
        line += yaml->bytes[i] == '\n';
    return FAIL(error, "%s:%zu: %s; save the file as UTF-8", path, line, problem);
}

/* The loader would take quadratic time over deep nesting, and would ignore a second document. */
static bool check_shape(const char *path, const Text *yaml, Error *error) {
    yaml_parser_t parser;
    open_parser(&parser, yaml);
    bool ok = true;
    uint32_t depth = 0, documents = 0;
    for (yaml_event_type_t type = YAML_NO_EVENT; ok && type != YAML_STREAM_END_EVENT;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            ok = syntax_error(&parser, path, yaml, error);
            break;
        }
        type = event.type;
        const size_t line = event.start_mark.line + 1;
        depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
        depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
        documents += type == YAML_DOCUMENT_START_EVENT;
        if (depth > MAX_DEPTH)
            ok = FAIL(error, "%s:%zu: nested more than %d deep", path, line, MAX_DEPTH);
        else if (documents > 1)
            ok = FAIL(error, "%s:%zu: a second YAML document starts here", path, line);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return ok;
}

bool document_load(Document *document, const char *path, const Text *yaml, Error *error) {
    *document = (Document){.path = path, .error = error};
    if (!check_shape(path, yaml, error))
        return false;
    yaml_parser_t parser;
    open_parser(&parser, yaml);
    const bool ok =
        yaml_parser_load(&parser, &document->tree) || syntax_error(&parser, path, yaml, error);
    yaml_parser_delete(&parser);
    return ok;
}

void document_free(Document *document) {
    yaml_document_delete(&document->tree);
}

const yaml_node_t *document_root(Document *document) {
    return yaml_document_get_root_node(&document->tree);
}

const yaml_node_t *document_node(Document *document, yaml_node_item_t item) {
    return yaml_document_get_node(&document->tree, item);
}

size_t node_line(const yaml_node_t *node) {
    return node->start_mark.line + 1;
}

bool document_fail(const Document *document, const yaml_node_t *node, const char *format, ...) {
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&message, format, arguments);
    va_end(arguments);
    error_set(document->error, "%s:%zu: %s", document->path, node_line(node),
              text_string(&message));
    text_free(&message);
    return false;
}

bool node_is_null(const yaml_node_t *node) {
    if (node->type != YAML_SCALAR_NODE || node->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return false;
    const char *text = (const char *)node->data.scalar.value;
    return !*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0;
}

const char *document_scalar(const Document *document, const yaml_node_t *node, const char *what) {
    if (node->type != YAML_SCALAR_NODE) {
        document_fail(document, node, "%s takes a single value here, not a %s", what,
                      node->type == YAML_SEQUENCE_NODE ? "list" : "mapping");
        return NULL;
    }
    const char *text = (const char *)node->data.scalar.value;
    if (strlen(text) == node->data.scalar.length)
        return text;
    document_fail(document, node, "%s holds a NUL character", what);
    return NULL;
}

bool document_each_entry(Document *document, const yaml_node_t *node, const char *what,
                         EntryReader *read, void *context) {
    if (node_is_null(node))
        return true;
    if (node->type != YAML_MAPPING_NODE)
        return document_fail(document, node, "%s must be lines of the form 'key: value'", what);
    KeySet names = {0};
    bool ok = true;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         ok && pair < node->data.mapping.pairs.top; pair++) {
        const yaml_node_t *key = document_node(document, pair->key);
        const char *name = document_scalar(document, key, "a key");
        bool is_new = false;
        if (name)
            keyset_add(&names, name, strlen(name), &is_new);
        if (name && !is_new)
            document_fail(document, key, "'%s' is given twice", name);
        if (names.keys.count > MAX_ITEMS)
            is_new = document_fail(document, key, "%s has more than %d keys", what, MAX_ITEMS);
        ok = is_new && read(document, key, name, document_node(document, pair->value), context);
    }
    keyset_free(&names);
    return ok;
}

bool document_each_item(Document *document, const yaml_node_t *node, ItemReader *read,
                        void *context) {
    if (node->type != YAML_SEQUENCE_NODE)
        return node_is_null(node) || read(document, node, context);
    const yaml_node_item_t *start = node->data.sequence.items.start,
                           *top = node->data.sequence.items.top;
    if (top - start > MAX_ITEMS)
        return document_fail(document, node, "this list has more than %d items", MAX_ITEMS);
    for (const yaml_node_item_t *item = start; item < top; item++)
        if (!read(document, document_node(document, *item), context))
            return false;
    return true;
}
