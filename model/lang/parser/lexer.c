#include "model/lang/parser/lexer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"
#include "model/lang/parser/source.h"

enum {
    LONGEST_ASIDE = 200 /* a C comment inside a dereference; keeps looking ahead linear */
};

typedef struct Lexer {
    const char *at;
    const char *counted; /* `line` is the line of this place */
    uint32_t line;
    int braces;
    Arena *arena;
} Lexer;

bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

size_t word_length(const char *at) {
    const char *end = at;
    while (is_digit(*end) || *end == '_' || ((*end | 0x20) >= 'a' && (*end | 0x20) <= 'z'))
        end++;
    return (size_t)(end - at);
}

static const char *skip_c_comment(const char *at) {
    if (starts_with(at, "//"))
        return at + strcspn(at, "\n");
    if (!starts_with(at, "/*"))
        return at;
    const char *end = strstr(at + 2, "*/");
    return end ? end + 2 : NULL;
}

/* Past the parenthesised dereference at `at`, or NULL if it is not one. A C expression has balanced
 * parentheses, holds no statement, and cannot end in a star as a comment does. */
static const char *skip_dereference(const char *at) {
    const char *operand = at + 2 + strspn(at + 2, " \t\n");
    if (is_digit(*operand) || (word_length(operand) == 0 && *operand != '(' && *operand != '&'))
        return NULL;
    for (int depth = 0; *at && !strchr(";{}", *at) && depth <= MAX_NESTING; at++) {
        if (starts_with(at, "/*")) {
            const char *end = memmem(at + 2, strnlen(at + 2, LONGEST_ASIDE), "*/", 2);
            at = end ? end + 1 : at;
        }
        depth += (*at == '(') - (*at == ')');
        if (depth == 0)
            return at[-1] == '*' ? NULL : at + 1;
    }
    return NULL;
}

/* These comments nest, but one may also quote C code. */
static const char *skip_ml_comment(const char *at) {
    at += 2;
    for (int depth = 1; *at && depth <= MAX_NESTING;) {
        if (starts_with(at, "*)")) {
            at += 2;
            if (--depth == 0)
                return at;
        } else if (starts_with(at, "(*")) {
            const char *code_end = skip_dereference(at);
            depth += !code_end;
            at = code_end ? code_end : at + 2;
        } else {
            at++;
        }
    }
    return NULL;
}

/* In C, a star and a closing parenthesis end only a cast. So if they come before anything else
 * opens, the parenthesis that seemed to end a dereference was in a comment: "(* a) first *)". */
static bool starts_dereference(const char *at) {
    const char *end = skip_dereference(at);
    return end && !memmem(end, strcspn(end, "(/\"{};"), "*)", 2);
}

const char *skip_comment(const char *at, bool in_code) {
    if (!starts_with(at, "(*"))
        return skip_c_comment(at);
    return in_code && starts_dereference(at) ? at : skip_ml_comment(at);
}

/* False at a comment that never ends. */
static bool skip_blanks(Lexer *lexer) {
    for (;;) {
        lexer->at += strspn(lexer->at, " \t\n\f\v");
        const char *next = skip_comment(lexer->at, lexer->braces > 0);
        if (starts_with(lexer->at, "#include") || starts_with(lexer->at, "\\\n"))
            next = lexer->at + strcspn(lexer->at, "\n");
        if (!next || next == lexer->at)
            return next != NULL;
        lexer->at = next;
    }
}

static Token take(Lexer *lexer, TokenKind kind, size_t length) {
    for (; lexer->counted < lexer->at; lexer->counted++)
        lexer->line += *lexer->counted == '\n';
    char *text = memcpy(arena_alloc(lexer->arena, length + 1), lexer->at, length);
    const Token token = {.kind = kind, .line = lexer->line, .text = text, .at = lexer->at};
    lexer->at += length;
    return token;
}

static Token invalid(Token token, const char *cause) {
    token.kind = TOKEN_INVALID;
    token.text = cause;
    return token;
}

/* The first type that holds the value, among those that C allows for its spelling (6.4.4.1). */
static ValueType literal_type(uint64_t value, bool is_decimal, const char *suffix) {
    const bool is_unsigned = strpbrk(suffix, "uU"), is_long = strpbrk(suffix, "lL");
    if (!is_long && !is_unsigned && value <= INT32_MAX)
        return TYPE_I32;
    if (!is_long && (is_unsigned || !is_decimal) && value <= UINT32_MAX)
        return TYPE_U32;
    return is_unsigned || value > INT64_MAX ? TYPE_U64 : TYPE_I64;
}

