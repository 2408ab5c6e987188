#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "tests/random/random_program.h"
#include "tests/random/shrink.h"

/* The programs of many seeds, each of which must parse, end to end. The caller frees the text. */
static char *sample(uint32_t constructs) {
    Text all = {0};
    for (uint64_t seed = 0; seed < 400; seed++) {
        char *text = random_program(seed, SMALL_PROGRAMS(constructs));
        program_free(must_parse(text));
        text_append(&all, text);
        free(text);
    }
    return text_take(&all);
}

static const char *const constructs[] = {
    "if (",      "} else {", " * ",        " / ",       "acquire",   "release",   "acq_rel",
    "seq_cst",   "_fence(",  "exchange_e", "fetch_add", "fetch_sub", "fetch_and", "fetch_or",
    "fetch_xor", "_weak",    "_strong",    "= *",       " lock(",    "unlock(",   "undef()",
    "while (",   "do {",     "for (",      "&a[",       "4294967297"};

TEST(covers_every_construct_the_same_way_each_time) {
    char *first = sample(USE_EVERYTHING), *second = sample(USE_EVERYTHING);
    assert_string_equal(first, second);
    for (size_t i = 0; i < COUNT_OF(constructs); i++)
        if (!strstr(first, constructs[i]))
            fail_msg("no program has \"%s\"", constructs[i]);
    free(first);
    free(second);
}

TEST(keeps_to_the_profile) {
    char *text = sample(0);
    for (size_t i = 0; i < COUNT_OF(constructs); i++)
        if (strstr(text, constructs[i]))
            fail_msg("a program has \"%s\"", constructs[i]);
    free(text);
}

static bool has_fence(const Program *program, void *context) {
    (void)context;
    return program_features(program) & FEATURE_FENCE;
}

TEST(shrinks_to_what_fails) {
    char *shrunk = shrink_program("C t\n{ }\nP0(atomic_int *x) {\n"
                                  "  int r = atomic_load(x);\n"
                                  "  if (r) {\n"
                                  "    atomic_thread_fence(memory_order_acquire);\n"
                                  "  }\n"
                                  "  atomic_store(x, 1);\n"
                                  "}\n",
                                  has_fence, NULL);
    assert_contains(shrunk, "P0(atomic_int *x) {\n"
                            "    atomic_thread_fence(memory_order_acquire);\n"
                            "}\n");
    free(shrunk);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covers_every_construct_the_same_way_each_time),
        cmocka_unit_test(keeps_to_the_profile),
        cmocka_unit_test(shrinks_to_what_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
