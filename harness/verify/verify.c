/* fenceline verify: checks mappings against language models, with no hardware. */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "backends/axioms/architecture.h"
#include "harness/cli/paths.h"
#include "harness/cli/suite.h"
#include "harness/oracle/oracle.h"
#include "harness/verify/soundness.h"
#include "model/optimise/optimise.h"

typedef struct Verification {
    VECTOR(Backend *) backends;
    atomic_size_t tally[SOUNDNESS_COUNT];
} Verification;

static ExitCode verify_test(const Program *program, const Config *config, void *context,
                            Text *out) {
    static const ExitCode codes[SOUNDNESS_COUNT] = {
        [SOUNDNESS_UNSOUND] = EXIT_VIOLATION, [SOUNDNESS_UNDECIDED] = EXIT_INCOMPLETE};
    Verification *verification = context;
    Program *optimised = config->optimise ? optimise_program(program, NULL, NULL) : NULL;
    SoundnessQuestion question = {
        .config = config, .program = program, .compiled = optimised ? optimised : program};
    ExitCode code = EXIT_CONFORMS;
    for (size_t m = 0; m < config->models.count; m++) {
        question.model = config_model(config, m);
        Answer answer = oracle_ask(config, question.model, program);
        for (size_t b = 0; b < verification->backends.count; b++) {
            question.backend = verification->backends.items[b];
            const Soundness soundness = soundness_check(&question, &answer, out);
            verification->tally[soundness]++;
            code = exit_worse(code, codes[soundness]);
        }
        answer_free(&answer);
    }
    program_free(optimised);
    return code;
}

static ExitCode list_for_backend(const Program *program, const Config *config,
                                 const Backend *backend, Text *out) {
    Error error;
    Code *code = backend_compile(backend, program, &error);
    if (!code) {
        text_printf(out, "%s skipped: %s\n", program->name, error.message);
        return EXIT_CONFORMS;
    }
    Allowed allowed = architecture_explore(code, config_limits(config));
    const uint32_t count = outcome_set_count(&allowed.outcomes);
    text_printf(out, "Test %s\nStates %" PRIu32 "\n", program->name, count);
    show_outcomes(out, program, &allowed.outcomes, "", count);
    if (allowed.reaches_undef)
        text_append(out, "Flag *undef*\n");
    if (!allowed.exact)
        text_printf(out, "Flag lower-bound\nNote: %s\n", text_string(&allowed.note));
    const bool exact = allowed.exact;
    allowed_free(&allowed);
    code_free(code);
    return exact ? EXIT_CONFORMS : EXIT_INCOMPLETE;
}

static ExitCode list_allowed(const Program *program, const Config *config, void *context,
                             Text *out) {
    const Verification *verification = context;
    Program *optimised = config->optimise ? optimise_program(program, NULL, NULL) : NULL;
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < verification->backends.count; i++) {
        const Backend *backend = verification->backends.items[i];
        code = exit_worse(code,
                          list_for_backend(optimised ? optimised : program, config, backend, out));
        text_printf(out, "Backend: %s\n\n", backend->name);
    }
    program_free(optimised);
    return code;
}

/* A nightly configuration may list `cc` beside the mappings, so it is an error only by itself. */
static bool open_mappings(Verification *verification, const Config *config,
                          const BackendOptions *options, Error *error) {
    for (size_t i = 0; i < config->backends.count; i++) {
        Backend *backend = backend_open(config->backends.items[i], options, error);
        if (!backend)
            return false;
        if (backend->mapping) {
            VECTOR_PUSH(verification->backends, backend);
            continue;
        }
        complain(EXIT_CONFORMS, "%s cannot be verified: the compiler chooses its instructions",
                 backend->name);
        backend_close(backend);
    }
    return verification->backends.count > 0 ||
           FAIL(error, "verify needs a back end with a mapping");
}

/* On standard error, so that standard output holds nothing but the tests. */
static ExitCode summarise(const Verification *verification) {
    Text counts = {0};
    for (Soundness soundness = 0; soundness < SOUNDNESS_COUNT; soundness++)
        if (verification->tally[soundness] > 0)
            text_printf(&counts, "%s%zu %s", counts.length ? ", " : "",
                        verification->tally[soundness], soundness_name(soundness));
    fflush(stdout);
    if (counts.length > 0)
        fprintf(stderr, "Summary: %s\n", text_string(&counts));
    text_free(&counts);
    if (verification->tally[SOUNDNESS_SOUND] + verification->tally[SOUNDNESS_UNSOUND] == 0)
        return complain(EXIT_INCOMPLETE, "nothing was verified");
    return EXIT_CONFORMS;
}

static ExitCode verify(const Invocation *invocation) {
    const Config *config = &invocation->config;
    const BackendOptions options = config_backend_options(config);
    const StringList paths = invocation_paths(invocation);
    Verification verification = {0};
    Error error;
    ExitCode code;
    if (!open_mappings(&verification, config, &options, &error)) {
        code = complain(EXIT_BAD_INPUT, "%s", error.message);
    } else if (invocation_value(invocation, "--allowed")) {
        code = for_each_test(config, paths, list_allowed, &verification);
    } else {
        code = for_each_test(config, paths, verify_test, &verification);
        code = exit_worse(code, summarise(&verification));
    }
    for (size_t i = 0; i < verification.backends.count; i++)
        backend_close(verification.backends.items[i]);
    free(verification.backends.items);
    return code;
}

const Command verify_command = {
    .name = "verify",
    .arguments = "[PATH...]",
    .summary = "Check a mapping against a model, with no hardware",
    .details =
        "Compiles each test, and asks whether the model permits every outcome that the\n"
        "architecture's axiomatic model allows. With no PATH, it checks the configured suites.\n"
        "A test's line starts with its name and then sound, unsound, undecided or skipped.\n"
        "Exits with 1 if any test is unsound, and with 3 if any is undecided.\n",
    .examples = "  fenceline verify --backend power\n"
                "  fenceline verify litmus/thesis --backend x86-c11\n"
                "  fenceline verify litmus/classic --backend arm64-c11 --model c11\n",
    .settings = (const char *const[]){"models", "backends", "target", "unroll", "optimise",
                                      "model_time", "model_memory", "jobs", "cache", NULL},
    .options = (const Option[]){{.flag = "--allowed",
                                 .help = "only list what the architecture allows, as herd7 does"},
                                {0}},
    .run = verify,
};
