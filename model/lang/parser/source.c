#include "model/lang/parser/source.h"

#include <stdint.h>

enum {
    CONTEXT = 80, /* characters of a long line that are shown on each side of the caret */
    MAX_CAUSE = 400,
};

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; from += character_length(from))
        count++;
    return count;
}

/* A control character could drive the user's terminal, so it shows as '?'. */
static const char *append_visibly(Text *out, const char *at) {
    const uint8_t lead = (uint8_t)at[0];
    if ((lead < ' ' && lead != '\t') || lead == 0x7f || (lead == 0xc2 && (uint8_t)at[1] < 0xa0))
        text_append_char(out, '?');
    else
        text_append_bytes(out, at, character_length(at));
    return at + character_length(at);
}

static void append_excerpt(Text *out, const char *line, const char *at) {
    const char *first = line;
    for (size_t before = count_characters(line, at); before > CONTEXT; before--)
        first += character_length(first);
    text_append(out, first > line ? "\n  ..." : "\n  ");
    const char *next = first;
    for (size_t shown = 0; *next && *next != '\n' && shown < 2 * CONTEXT; shown++)
        next = append_visibly(out, next);
    if (*next && *next != '\n')
        text_append(out, "...");
    text_append(out, first > line ? "\n     " : "\n  ");
    for (; first < at; first += character_length(first))
        text_append_char(out, *first == '\t' ? '\t' : ' ');
    text_append_char(out, '^');
}

void source_fail(Source *source, const char *at, const char *format, ...) {
    const char *line = source->text;
    size_t line_number = 1;
    for (const char *next = line; next < at; next++)
        if (*next == '\n') {
            line = next + 1;
            line_number++;
        }

    Text cause = {0}, message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&cause, format, arguments);
    va_end(arguments);
    for (const char *next = text_string(&cause); *next && message.length < MAX_CAUSE;)
        next = append_visibly(&message, next);
    append_excerpt(&message, line, at);
    error_set(source->error, "%s:%zu:%zu: %s", source->path, line_number,
              count_characters(line, at) + 1, text_string(&message));
    text_free(&cause);
    text_free(&message);
    longjmp(source->escape, 1);
}
