/* Moving through the tokens. */
#include "model/lang/parser/parser.h"

#include <string.h>

void start_tokens(Parser *parser, const char *from) {
    tokenize(parser->source.text, from, &parser->scratch, &parser->tokens);
    parser->token = parser->tokens.items;
}

bool token_is(const Token *token, const char *text) {
    return token->text[0] == text[0] && strcmp(token->text, text) == 0;
}

bool token_among(const Token *token, const char *list) {
    if (token->kind != TOKEN_NAME && token->kind != TOKEN_PUNCTUATOR)
        return false;
    const size_t length = strlen(token->text);
    for (const char *at = list; (at = strstr(at + 1, token->text));)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

bool next_is(const Parser *parser, const char *text) {
    return token_is(parser->token, text);
}

const Token *advance(Parser *parser) {
    REQUIRE(parser->token->kind < TOKEN_INVALID);
    return parser->token++;
}

bool accept(Parser *parser, const char *text) {
    if (!next_is(parser, text))
        return false;
    advance(parser);
    return true;
}

const Token *expect(Parser *parser, const char *text) {
    if (next_is(parser, text))
        return advance(parser);
    const Token *token = parser->token;
    /* What is missing from the end of a line is reported there, not on the line after. */
    if (token->kind < TOKEN_INVALID && token > parser->tokens.items && token[-1].line < token->line)
        source_fail(&parser->source, token[-1].at + strlen(token[-1].text),
                    "expected '%s' before '%s'", text, token->text);
    fail_expected(parser, arena_format(&parser->scratch, "'%s'", text));
}

const Token *expect_name(Parser *parser, const char *what) {
    static const char reserved[] = " if else while do for break continue return switch case default"
                                   " goto sizeof not ";
    const Token *token = parser->token;
    if (token->kind != TOKEN_NAME || token_among(token, reserved) || starts_type(token) ||
        is_constant(token))
        fail_expected(parser, what);
    return advance(parser);
}

void fail_expected(Parser *parser, const char *what) {
    const Token *token = parser->token;
    if (token->kind == TOKEN_INVALID)
        FAIL_AT(parser, token, "%s", token->text);
    if (token->kind == TOKEN_END)
        FAIL_AT(parser, token, "expected %s, but the text ends here", what);
    FAIL_AT(parser, token, "expected %s, not '%s'", what, token->text);
}

void fail_limit(Parser *parser, const Token *token, const char *what, int limit) {
    FAIL_AT(parser, token, "too many %s: the limit is %d", what, limit);
}

void nest(Parser *parser) {
    if (++parser->nesting > MAX_NESTING)
        fail_limit(parser, parser->token, "levels of nesting", MAX_NESTING);
}

void unnest(Parser *parser) {
    parser->nesting--;
}
