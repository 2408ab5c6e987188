/* The cache and the second search, against a model that counts its calls and can be told to give
 * up. */
#include "tests/support/check.h"

#include <glob.h>
#include <stdlib.h>

#include "backends/host/files.h"
#include "harness/oracle/oracle.h"

typedef enum Stamina {
    FINISHES,
    FINISHES_WITH_TARGETS,
    NEVER_FINISHES
} Stamina;

static uint32_t searches;

static void explore(const Model *model, const Query *query, Answer *answer) {
    searches++;
    if (model->variant == FINISHES || (model->variant == FINISHES_WITH_TARGETS && query->targets))
        model_interleaving()->explore(model_interleaving(), query, answer);
}

static Model model_that(Stamina stamina) {
    return (Model){.name = "counted",
                   .version = 1,
                   .variant = stamina,
                   .features = FEATURE_ALL,
                   .explore = explore};
}

static Config config_with_cache(const char *cache) {
    return (Config){.model_time = 600, .model_memory = 1 << 30, .cache = cache};
}

/* Whether it had to search. The answer must be right either way. */
static bool ask(const Config *config, const Model *model, const char *path, uint32_t outcomes) {
    Program *program = must_parse_file(path);
    searches = 0;
    Answer answer = oracle_ask(config, model, program);
    assert_int_equal(outcome_set_count(&answer.permitted), outcomes);
    answer_free(&answer);
    program_free(program);
    return searches > 0;
}

static const char SB[] = "litmus/thesis/SB.litmus";

TEST(the_cache_is_keyed_by_content_and_model_version) {
    Error error;
    char *folder = folder_make_temporary(&error);
    const Config config = config_with_cache(folder);
    Model model = model_that(FINISHES);
    assert_true(ask(&config, &model, SB, 3));
    assert_false(ask(&config, &model, SB, 3));
    assert_true(ask(&config, &model, "litmus/thesis/CoRR.litmus", 6));
    model.version++;
    assert_true(ask(&config, &model, SB, 3));
    model.name = "another";
    assert_true(ask(&config, &model, SB, 3));
    folder_remove(folder);
    free(folder);
}

TEST(any_damage_to_an_entry_is_noticed) {
    Error error;
    char *folder = folder_make_temporary(&error), *pattern = xformat("%s/sets/*", folder);
    const Config config = config_with_cache(folder);
    const Model model = model_that(FINISHES);
    ask(&config, &model, SB, 3);
    glob_t entries;
    assert_int_equal(glob(pattern, 0, NULL, &entries), 0);
    Text entry = {0};
    assert_true(file_read(entries.gl_pathv[0], &entry, &error));
    for (size_t at = 0; at < entry.length; at++) {
        entry.bytes[at] ^= 1;
        assert_true(file_write(entries.gl_pathv[0], entry.bytes, entry.length, &error));
        assert_true(ask(&config, &model, SB, 3));
        entry.bytes[at] ^= 1;
        assert_true(file_write(entries.gl_pathv[0], entry.bytes, at, &error));
        assert_true(ask(&config, &model, SB, 3));
    }
    text_free(&entry);
    globfree(&entries);
    folder_remove(folder);
    free(pattern);
    free(folder);
}

TEST(a_lower_bound_is_never_cached) {
    Error error;
    char *folder = folder_make_temporary(&error);
    const Config config = config_with_cache(folder);
    const Model model = model_that(NEVER_FINISHES);
    assert_true(ask(&config, &model, SB, 0));
    assert_true(ask(&config, &model, SB, 0));
    folder_remove(folder);
    free(folder);
}

TEST(a_cache_that_cannot_be_written_costs_nothing) {
    const Config config = config_with_cache("/dev/null/cache");
    const Model model = model_that(FINISHES);
    assert_true(ask(&config, &model, SB, 3));
}

static Ruling rule_on(Stamina stamina, Value first, Value second) {
    const Config config = config_with_cache(NULL);
    const Model model = model_that(stamina);
    Program *program = must_parse_file(SB);
    OutcomeSet observed = outcome_set_new(program);
    outcome_set_add(&observed, (const Value[]){first, second});
    Answer answer = oracle_ask(&config, &model, program);
    const Ruling ruling = oracle_settle(&config, &model, program, &observed, &answer);
    answer_free(&answer);
    outcome_set_free(&observed);
    program_free(program);
    return ruling;
}

TEST(only_an_exhausted_search_forbids) {
    assert_int_equal(rule_on(FINISHES, 0, 0), RULING_FORBIDDEN);
    assert_int_equal(rule_on(FINISHES, 1, 1), RULING_PERMITTED);
    assert_int_equal(rule_on(FINISHES_WITH_TARGETS, 0, 0), RULING_FORBIDDEN);
    assert_int_equal(rule_on(FINISHES_WITH_TARGETS, 1, 1), RULING_PERMITTED);
    assert_int_equal(rule_on(NEVER_FINISHES, 0, 0), RULING_UNDECIDED);
    assert_int_equal(rule_on(NEVER_FINISHES, 1, 1), RULING_UNDECIDED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cache_is_keyed_by_content_and_model_version),
        cmocka_unit_test(any_damage_to_an_entry_is_noticed),
        cmocka_unit_test(a_lower_bound_is_never_cached),
        cmocka_unit_test(a_cache_that_cannot_be_written_costs_nothing),
        cmocka_unit_test(only_an_exhausted_search_forbids),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
