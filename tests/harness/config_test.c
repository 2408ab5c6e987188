#include "tests/support/check.h"

#include "harness/config/config.h"
#include "harness/config/quantity.h"

static bool apply(Config *config, const char *yaml, Error *error) {
    assert_true(config_load(config, "/dev/null", error));
    Text text = {0};
    text_append(&text, yaml);
    const bool ok = config_apply_yaml(config, "lab/night.yaml", &text, error);
    text_free(&text);
    return ok;
}

static Config must_read(const char *yaml) {
    Config config;
    Error error;
    if (!apply(&config, yaml, &error))
        fail_msg("%s", error.message);
    return config;
}

static void assert_refused(const char *yaml, const char *message) {
    Config config;
    Error error;
    assert_false(apply(&config, yaml, &error));
    assert_contains(error.message, message);
    config_free(&config);
}

TEST(counts_are_exact) {
    static const struct {
        const char *text;
        uint64_t count;
    } good[] = {{"0", 0},           {"5000", 5000},
                {"10k", 10000},     {"1.5M", 1500000},
                {"5G", 5000000000}, {"1_000_000", 1000000},
                {"1e6", 1000000},   {"9223372036854775807", INT64_MAX}};
    static const char *const bad[] = {"",
                                      "-1",
                                      "1.5",
                                      "1.000",
                                      "1,000",
                                      "1m",
                                      "k",
                                      "0x10",
                                      "1.0001k",
                                      "9223372036854775808",
                                      "99999999999G",
                                      "1e99",
                                      "1e99999999999999999999"};
    uint64_t count;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(parse_count(good[i].text, &count));
        assert_int_equal(count, good[i].count);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        if (parse_count(bad[i], &count))
            fail_msg("accepted '%s'", bad[i]);
}

TEST(times_and_sizes_take_units) {
    static const struct {
        const char *text;
        double seconds;
    } good[] = {{"250ms", 0.25}, {"2s", 2},       {"2", 2},       {"1.5m", 90},
                {"6h", 21600},   {"1h30m", 5400}, {"10 min", 600}};
    static const char *const bad[] = {"", "s", "-1s", "1d", "1h30", "nan", "99999999h"};
    double seconds;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(parse_duration(good[i].text, &seconds));
        assert_float_equal(seconds, good[i].seconds, 1e-6);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(parse_duration(bad[i], &seconds));
    uint64_t bytes;
    assert_true(parse_size("512MiB", &bytes));
    assert_int_equal(bytes, 512 << 20);
    assert_false(parse_size("512X", &bytes));
}

TEST(phrases_read_well) {
    assert_string_equal(count_phrase(999).text, "999");
    assert_string_equal(count_phrase(UINT64_MAX).text, "18,446,744,073,709,551,615");
    assert_string_equal(duration_phrase(0.021).text, "0.02 s");
    assert_string_equal(duration_phrase(200).text, "3 min 20 s");
    assert_string_equal(duration_phrase(7500).text, "2 h 5 min");
}

TEST(a_file_overrides_the_defaults) {
    Config config = must_read("model: sc\nsuites: [mine, /srv/all, '@list']\nupload:\n  retries: "
                              "2\ncache: off\nlabel:\n");
    assert_int_equal(config.models.count, 1);
    assert_string_equal(config.models.items[0], "sc");
    assert_int_equal(config.suites.count, 3);
    assert_string_equal(config.suites.items[0], "lab/mine");
    assert_string_equal(config.suites.items[1], "/srv/all");
    assert_string_equal(config.suites.items[2], "@lab/list");
    assert_int_equal(config.upload.retries, 2);
    assert_int_equal(config.iterations, 1000000);
    assert_null(config.cache);
    assert_null(config.label);
    config_free(&config);
}

TEST(a_time_lifts_the_default_iteration_limit) {
    Config config = must_read("time: 2s\n");
    assert_int_equal(config.iterations, 0);
    config_free(&config);
    config = must_read("iterations: 5k\nbudget: 1h\n");
    assert_int_equal(config.iterations, 5000);
    assert_float_equal(config.budget, 3600, 0);
    config_free(&config);
}

TEST(mistakes_name_their_line_and_cause) {
    assert_refused("seed: 1\niteratons: 5\n",
                   "lab/night.yaml:2: unknown key 'iteratons'; did you mean 'iterations'?");
    assert_refused("upload:\n  token: secret\n", "night.yaml:2: unknown key 'upload.token'");
    assert_refused("\n\niterations: lots\n",
                   "night.yaml:3: iterations: 'lots' is not a whole number");
    assert_refused("iterations: 0\n", "night.yaml:1: iterations: must be at least 1");
    assert_refused("iterations: [1, 2]\n", "iterations takes a single value here, not a list");
    assert_refused("models:\n  - sc\n  - tso\n", "night.yaml:3: models: unknown model 'tso'");
    assert_refused("models: []\n", "night.yaml:1: models: needs a value");
    assert_refused("\nbackend: sparc\n", "night.yaml:2: backends: ");
    assert_refused("seed: 1\nseed: 2\n", "night.yaml:2: 'seed' is given twice");
    assert_refused("model: sc\nmodels: sc\n", "night.yaml:2: 'models' is given twice");
    assert_refused("shard: 0/4\n", "I from 1 to N");
    assert_refused("upload: yes\n", "night.yaml:1: upload must be lines of the form 'key: value'");
    assert_refused("seed: 1\n\tlabel: x\n", "night.yaml:2:");
    assert_refused("upload:\n\turl: x\n", "indented with spaces, not tabs");
    assert_refused("seed: 1\nunroll:\u00a03\njobs: 1\n", "no-break space");
    assert_refused("seed: 1\n---\nseed: 2\n", "night.yaml:2: a second YAML document");
    assert_refused("label: \"a\\0b\"\n", "holds a NUL");
    assert_refused("seed: 1\nlabel: caf\xe9\n", "night.yaml:2:");
    assert_refused("suites: [[[[[[[[[[[[[[[[[[[[[[[[\n", "nested more than");
    assert_refused("known_violations:\n  - test: SB\n    outcomes: ['x=1']\n",
                   "night.yaml:2: this known violation needs its 'reason'");
    assert_refused("mappings:\n  mine:\n    rows: {}\n",
                   "night.yaml:2: the mapping 'mine' needs a 'base'");
}

TEST(the_shipped_file_restates_the_defaults) {
    Config shipped, defaults;
    Error error;
    assert_true(config_load(&shipped, "config.yaml", &error));
    assert_true(config_load(&defaults, "/dev/null", &error));
    assert_string_equal(shipped.models.items[0], defaults.models.items[0]);
    assert_int_equal(shipped.iterations, defaults.iterations);
    assert_int_equal(shipped.model_memory, defaults.model_memory);
    assert_int_equal(shipped.unroll, defaults.unroll);
    assert_null(shipped.upload.url);
    config_free(&shipped);
    config_free(&defaults);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_are_exact),
        cmocka_unit_test(times_and_sizes_take_units),
        cmocka_unit_test(phrases_read_well),
        cmocka_unit_test(a_file_overrides_the_defaults),
        cmocka_unit_test(a_time_lifts_the_default_iteration_limit),
        cmocka_unit_test(mistakes_name_their_line_and_cause),
        cmocka_unit_test(the_shipped_file_restates_the_defaults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
