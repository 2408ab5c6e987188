/* Recognises litmus tests in other languages, so that the refusal can name the language rather
 * than its first construct that C11 lacks. */
#include "model/lang/parser/parser.h"

#include <string.h>
#include <strings.h>

void refuse_other_architecture(Parser *parser, const char *first_word) {
    static const struct {
        const char *word, *dialect;
    } others[] = {
        {"X86", "X86 assembly"},   {"X86_64", "X86_64 assembly"},
        {"ARM", "ARM assembly"},   {"AArch64", "AArch64 assembly"},
        {"PPC", "PPC assembly"},   {"RISCV", "RISCV assembly"},
        {"MIPS", "MIPS assembly"}, {"BPF", "BPF assembly"},
        {"PTX", "PTX assembly"},   {"GPU_PTX", "PTX assembly"},
        {"LISA", "LISA assembly"}, {"Bell", "LISA assembly"},
        {"Java", "Java"},          {"ASL", "ASL"},
        {"OpenCL", "OpenCL"},      {"Vulkan", "Vulkan"},
    };
    const size_t length = word_length(first_word);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (length == strlen(others[i].word) && !strncasecmp(first_word, others[i].word, length))
            source_fail(&parser->source, first_word,
                        "this test is in the %s dialect; Fenceline reads only C11 litmus tests",
                        others[i].dialect);
}

static bool is_kernel_call(const Token *token) {
    static const char *const families[] = {"smp_",
                                           "rcu_",
                                           "srcu_",
                                           "synchronize_",
                                           "spin_",
                                           "xchg",
                                           "cmpxchg",
                                           "atomic_read",
                                           "atomic_set",
                                           "atomic_add",
                                           "atomic_sub",
                                           "atomic_inc",
                                           "atomic_dec",
                                           "atomic_xchg",
                                           "atomic_cmpxchg",
                                           "atomic64_",
                                           "atomic_fetch_inc",
                                           "atomic_fetch_dec"};
    if (!token_is(token + 1, "("))
        return false;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (starts_with(token->text, families[i]))
            return true;
    return token_among(token, " READ_ONCE WRITE_ONCE ACCESS_ONCE barrier ");
}

static const char *dialect_of(const Token *token) {
    if (is_kernel_call(token) ||
        token_among(token, " atomic_t atomic64_t spinlock_t srcu_struct __load __store __fence "))
        return "Linux kernel (LKMM)";
    if (starts_with(token->text, "memory_scope_") || token_is(token, "atomic_work_item_fence"))
        return "OpenCL";
    if (token_is(token + 1, "::") ||
        (token_among(token + 1, " . -> ") &&
         token_among(token + 2, " load store exchange fetch_add lock ")))
        return "C++ std::atomic";
    return NULL;
}

void refuse_other_dialects(Parser *parser) {
    for (const Token *token = parser->token; token->kind != TOKEN_END; token++) {
        const char *dialect = token->kind == TOKEN_NAME ? dialect_of(token) : NULL;
        if (dialect)
            FAIL_AT(parser, token,
                    "'%s' belongs to the %s dialect; Fenceline reads only C11 litmus tests",
                    token->text, dialect);
    }
}
