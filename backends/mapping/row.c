#include "backends/mapping/row.h"

#include <ctype.h>
#include <string.h>

typedef enum WordKind {
    WORD_FENCE,
    WORD_COMPARE,
    WORD_BRANCH,
    WORD_LOAD,
    WORD_STORE,
    WORD_MOVE, /* a load or a store, whichever the row needs */
    WORD_EXCHANGE,
    WORD_LOCKED,
    WORD_RESERVE,
    WORD_CONDITIONAL,
} WordKind;

enum {
    X86 = 1 << ARCH_X86,
    POWER = 1 << ARCH_POWER,
    ARM64 = 1 << ARCH_ARM64,
    ARM32 = 1 << ARCH_ARM32,
    LONGEST_SEQUENCE = 400,
};

typedef struct Word {
    const char *text;
    unsigned architectures;
    WordKind kind;
    Fence fence;
    bool ordered;
} Word;

static const Word words[] = {
    {"mov", X86, .kind = WORD_MOVE},
    {"xchg", X86, .kind = WORD_EXCHANGE},
    {"locked", X86, .kind = WORD_LOCKED},
    {"lock cmpxchg", X86, .kind = WORD_LOCKED},
    {"mfence", X86, .fence = FENCE_MFENCE},
    {"ld", POWER, .kind = WORD_LOAD},
    {"lwz", POWER, .kind = WORD_LOAD},
    {"st", POWER, .kind = WORD_STORE},
    {"stw", POWER, .kind = WORD_STORE},
    {"lwarx", POWER, .kind = WORD_RESERVE},
    {"stwcx.", POWER, .kind = WORD_CONDITIONAL},
    {"stwcx", POWER, .kind = WORD_CONDITIONAL},
    {"sync", POWER, .fence = FENCE_SYNC},
    {"hwsync", POWER, .fence = FENCE_SYNC},
    {"lwsync", POWER, .fence = FENCE_LWSYNC},
    {"eieio", POWER, .fence = FENCE_EIEIO},
    {"isync", POWER, .fence = FENCE_ISYNC},
    {"ldr", ARM64 | ARM32, .kind = WORD_LOAD},
    {"str", ARM64 | ARM32, .kind = WORD_STORE},
    {"ldar", ARM64, WORD_LOAD, .ordered = true},
    {"stlr", ARM64, WORD_STORE, .ordered = true},
    {"ldxr", ARM64, .kind = WORD_RESERVE},
    {"ldaxr", ARM64, WORD_RESERVE, .ordered = true},
    {"stxr", ARM64, .kind = WORD_CONDITIONAL},
    {"stlxr", ARM64, WORD_CONDITIONAL, .ordered = true},
    {"ldrex", ARM32, .kind = WORD_RESERVE},
    {"strex", ARM32, .kind = WORD_CONDITIONAL},
    {"dmb ish", ARM64 | ARM32, .fence = FENCE_DMB_ISH},
    {"dmb ishld", ARM64, .fence = FENCE_DMB_ISHLD},
    {"dmb ishst", ARM64 | ARM32, .fence = FENCE_DMB_ISHST},
    {"isb", ARM64 | ARM32, .fence = FENCE_ISB},
    {"cmp", POWER | ARM64 | ARM32, .kind = WORD_COMPARE},
    {"bc", POWER | ARM64 | ARM32, .kind = WORD_BRANCH},
    {"beq", POWER | ARM32, .kind = WORD_BRANCH},
    {"bne", POWER | ARM32, .kind = WORD_BRANCH},
    {"b.eq", ARM64, .kind = WORD_BRANCH},
    {"b.ne", ARM64, .kind = WORD_BRANCH},
};

const char *fence_name(Fence fence) {
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (words[i].kind == WORD_FENCE && words[i].fence == fence)
            return words[i].text;
    UNREACHABLE();
}

typedef struct Parser {
    Operation operation;
    Architecture architecture;
    const Word *words[LONGEST_SEQUENCE];
    size_t count, at;
    Error *error;
} Parser;

static bool is_available(const Parser *parser, const Word *word) {
    return word->architectures & (1U << parser->architecture);
}

static bool add_word(Parser *parser, const char *text) {
    Text known = {0};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (is_available(parser, &words[i]) && strcmp(words[i].text, text) == 0) {
            parser->words[parser->count++] = &words[i];
            return true;
        }
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (is_available(parser, &words[i]))
            text_printf(&known, "%s%s", known.length ? ", " : "", words[i].text);
    error_set(parser->error, "unknown instruction \"%s\"; this architecture's rows take %s", text,
              text_string(&known));
    text_free(&known);
    return false;
}

/* Tables often write a loop as "lwarx ... stwcx.", so an ellipsis separates words too. */
static size_t separator_length(const char *at) {
    if (strncmp(at, "...", 3) == 0 || strncmp(at, "\xe2\x80\xa6", 3) == 0)
        return 3;
    return *at == ';' || *at == '\n';
}

