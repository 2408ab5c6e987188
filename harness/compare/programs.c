#include "harness/compare/programs.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/suite.h"
#include "harness/oracle/oracle.h"
#include "model/optimise/optimise.h"

enum {
    MOST_LISTED = 20
};

/* The registers and locations that both programs observe, and where each has them. */
typedef struct Columns {
    Observed observed[MAX_OBSERVED];
    uint32_t in[2][MAX_OBSERVED];
    Program shape; /* has just these as its outcome */
} Columns;

static void find_columns(Columns *columns, const Program *first, const Program *second) {
    columns->shape = (Program){.observed = columns->observed};
    for (uint32_t i = 0; i < first->outcome_width; i++) {
        for (uint32_t j = 0; j < second->outcome_width; j++) {
            if (strcmp(first->observed[i].name, second->observed[j].name) != 0)
                continue;
            const uint32_t column = columns->shape.outcome_width++;
            columns->observed[column] = first->observed[i];
            columns->in[0][column] = i;
            columns->in[1][column] = j;
        }
    }
}

static OutcomeSet project(const OutcomeSet *set, const Program *shape, const uint32_t *from) {
    OutcomeSet projected = outcome_set_new(shape);
    Value row[MAX_OBSERVED];
    for (uint32_t r = 0; r < outcome_set_count(set); r++) {
        for (uint32_t i = 0; i < shape->outcome_width; i++)
            row[i] = outcome_set_row(set, r)[from[i]];
        outcome_set_add(&projected, row);
    }
    return projected;
}

/* Returns how many there are, and lists the first few. */
static uint32_t list_new_outcomes(Text *list, const Columns *columns, const Answer *before,
                                  const Answer *after) {
    OutcomeSet old = project(&before->permitted, &columns->shape, columns->in[0]);
    OutcomeSet new = project(&after->permitted, &columns->shape, columns->in[1]);
    uint32_t *sorted = outcome_set_sorted(&new), count = 0;
    for (uint32_t i = 0; i < outcome_set_count(&new); i++) {
        const Value *outcome = outcome_set_row(&new, sorted[i]);
        if (!outcome_set_has(&old, outcome) && ++count <= MOST_LISTED) {
            text_append(list, "  new outcome: ");
            outcome_format(list, &columns->shape, outcome);
            text_append_char(list, '\n');
        }
    }
    if (count > MOST_LISTED)
        text_printf(list, "  and %u more\n", (unsigned)(count - MOST_LISTED));
    free(sorted);
    outcome_set_free(&old);
    outcome_set_free(&new);
    return count;
}

static ExitCode rule(Text *out, const Columns *columns, const Answer *before, const Answer *after) {
    if (before->skipped.length + after->skipped.length > 0) {
        text_printf(out, "skipped: %s\n",
                    text_string(before->skipped.length ? &before->skipped : &after->skipped));
        return EXIT_CONFORMS;
    }
    if (before->undefined.length > 0) {
        text_printf(out, "adds no behaviour, since the original is undefined: %s\n",
                    text_string(&before->undefined));
        return EXIT_CONFORMS;
    }
    Text additions = {0};
    if (after->undefined.length > 0)
        text_printf(&additions, "  it is undefined: %s\n", text_string(&after->undefined));
    list_new_outcomes(&additions, columns, before, after);
    const bool adds = additions.length > 0, proved = adds ? before->exact : after->exact;
    if (!proved)
        text_append(out, "undecided: a search ran out of budget\n");
    else if (adds)
        text_printf(out, "adds behaviour, so the transformation is unsound\n%s",
                    text_string(&additions));
    else
        text_append(out, "adds no behaviour\n");
    text_free(&additions);
    return !proved ? EXIT_INCOMPLETE : adds ? EXIT_VIOLATION : EXIT_CONFORMS;
}

static ExitCode check_refinement(Text *out, const Config *config, const Model *model,
                                 const Program *first, const Program *second) {
    Columns *columns = xmalloc(sizeof *columns);
    find_columns(columns, first, second);
    const uint32_t shared = columns->shape.outcome_width;
    const bool differ = shared != first->outcome_width || shared != second->outcome_width;
    if (differ && shared == 0) {
        free(columns);
        text_clear(out);
        return complain(EXIT_BAD_INPUT, "%s and %s observe no register or location in common",
                        first->path, second->path);
    }
    Answer before = oracle_ask(config, model, first), after = oracle_ask(config, model, second);
    const ExitCode code = rule(out, columns, &before, &after);
    for (uint32_t i = 0; differ && i < shared; i++)
        text_printf(out, "%s %s%s",
                    i ? "" : "  compared only on what both observe:", columns->observed[i].name,
                    i + 1 < shared ? "" : "\n");
    answer_free(&before);
    answer_free(&after);
    free(columns);
    return code;
}

ExitCode compare_programs(const Config *config, const char *first_path, const char *second_path) {
    Program *first = load_test(config, first_path), *second = load_test(config, second_path);
    ExitCode code = EXIT_BAD_INPUT;
    if (first && second) {
        const Model *model = config_model(config, 0);
        Text out = {0};
        text_printf(&out, "Under %s, from %s to %s: ", model->name, first->name, second->name);
        code = check_refinement(&out, config, model, first, second);
        fputs(text_string(&out), stdout);
        text_free(&out);
    }
    program_free(first);
    program_free(second);
    return code;
}

typedef struct Validation {
    const Config *config;
    Text *out;
    ExitCode code;
} Validation;

static void validate(const char *description, const Program *before, const Program *after,
                     void *context) {
    Validation *validation = context;
    const Config *config = validation->config;
    for (size_t i = 0; i < config->models.count; i++) {
        text_printf(validation->out, "%s: %s: under %s, ", before->name, description,
                    config->models.items[i]);
        validation->code =
            exit_worse(validation->code, check_refinement(validation->out, config,
                                                          config_model(config, i), before, after));
    }
}

static ExitCode validate_test(const Program *program, const Config *config, void *context,
                              Text *out) {
    (void)context;
    Validation validation = {config, out, EXIT_CONFORMS};
    program_free(optimise_program(program, validate, &validation));
    if (out->length == 0)
        text_printf(out, "%s: no optimisation applies\n", program->name);
    return validation.code;
}

ExitCode compare_optimisations(const Config *config, StringList paths) {
    return for_each_test(config, paths, validate_test, NULL);
}
