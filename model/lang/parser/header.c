/* The lines before the init block. They are free text, so they are read without tokens. */
#include "model/lang/parser/parser.h"

#include <string.h>

static const char *skip_spaces(const char *at) {
    return at + strspn(at, " \t");
}

static const char *past_comment(Parser *parser, const char *at) {
    const char *next = skip_comment(at, false);
    if (!next)
        source_fail(&parser->source, at, "this comment is never closed");
    return next;
}

static const char *skip_blanks(Parser *parser, const char *at) {
    for (const char *before = NULL; at != before;) {
        before = at;
        at = past_comment(parser, at + strspn(at, " \t\n\f\v"));
    }
    return at;
}

/* dialect = "C" | "C11" | "CPP" | "C++" */
static const char *dialect(Parser *parser, const char *at) {
    static const char *const ours[] = {"C", "c", "C11", "CPP", "C++"};
    const size_t length = strcspn(at, " \t\n");
    for (size_t i = 0; i < COUNT_OF(ours); i++)
        if (length == strlen(ours[i]) && starts_with(at, ours[i]))
            return at + length;
    if (*at == '\0')
        source_fail(&parser->source, parser->source.text, "the file is empty: it holds no test");
    refuse_other_architecture(parser, at);
    source_fail(&parser->source, at, "not a C litmus test: the first line must be 'C NAME'");
}

static size_t name_length(const char *at) {
    size_t length = 0;
    while (at[length] && !strchr(" \t\n{", at[length]) && !starts_with(at + length, "(*") &&
           !starts_with(at + length, "/*") && !starts_with(at + length, "//"))
        length++;
    return length;
}

/* A name is one printable word, even when it comes from the file's name. */
static const char *tidy_name(Parser *parser, const char *at, size_t length) {
    static const char extension[] = ".litmus";
    const size_t extension_length = sizeof extension - 1;
    while (length > 0 && at[length - 1] == ';')
        length--;
    while (length > extension_length && starts_with(at + length - extension_length, extension))
        length -= extension_length;
    char *name = memcpy(arena_alloc(&parser->program->arena, length + 1), at, length);
    for (char *next = name; *next; next++)
        if ((unsigned char)*next <= ' ' || *next == 0x7f || *next == '{')
            *next = '_';
    return name;
}

/* As in herd7, a test whose name is "--" takes the name of its file. */
static const char *test_name(Parser *parser, const char *at) {
    const size_t length = name_length(at);
    if (length > MAX_NAME_LENGTH)
        source_fail(&parser->source, at, "this name is past the limit of %d characters",
                    MAX_NAME_LENGTH);
    const char *name = tidy_name(parser, at, length);
    if (*name == '\0' || strcmp(name, "--") == 0) {
        const char *slash = strrchr(parser->source.path, '/');
        const char *file = slash ? slash + 1 : parser->source.path;
        name = tidy_name(parser, file, strlen(file));
    }
    parser->program->name = name;
    return at + length;
}

/* info = word "=" rest-of-line */
static bool is_info_line(const char *at) {
    return word_length(at) > 0 && *skip_spaces(at + word_length(at)) == '=';
}

static bool is_first_thread(const char *at) {
    if (starts_with(at, "void"))
        at += 4 + strspn(at + 4, " \t*");
    return starts_with(at, "P0") && *skip_spaces(at + 2) == '(';
}

/* Past a comment, a quoted description or one character. */
static const char *skip_header_item(Parser *parser, const char *at) {
    const char *next = past_comment(parser, at);
    if (next != at)
        return next;
    if (*at == '"') {
        const char *close = at + 1 + strcspn(at + 1, "\"\n");
        if (*close == '"')
            return close + 1;
    }
    return at + 1;
}

/* Without an init block, a ';' or a '}' in the header is most likely what is left of one, and to
 * skip it would lose initial values. */
static void refuse_unopened_init(Parser *parser, const char *at, const char *first_thread) {
    for (; at < first_thread; at = skip_header_item(parser, at))
        if (*at == ';' || *at == '}')
            source_fail(&parser->source, at,
                        "this '%c' is outside an init block: initial values go in '{ ... }'", *at);
}

/* header = dialect name (info | string | comment | other text)* */
const char *parse_header(Parser *parser) {
    const char *at = dialect(parser, skip_blanks(parser, parser->source.text));
    at = test_name(parser, skip_spaces(at));
    const char *name_end = at;
    while (*at != '{') {
        if (*at == '\0')
            source_fail(&parser->source, name_end,
                        "expected an init block '{ ... }' and a thread 'P0(...)' after the name");
        if (*at != '\n') {
            at = skip_header_item(parser, at);
            continue;
        }
        at = skip_spaces(at + 1);
        if (is_first_thread(at)) {
            refuse_unopened_init(parser, name_end, at);
            break;
        }
        if (is_info_line(at))
            at += strcspn(at, "\n");
    }
    return at;
}