static bool split(Parser *parser, const char *at) {
    while (*at) {
        char word[LONGEST_SEQUENCE + 1];
        size_t length = 0;
        for (; *at && !separator_length(at); at++) {
            if (!isspace((unsigned char)*at))
                word[length++] = (char)tolower((unsigned char)*at);
            else if (length > 0 && word[length - 1] != ' ')
                word[length++] = ' ';
        }
        at += separator_length(at);
        length -= length > 0 && word[length - 1] == ' ';
        word[length] = '\0';
        if (length > 0 && strcmp(word, "nothing") != 0 && !add_word(parser, word))
            return false;
    }
    return true;
}

static const Word *accept_word(Parser *parser, WordKind kind) {
    const bool found = parser->at < parser->count && parser->words[parser->at]->kind == kind;
    return found ? parser->words[parser->at++] : NULL;
}

/* steps = { fence | "cmp" "bc" } */
static bool parse_steps(Parser *parser, RowSteps *steps, bool has_read) {
    for (;;) {
        const Word *fence = accept_word(parser, WORD_FENCE);
        RowStep step = {.is_branch = !fence};
        if (fence)
            step.fence = fence->fence;
        else if (accept_word(parser, WORD_BRANCH))
            return FAIL(parser->error, "a branch needs \"cmp\" before it");
        else if (!accept_word(parser, WORD_COMPARE))
            return true;
        else if (!has_read)
            return FAIL(parser->error, "\"cmp\" needs a load before it");
        else if (!accept_word(parser, WORD_BRANCH))
            return FAIL(parser->error, "\"cmp\" needs \"bc\" after it");
        if (steps->count == MAX_ROW_STEPS)
            return FAIL(parser->error, "more than %d fences and branches together", MAX_ROW_STEPS);
        steps->items[steps->count++] = step;
    }
}

/* loop = reserve [ "cmp" "bc" ] conditional [ "bc" ]
 * The last branch is always emitted, and a lock or a compare-exchange always has the first. */
static bool parse_loop(Parser *parser, Row *row) {
    const Word *reserve = accept_word(parser, WORD_RESERVE);
    row->branches = accept_word(parser, WORD_COMPARE) != NULL;
    if (!reserve || (row->branches && !accept_word(parser, WORD_BRANCH)))
        return false;
    const Word *conditional = accept_word(parser, WORD_CONDITIONAL);
    if (!conditional)
        return false;
    accept_word(parser, WORD_BRANCH);
    row->acquires = reserve->ordered;
    row->releases = conditional->ordered;
    return true;
}

static bool parse_single(Parser *parser, WordKind kind, bool *ordered) {
    const Word *word = accept_word(parser, parser->architecture == ARCH_X86 ? WORD_MOVE : kind);
    *ordered = word && word->ordered;
    return word != NULL;
}

static bool is_store(Operation operation) {
    return operation == OPERATION_STORE || operation == OPERATION_UNLOCK;
}

static bool parse_access(Parser *parser, Row *row) {
    if (parser->operation == OPERATION_LOAD)
        return parse_single(parser, WORD_LOAD, &row->acquires);
    if (is_store(parser->operation)) {
        row->exchanges = accept_word(parser, WORD_EXCHANGE) != NULL;
        return row->exchanges || parse_single(parser, WORD_STORE, &row->releases);
    }
    return accept_word(parser, WORD_LOCKED) || parse_loop(parser, row);
}

static const char *expected_access(const Parser *parser) {
    static const struct {
        const char *load, *store, *update;
    } accesses[] = {
        [ARCH_X86] = {"mov", "mov or xchg", "locked"},
        [ARCH_POWER] = {"ld", "st", "lwarx and then stwcx., with no fence between them"},
        [ARCH_ARM64] = {"ldr or ldar", "str or stlr",
                        "ldxr or ldaxr and then stxr or stlxr, with no fence between them"},
        [ARCH_ARM32] = {"ldr", "str", "ldrex and then strex, with no fence between them"},
    };
    if (parser->operation == OPERATION_LOAD)
        return accesses[parser->architecture].load;
    return is_store(parser->operation) ? accesses[parser->architecture].store
                                       : accesses[parser->architecture].update;
}

/* row = steps [ access steps ] */
bool row_parse(Row *row, const char *sequence, Operation operation, Architecture architecture,
               Error *error) {
    Parser parser = {.operation = operation, .architecture = architecture, .error = error};
    *row = (Row){0};
    if (strlen(sequence) > LONGEST_SEQUENCE)
        return FAIL(error, "the row is longer than %d characters", LONGEST_SEQUENCE);
    if (!split(&parser, sequence) || !parse_steps(&parser, &row->before, false))
        return false;
    if (operation == OPERATION_FENCE)
        return parser.at == parser.count ||
               FAIL(error, "\"%s\" is not a fence", parser.words[parser.at]->text);
    if (!parse_access(&parser, row))
        return FAIL(error, "the row needs its access: %s", expected_access(&parser));
    if (!parse_steps(&parser, &row->after, !is_store(operation)))
        return false;
    return parser.at == parser.count || FAIL(error, "\"%s\" is a second access, and a row has one",
                                             parser.words[parser.at]->text);
}
