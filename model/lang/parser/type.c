/* Type names and constants. Sizes are those of LP64 on every target, and `char` is signed. */
#include "model/lang/parser/parser.h"

#include <inttypes.h>

static const char qualifiers[] = " const volatile _Atomic register static restrict __restrict ";
static const char specifiers[] = " signed unsigned char short int long ";
static const char unsupported[] = " float double struct union enum __int128 __int128_t __uint128_t"
                                  " int128_t uint128_t ";

static const struct {
    const char *names;
    CType type;
} named_types[] = {
    {" void ", {KIND_VOID, TYPE_I32}},
    {" bool _Bool atomic_bool atomic_flag ", {KIND_BOOL, TYPE_I32}},
    {" mtx_t pthread_mutex_t mutex_t lock_t ", {KIND_LOCK, TYPE_I32}},
    {" int8_t atomic_int8_t atomic_char atomic_schar ", {KIND_INTEGER, TYPE_I8}},
    {" uint8_t atomic_uint8_t atomic_uchar ", {KIND_INTEGER, TYPE_U8}},
    {" int16_t atomic_int16_t atomic_short ", {KIND_INTEGER, TYPE_I16}},
    {" uint16_t atomic_uint16_t atomic_ushort ", {KIND_INTEGER, TYPE_U16}},
    {" int32_t atomic_int32_t atomic_int atomic_int_least32_t ", {KIND_INTEGER, TYPE_I32}},
    {" uint32_t atomic_uint32_t atomic_uint atomic_uint_least32_t ", {KIND_INTEGER, TYPE_U32}},
    {" int64_t intptr_t intmax_t ptrdiff_t ssize_t atomic_int64_t atomic_long atomic_llong"
     " atomic_intptr_t atomic_intmax_t atomic_ptrdiff_t atomic_int_least64_t atomic_int_fast64_t ",
     {KIND_INTEGER, TYPE_I64}},
    {" uint64_t uintptr_t uintmax_t size_t atomic_uint64_t atomic_ulong atomic_ullong atomic_size_t"
     " atomic_uintptr_t atomic_uintmax_t atomic_uint_least64_t atomic_uint_fast64_t ",
     {KIND_INTEGER, TYPE_U64}},
};

static const CType *named_type(const Token *token) {
    for (size_t i = 0; i < COUNT_OF(named_types); i++)
        if (token_among(token, named_types[i].names))
            return &named_types[i].type;
    return NULL;
}

bool starts_type(const Token *token) {
    return token->kind == TOKEN_NAME &&
           (token_among(token, specifiers) || token_among(token, qualifiers) || named_type(token) ||
            token_among(token, unsupported) ||
            (token_is(token, "atomic") && token_is(token + 1, "<")));
}

static void skip_qualifiers(Parser *parser) {
    while (token_among(parser->token, qualifiers) &&
           !(next_is(parser, "_Atomic") && token_is(parser->token + 1, "(")))
        advance(parser);
}

/* integer-type = ("signed" | "unsigned" | "char" | "short" | "int" | "long" | qualifier)* */
static CType integer_type(Parser *parser) {
    static const ValueType types[][2] = {
        {TYPE_I32, TYPE_U32}, {TYPE_I8, TYPE_U8}, {TYPE_I16, TYPE_U16}, {TYPE_I64, TYPE_U64}};
    size_t size = 0;
    bool is_unsigned = false;
    for (; token_among(parser->token, specifiers); skip_qualifiers(parser)) {
        const Token *word = advance(parser);
        is_unsigned |= token_is(word, "unsigned");
        if (token_among(word, " char short long "))
            size = token_is(word, "char") ? 1 : token_is(word, "short") ? 2 : 3;
    }
    return (CType){KIND_INTEGER, types[size][is_unsigned]};
}

static CType enclosed_type(Parser *parser, const char *open, const char *close) {
    expect(parser, open);
    nest(parser);
    const CType type = parse_type(parser);
    unnest(parser);
    expect(parser, close);
    return type;
}