static Token number(Lexer *lexer) {
    Token token = take(lexer, TOKEN_NUMBER, word_length(lexer->at));
    if (lexer->at[0] == '.' && is_digit(lexer->at[1]))
        return invalid(token, "floating-point numbers are not supported");
    const bool is_binary = starts_with(token.text, "0b") && is_digit(token.text[2]);
    char *suffix;
    errno = 0;
    const uint64_t value = strtoull(token.text + (is_binary ? 2 : 0), &suffix, is_binary ? 2 : 0);
    if (errno == ERANGE)
        return invalid(token, "this number does not fit in 64 bits");
    if (suffix[strspn(suffix, "uUlL")] != '\0' || strlen(suffix) > 3)
        return invalid(token, "this is not a number");
    token.value = (Value)value;
    token.type = literal_type(value, token.text[0] != '0', suffix);
    return token;
}

static Token character_constant(Lexer *lexer) {
    const char *at = lexer->at;
    if (at[1] < ' ' || at[1] > '~' || at[1] == '\\' || at[2] != '\'')
        return invalid(take(lexer, TOKEN_NUMBER, 1), "expected one plain character in quotes");
    Token token = take(lexer, TOKEN_NUMBER, 3);
    token.value = (unsigned char)at[1];
    return token;
}

static Token string(Lexer *lexer) {
    const size_t length = 1 + strcspn(lexer->at + 1, "\"\n");
    if (lexer->at[length] != '"')
        return invalid(take(lexer, TOKEN_STRING, 1), "this string never ends");
    return take(lexer, TOKEN_STRING, length + 1);
}

static Token punctuator(Lexer *lexer) {
    static const char *const long_ones[] = {
        "<<=", ">>=", "/\\", "\\/", "=>", "<>", "==", "!=", "<=", ">=", "&&", "||", "<<",
        ">>",  "++",  "--",  "+=",  "-=", "*=", "/=", "%=", "&=", "|=", "^=", "->", "::"};
    for (size_t i = 0; i < COUNT_OF(long_ones); i++)
        if (*lexer->at == *long_ones[i] && starts_with(lexer->at, long_ones[i]))
            return take(lexer, TOKEN_PUNCTUATOR, strlen(long_ones[i]));
    const Token token = take(lexer, TOKEN_PUNCTUATOR, character_length(lexer->at));
    if (*token.text == '#')
        return invalid(token, "preprocessor directives are not supported");
    if (!strchr("(){}[];:,.?~!=<>+-*/%&|^", *token.text))
        return invalid(token, arena_format(lexer->arena, "stray '%s'", token.text));
    lexer->braces += (*token.text == '{') - (*token.text == '}');
    return token;
}

static Token next_token(Lexer *lexer) {
    if (!skip_blanks(lexer)) {
        const bool may_be_code = lexer->braces > 0 && *lexer->at == '(';
        return invalid(take(lexer, TOKEN_INVALID, 0),
                       may_be_code ? "this comment or parenthesis is never closed"
                                   : "this comment is never closed");
    }
    const char first = *lexer->at;
    if (first == '\0')
        return take(lexer, TOKEN_END, 0);
    if (is_digit(first))
        return number(lexer);
    if (first == '\'')
        return character_constant(lexer);
    if (first == '"')
        return string(lexer);
    const size_t length = word_length(lexer->at);
    if (length > MAX_NAME_LENGTH)
        return invalid(take(lexer, TOKEN_NAME, 0),
                       arena_format(lexer->arena, "this name is past the limit of %d characters",
                                    MAX_NAME_LENGTH));
    return length > 0 ? take(lexer, TOKEN_NAME, length) : punctuator(lexer);
}

void tokenize(const char *text, const char *from, Arena *arena, TokenList *tokens) {
    Lexer lexer = {.at = from, .counted = text, .line = 1, .arena = arena};
    for (;;) {
        const char *previous_end = lexer.at;
        Token token = next_token(&lexer);
        if (token.kind == TOKEN_END)
            token.at = previous_end; /* so that an error shows the last line with something on it */
        else if (tokens->count == MAX_TOKENS)
            token =
                invalid(token, arena_format(arena, "too many tokens: the limit is %d", MAX_TOKENS));
        VECTOR_PUSH(*tokens, token);
        if (token.kind == TOKEN_INVALID)
            VECTOR_PUSH(*tokens, take(&lexer, TOKEN_END, 0));
        if (token.kind >= TOKEN_INVALID)
            return;
    }
}
