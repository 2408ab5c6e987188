/* Tokens of everything after a test's header lines. */
#pragma once

#include <stdint.h>

#include "model/lang/value.h"
#include "model/support/alloc.h"
#include "model/support/arena.h"

typedef enum TokenKind {
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_PUNCTUATOR,
    TOKEN_INVALID, /* `text` says why; reported only if the parser gets this far */
    TOKEN_END,
} TokenKind;

typedef struct Token {
    TokenKind kind;
    uint32_t line;
    const char *text;
    const char *at; /* in the source */
    Value value;    /* TOKEN_NUMBER, with the type that C gives it */
    ValueType type;
} Token;

typedef VECTOR(Token) TokenList;

/* Appends the tokens of `text` from `from` on, ending in TOKEN_END. Their strings go in `arena`. */
void tokenize(const char *text, const char *from, Arena *arena, TokenList *tokens);

/* Past the comment at `at`; `at` itself when none starts there; NULL when it never ends.
 * In C code, an opening parenthesis and a star may start a dereference instead. */
const char *skip_comment(const char *at, bool in_code);

bool starts_with(const char *text, const char *prefix);
/* How many characters of a C identifier or number are at `at`. */
size_t word_length(const char *at);
