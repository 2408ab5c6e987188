/* The parser's entry points. Its stages are in parser/, where parser.h lists them. */
#include "model/lang/parse.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/lang/parser/lower.h"

static void parser_free(Parser *parser) {
    arena_free(&parser->scratch);
    free(parser->tokens.items);
    free(parser->shared.items);
    free(parser->initials.items);
    for (size_t t = 0; t < MAX_THREADS; t++) {
        free(parser->threads[t].locals.items);
        free(parser->threads[t].addresses.items);
    }
    free(parser->bindings.items);
    free(parser->columns.items);
    free(parser->atoms.items);
    free(parser->operands.items);
}

static void decode(Parser *parser, const void *bytes, size_t length) {
    Text text = {0};
    const bool is_text = source_decode(bytes, length, &text);
    const char *decoded = parser->source.text = arena_string(parser->output, text_string(&text));
    text_free(&text);
    if (!is_text)
        source_fail(&parser->source, decoded + strlen(decoded),
                    "a NUL byte: this is not a text file");
}

/* test = header init threads clauses */
static bool read_test(Parser *parser, Lowering *lowering, const void *bytes, size_t length) {
    if (setjmp(parser->source.escape))
        return false;
    decode(parser, bytes, length);
    parser->program->source = parser->source.text;
    start_tokens(parser, parse_header(parser));
    refuse_other_dialects(parser);
    parse_init(parser);
    parse_threads(parser);
    lay_out_memory(parser);
    lower_threads(lowering, parser);
    mark_locks(parser);
    parse_final_clauses(parser);
    return true;
}

Program *parse_litmus(const char *path, const void *bytes, size_t length, uint32_t unroll,
                      Error *error) {
    if (length > MAX_SOURCE_BYTES) {
        error_set(error, "%s:1:1: the file is too large: the limit is %d bytes", path,
                  MAX_SOURCE_BYTES);
        return NULL;
    }
    if (unroll > MAX_UNROLL) {
        error_set(error, "cannot unroll loops %u times: the limit is %d", unroll, MAX_UNROLL);
        return NULL;
    }
    Program *program = program_new();
    program->path = arena_string(&program->arena, path);
    program->unroll = unroll;
    Parser parser = {
        .source = {.path = path, .error = error}, .program = program, .output = &program->arena};
    Lowering lowering = {0};
    const bool parsed = read_test(&parser, &lowering, length > 0 ? bytes : "", length);
    lowering_free(&lowering);
    parser_free(&parser);
    if (parsed)
        return program;
    program_free(program);
    return NULL;
}

/* Stops just past the limit, since the file may be endless. */
static bool read_bytes(const char *path, Text *bytes, Error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "%s: cannot open it: %s", path, strerror(errno));
    char chunk[BUFSIZ];
    size_t count;
    do {
        count = fread(chunk, 1, sizeof chunk, file);
        text_append_bytes(bytes, chunk, count);
    } while (count == sizeof chunk && bytes->length <= MAX_SOURCE_BYTES);
    const bool read = !ferror(file) || FAIL(error, "%s: cannot read it: %s", path, strerror(errno));
    fclose(file);
    return read;
}

Program *parse_litmus_file(const char *path, uint32_t unroll, Error *error) {
    Text bytes = {0};
    Program *program = read_bytes(path, &bytes, error)
                           ? parse_litmus(path, text_string(&bytes), bytes.length, unroll, error)
                           : NULL;
    text_free(&bytes);
    return program;
}

static const Prop *read_state(Parser *parser, const char *text) {
    if (setjmp(parser->source.escape))
        return NULL;
    decode(parser, text, strlen(text));
    start_tokens(parser, parser->source.text);
    return parse_state(parser);
}

const Prop *parse_outcome_condition(const Program *program, const char *text, Arena *arena,
                                    Error *error) {
    Parser parser = {.source = {.path = "outcome", .error = error}, .output = arena};
    for (uint32_t i = 0; i < program->outcome_width; i++)
        VECTOR_PUSH(parser.columns, (Column){.observed = program->observed[i], .number = i});
    const Prop *prop = read_state(&parser, text);
    parser_free(&parser);
    return prop;
}