/* base-type = "_Atomic" "(" type ")" | "atomic" "<" type ">" | type-name | integer-type */
static CType base_type(Parser *parser) {
    if (token_among(parser->token, unsupported))
        FAIL_AT(parser, parser->token,
                "the type '%s' is not supported: values are integers of up to 64 bits",
                parser->token->text);
    if (accept(parser, "_Atomic"))
        return enclosed_type(parser, "(", ")");
    if (accept(parser, "atomic"))
        return enclosed_type(parser, "<", ">");
    const CType *named = named_type(parser->token);
    if (named) {
        advance(parser);
        return *named;
    }
    if (!token_among(parser->token, specifiers))
        fail_expected(parser, "a type");
    return integer_type(parser);
}

/* type = qualifier* base-type qualifier* */
CType parse_type(Parser *parser) {
    skip_qualifiers(parser);
    const CType type = base_type(parser);
    skip_qualifiers(parser);
    return type;
}

void refuse_unknown_type(Parser *parser) {
    const Token *token = parser->token;
    if (token->kind == TOKEN_NAME && token[1].kind == TOKEN_NAME && token[1].line == token->line)
        FAIL_AT(parser, token, "unknown type '%s'", token->text);
}

/* pointer = ("*" qualifier*)? */
bool parse_pointer(Parser *parser) {
    if (!accept(parser, "*"))
        return false;
    skip_qualifiers(parser);
    if (next_is(parser, "*"))
        FAIL_AT(parser, parser->token,
                "pointers to pointers are not supported: memory holds only integers");
    return true;
}

typedef struct NamedConstant {
    const char *names;
    Value value;
    ValueType type;
} NamedConstant;

static const NamedConstant *named_constant(const Token *token) {
    static const NamedConstant constants[] = {
        {" false NULL ATOMIC_FLAG_INIT PTHREAD_MUTEX_INITIALIZER ", 0, TYPE_I32},
        {" true ", 1, TYPE_I32},
        {" INT_MIN INT32_MIN ", INT32_MIN, TYPE_I32},
        {" INT_MAX INT32_MAX ", INT32_MAX, TYPE_I32},
        {" UINT_MAX UINT32_MAX ", UINT32_MAX, TYPE_U32},
        {" LONG_MIN LLONG_MIN INT64_MIN ", INT64_MIN, TYPE_I64},
        {" LONG_MAX LLONG_MAX INT64_MAX ", INT64_MAX, TYPE_I64},
        {" ULONG_MAX ULLONG_MAX UINT64_MAX ", -1, TYPE_U64},
    };
    for (size_t i = 0; i < COUNT_OF(constants); i++)
        if (token_among(token, constants[i].names))
            return &constants[i];
    return NULL;
}

bool is_constant(const Token *token) {
    return token->kind == TOKEN_NUMBER || named_constant(token);
}

Value parse_constant(Parser *parser, ValueType *type) {
    if (!is_constant(parser->token))
        fail_expected(parser, "a number");
    const Token *token = advance(parser);
    const NamedConstant *named = named_constant(token);
    *type = named ? named->type : token->type;
    return named ? named->value : token->value;
}

/* literal = ("-" | "+")? constant */
Value parse_literal(Parser *parser) {
    const bool negative = accept(parser, "-");
    if (!negative)
        accept(parser, "+");
    ValueType type;
    const Value value = parse_constant(parser, &type);
    return negative ? value_apply(OP_SUB, TYPE_I64, 0, value) : value;
}

Value fit_literal(Parser *parser, const Token *token, Value value, ValueType type) {
    const uint32_t bits = 8 * type_size(type);
    if (bits < 64 && (value < -((Value)1 << (bits - 1)) || value >= (Value)1 << bits))
        FAIL_AT(parser, token, "%" PRId64 " does not fit in %" PRIu32 " bits", value, bits);
    return value_convert(value, type);
}
