/* Every fence of every mapping earns its place: without it, some shipped test is unsound. The few
 * that do not are listed here, and docs/verify.md says why. */
#include <stdlib.h>
#include <string.h>

#include "harness/cli/paths.h"
#include "harness/verify/soundness.h"
#include "tests/support/check.h"

static const struct {
    const char *backend, *model;
} mappings[] = {
    {"x86-tso", "bubbly"},
    {"power", "bubbly"},
    {"arm64", "bubbly"},
    {"arm32", "bubbly"},
    {"x86-c11", "c11"},
    {"arm64-c11", "c11"},
    {"power-trailing-sync", "c11"},
};

static const struct {
    const char *backend, *operation, *fence;
} redundant[] = {
    {"x86-tso", "store.seq_cst", "mfence"},
};

typedef struct Case {
    Program *program;
    Answer answer;
} Case;

typedef struct Suite {
    Config config;
    const Model *model;
    VECTOR(Case) cases;
} Suite;

static Suite suite_open(const char *model) {
    static const char *const folders[] = {
        "litmus/mappings", "litmus/classic",          "litmus/locks",
        "litmus/thesis",   "tests/fixtures/mappings", NULL};
    Suite suite = {.config = {.model_time = GENEROUS.seconds, .model_memory = GENEROUS.bytes},
                   .model = must_find_model(model)};
    TestFiles files = {0};
    assert_int_equal(test_files_find(&files, (StringList){folders, COUNT_OF(folders) - 1}),
                     EXIT_CONFORMS);
    for (size_t i = 0; i < files.paths.count; i++) {
        Program *program = must_parse_file(files.paths.items[i]);
        VECTOR_PUSH(suite.cases, (Case){program, must_answer_exactly(model, program)});
    }
    test_files_free(&files);
    return suite;
}

static void suite_close(Suite *suite) {
    for (size_t i = 0; i < suite->cases.count; i++) {
        answer_free(&suite->cases.items[i].answer);
        program_free(suite->cases.items[i].program);
    }
    free(suite->cases.items);
}

/* The first test that is not sound once the row is replaced, or NULL. */
static const char *counterexample(Suite *suite, const char *base, const RowSpec *row) {
    const MappingSpec spec = {"changed", base, "the test", row, 1};
    Error error;
    Backend *backend =
        backend_open("changed", &(BackendOptions){.mappings = &spec, .mapping_count = 1}, &error);
    if (!backend)
        fail_msg("%s", error.message);
    const char *name = NULL;
    Text report = {0};
    for (size_t i = 0; i < suite->cases.count && !name; i++) {
        Case *test = &suite->cases.items[i];
        const SoundnessQuestion question = {&suite->config, suite->model, backend, test->program,
                                            test->program};
        if (soundness_check(&question, &test->answer, &report) == SOUNDNESS_UNSOUND)
            name = test->program->name;
    }
    text_free(&report);
    backend_close(backend);
    return name;
}

/* What can be taken out of a row, and what then stands in its place. */
static const struct {
    const char *fence, *without;
} removals[] = {
    {"mfence", ""},  {"sync", ""},    {"lwsync", ""},    {"isync", ""},
    {"cmp; bc", ""}, {"dmb ish", ""}, {"dmb ishld", ""}, {"dmb ishst", ""},
    {"ldar", "ldr"}, {"stlr", "str"}, {"ldaxr", "ldxr"}, {"stlxr", "stxr"},
};

static bool stands_at(const char *sequence, const char *at, const char *fence) {
    const size_t length = strlen(fence);
    return (at == sequence || at[-1] == ' ') && strncmp(at, fence, length) == 0 &&
           (at[length] == ';' || at[length] == '\0');
}

static bool is_redundant(const char *backend, const char *operation, const char *fence) {
    for (size_t i = 0; i < COUNT_OF(redundant); i++)
        if (strcmp(backend, redundant[i].backend) == 0 &&
            strcmp(operation, redundant[i].operation) == 0 &&
            strcmp(fence, redundant[i].fence) == 0)
            return true;
    return false;
}

/* Returns how many fences the row has. A lock's branch is its test, and no fence. */
static size_t check_row(Suite *suite, const char *backend, RowSpec row) {
    size_t fences = 0;
    for (const char *at = row.sequence; *at; at++)
        for (size_t i = 0; i < COUNT_OF(removals); i++) {
            const char *fence = removals[i].fence;
            if (!stands_at(row.sequence, at, fence) ||
                (strcmp(row.operation, "lock") == 0 && strcmp(fence, "cmp; bc") == 0))
                continue;
            char *weaker = xformat("%.*s%s%s", (int)(at - row.sequence), row.sequence,
                                   removals[i].without, at + strlen(fence));
            const char *test =
                counterexample(suite, backend, &(RowSpec){row.operation, weaker, "the test"});
            if ((test == NULL) != is_redundant(backend, row.operation, fence))
                fail_msg("%s, %s, \"%s\": %s", backend, row.operation, weaker,
                         test ? test : "no test needs what was removed");
            free(weaker);
            fences++;
        }
    return fences;
}

TEST(each_fence_is_needed_or_known_to_be_redundant) {
    for (size_t i = 0; i < COUNT_OF(mappings); i++) {
        Suite suite = suite_open(mappings[i].model);
        Error error;
        Backend *backend = backend_open(mappings[i].backend, &(BackendOptions){0}, &error);
        RowSpec row;
        assert_true(backend_row_at(backend, 0, &row));
        const char *unsound = counterexample(&suite, backend->name, &row);
        if (unsound)
            fail_msg("%s is unsound on %s with every fence in place", backend->name, unsound);
        size_t fences = 0;
        for (size_t r = 0; backend_row_at(backend, r, &row); r++)
            fences += check_row(&suite, backend->name, row);
        assert_true(fences >= 2);
        backend_close(backend);
        suite_close(&suite);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fence_is_needed_or_known_to_be_redundant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
