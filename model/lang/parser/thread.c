/* Threads and their parameter lists. */
#include "model/lang/parser/parser.h"

#include <stdlib.h>
#include <string.h>

int32_t thread_number(const char *name) {
    if (name[0] != 'P')
        return -1;
    const size_t digits = strspn(name + 1, "0123456789");
    if (digits == 0 || name[1 + digits] != '\0')
        return -1;
    return digits > 6 ? MAX_THREADS : (int32_t)strtol(name + 1, NULL, 10);
}

/* parameter = type (pointer name | name "[" number? "]") */
static void parameter(Parser *parser) {
    const CType type = parse_type(parser);
    const bool is_pointer = parse_pointer(parser);
    const Token *name = expect_name(parser, "a parameter's name");
    const uint32_t shared = declare_shared(parser, name, type);
    if (!is_pointer && accept(parser, "[")) {
        declare_array(parser, name, shared, next_is(parser, "]") ? 0 : parse_cell_number(parser));
        expect(parser, "]");
    } else if (!is_pointer && type.kind != KIND_LOCK) {
        FAIL_AT(parser, name, "a parameter is the address of a location: write '*%s'", name->text);
    }
    bind_name(parser, (Binding){name, NODE_SHARED, shared, .type = type});
}

/* parameters = "(" ("void" | parameter ("," parameter)*)? ")" */
static void parameters(Parser *parser) {
    expect(parser, "(");
    if (next_is(parser, "void") && token_is(parser->token + 1, ")"))
        advance(parser);
    if (!next_is(parser, ")")) {
        do
            parameter(parser);
        while (accept(parser, ","));
    }
    expect(parser, ")");
}

/* A name that is only ever read is surely a mistake, though herd7 reads it as 0. */
static void refuse_unknown_names(Parser *parser, const ThreadSyntax *thread) {
    for (size_t i = 0; i < thread->locals.count; i++) {
        const Local *local = &thread->locals.items[i];
        if (local->type.kind == KIND_VOID && !local->is_assigned)
            FAIL_AT(parser, local->name, "'%s' is not declared", local->name->text);
    }
}

/* thread = ("void" "*"?)? "P" number parameters block ";"? */
static void thread(Parser *parser) {
    if (accept(parser, "void"))
        accept(parser, "*");
    const Token *name = parser->token;
    const int32_t number = thread_number(name->text);
    if (number < 0)
        fail_expected(parser, "a thread such as 'P0(...)'");
    if (number >= MAX_THREADS)
        fail_limit(parser, name, "threads", MAX_THREADS);
    ThreadSyntax *syntax = parser->thread = &parser->threads[number];
    if (syntax->name)
        FAIL_AT(parser, name, "%s is already defined on line %u", name->text, syntax->name->line);
    syntax->name = advance(parser);
    parser->bindings.count = 0;
    parameters(parser);
    for (size_t i = 0; i < syntax->addresses.count; i++)
        bind_name(parser, syntax->addresses.items[i]);
    syntax->body = parse_block(parser);
    refuse_unknown_names(parser, syntax);
    accept(parser, ";");
}

/* threads = thread+, numbered from 0 without a gap */
void parse_threads(Parser *parser) {
    uint32_t *count = &parser->program->thread_count;
    do {
        thread(parser);
        ++*count;
    } while (next_is(parser, "void") || thread_number(parser->token->text) >= 0);

    uint32_t missing = 0;
    while (missing < *count && parser->threads[missing].name)
        missing++;
    for (uint32_t t = *count; t < MAX_THREADS; t++) {
        const ThreadSyntax *extra = &parser->threads[t];
        if (extra->name)
            FAIL_AT(parser, extra->name, "there is a P%u but no P%u", t, missing);
        if (extra->locals.count > 0)
            FAIL_AT(parser, extra->locals.items[0].name, "there is no thread P%u", t);
    }
}
