#include "tests/random/shrink.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"
#include "model/support/alloc.h"

enum {
    MOST_LINES_DROPPED = 8
};

typedef struct Shrinker {
    char *text;
    Failure *fails;
    void *context;
} Shrinker;

Program *try_parse(const char *text) {
    Error error;
    return parse_litmus("random.litmus", text, strlen(text), DEFAULT_UNROLL, &error);
}

/* Replaces `from` to `to` by `replacement`, and keeps the result if it still fails. */
static bool try_edit(Shrinker *shrinker, const char *from, const char *to,
                     const char *replacement) {
    char *edited =
        xformat("%.*s%s%s", (int)(from - shrinker->text), shrinker->text, replacement, to);
    Program *program = try_parse(edited);
    const bool kept = program && shrinker->fails(program, shrinker->context);
    program_free(program);
    free(kept ? shrinker->text : edited);
    if (kept)
        shrinker->text = edited;
    return kept;
}

static const char *next_line(const char *line) {
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

/* Drops the lines from `first` to `last`, or else just those two, such as an `if` and its brace. */
static bool drop(Shrinker *shrinker, const char *first, const char *last) {
    if (try_edit(shrinker, first, next_line(last), ""))
        return true;
    if (first == last || last[strspn(last, " ")] != '}')
        return false;
    char *inside = xformat("%.*s", (int)(last - next_line(first)), next_line(first));
    const bool kept = try_edit(shrinker, first, next_line(last), inside);
    free(inside);
    return kept;
}

static bool drop_some_lines(Shrinker *shrinker) {
    for (const char *first = next_line(shrinker->text); *first; first = next_line(first)) {
        const char *last = first;
        for (int lines = 0; *last && lines < MOST_LINES_DROPPED; lines++, last = next_line(last))
            if (drop(shrinker, first, last))
                return true;
    }
    return false;
}

static bool relax_an_order(Shrinker *shrinker) {
    static const char *const orders[] = {"acquire", "release", "acq_rel", "seq_cst"};
    for (size_t i = 0; i < COUNT_OF(orders); i++)
        for (const char *at = shrinker->text; (at = strstr(at, orders[i])); at++)
            if (try_edit(shrinker, at, at + strlen(orders[i]), "relaxed"))
                return true;
    return false;
}

char *shrink_program(const char *text, Failure *fails, void *context) {
    Shrinker shrinker = {xstrdup(text), fails, context};
    while (drop_some_lines(&shrinker) || relax_an_order(&shrinker))
        ;
    return shrinker.text;
}
