#include "harness/compare/models.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/parallel.h"
#include "harness/cli/suite.h"
#include "harness/oracle/oracle.h"
#include "model/lang/print.h"

/* Row 0 is the heading. A row whose first cell is NULL is left out. The table owns its cells. */
typedef struct Table {
    char **cells;
    size_t rows, columns;
} Table;

static char **table_row(const Table *table, size_t row) {
    return table->cells + row * table->columns;
}

static Table table_new(const Config *config, const char *corner, size_t body_rows) {
    Table table = {.rows = body_rows + 1, .columns = config->models.count + 1};
    table.cells = xcalloc(table.rows * table.columns, sizeof *table.cells);
    table.cells[0] = xstrdup(corner);
    for (size_t i = 0; i < config->models.count; i++)
        table.cells[i + 1] = xstrdup(config->models.items[i]);
    return table;
}

static void print_rule(const size_t *widths, size_t columns) {
    for (size_t column = 0; column < columns; column++) {
        fputs("| ", stdout);
        for (size_t i = 0; i < widths[column]; i++)
            putchar('-');
        putchar(' ');
    }
    puts("|");
}

static void table_print_and_free(Table *table) {
    size_t *widths = xcalloc(table->columns, sizeof *widths);
    for (size_t i = 0; i < table->rows * table->columns; i++)
        if (table->cells[i] && strlen(table->cells[i]) > widths[i % table->columns])
            widths[i % table->columns] = strlen(table->cells[i]);
    for (size_t row = 0; row < table->rows; row++) {
        char **cells = table_row(table, row);
        if (!cells[0])
            continue;
        for (size_t column = 0; column < table->columns; column++) {
            printf("| %-*s ", (int)widths[column], cells[column]);
            free(cells[column]);
        }
        puts("|");
        if (row == 0)
            print_rule(widths, table->columns);
    }
    free(widths);
    free(table->cells);
}

static bool is_undecided(const Answer *answer, bool reached) {
    return !reached && !answer->exact && answer->skipped.length == 0 &&
           answer->undefined.length == 0;
}

static char *verdict_cell(const Answer *answer, bool reached) {
    if (answer->skipped.length > 0)
        return xstrdup("skipped");
    if (answer->undefined.length > 0)
        return xstrdup("undefined");
    return xstrdup(reached ? "allowed" : is_undecided(answer, reached) ? "undecided" : "forbidden");
}

static bool reaches_condition(const Program *program, const Answer *answer) {
    for (uint32_t i = 0; i < outcome_set_count(&answer->permitted); i++)
        if (prop_holds(program->condition, outcome_set_row(&answer->permitted, i)) !=
            (program->quantifier == QUANTIFIER_FORALL))
            return true;
    return false;
}

static void print_remarks(const Config *config, const Answer *answers) {
    for (size_t i = 0; i < config->models.count; i++) {
        const Text *remarks[] = {&answers[i].skipped, &answers[i].undefined, &answers[i].note};
        for (size_t r = 0; r < COUNT_OF(remarks); r++)
            if (remarks[r]->length > 0)
                printf("%s: %s\n", config->models.items[i], text_string(remarks[r]));
    }
}

static void print_outcome_table(const Config *config, const Program *program, const Answer *answers,
                                const OutcomeSet *all) {
    Table table = table_new(config, program->name, outcome_set_count(all) + 1);
    uint32_t *sorted = outcome_set_sorted(all);
    Text label = {0};
    for (uint32_t r = 0; r < outcome_set_count(all); r++) {
        const Value *outcome = outcome_set_row(all, sorted[r]);
        char **cells = table_row(&table, r + 1);
        outcome_format(&label, program, outcome);
        cells[0] = text_take(&label);
        for (size_t i = 0; i < config->models.count; i++)
            cells[i + 1] =
                verdict_cell(&answers[i], outcome_set_has(&answers[i].permitted, outcome));
    }
    char **cells = table_row(&table, table.rows - 1);
    cells[0] =
        xstrdup(program->quantifier == QUANTIFIER_FORALL ? "a counterexample" : "the condition");
    for (size_t i = 0; i < config->models.count; i++)
        cells[i + 1] = verdict_cell(&answers[i], reaches_condition(program, &answers[i]));
    table_print_and_free(&table);
    print_condition(&label, program);
    printf("\nCondition %s\n", text_string(&label));
    text_free(&label);
    free(sorted);
}

ExitCode compare_outcomes(const Config *config, const char *path) {
    Program *program = load_test(config, path);
    if (!program)
        return EXIT_BAD_INPUT;
    Answer *answers = xcalloc(config->models.count, sizeof *answers);
    OutcomeSet all = outcome_set_new(program);
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < config->models.count; i++) {
        answers[i] = oracle_ask(config, config_model(config, i), program);
        outcome_set_add_all(&all, &answers[i].permitted);
        code = is_undecided(&answers[i], false) ? EXIT_INCOMPLETE : code;
    }
    print_outcome_table(config, program, answers, &all);
    print_remarks(config, answers);
    for (size_t i = 0; i < config->models.count; i++)
        answer_free(&answers[i]);
    free(answers);
    outcome_set_free(&all);
    program_free(program);
    return code;
}

typedef struct Matrix {
    const Config *config;
    const TestFiles *files;
    Table table;
    ExitCode *codes;
} Matrix;

static void fill_row(size_t index, void *context) {
    const Matrix *matrix = context;
    const Config *config = matrix->config;
    Program *program = load_test(config, matrix->files->paths.items[index]);
    matrix->codes[index] = program ? EXIT_CONFORMS : EXIT_BAD_INPUT;
    if (!program)
        return;
    char **cells = table_row(&matrix->table, index + 1);
    cells[0] = xstrdup(program->name);
    for (size_t i = 0; i < config->models.count; i++) {
        Answer answer = oracle_ask(config, config_model(config, i), program);
        const bool reached = reaches_condition(program, &answer);
        cells[i + 1] = verdict_cell(&answer, reached);
        if (is_undecided(&answer, reached))
            matrix->codes[index] = EXIT_INCOMPLETE;
        answer_free(&answer);
    }
    program_free(program);
}

ExitCode compare_verdicts(const Config *config, const TestFiles *files) {
    const size_t count = files->paths.count;
    Matrix matrix = {config, files, table_new(config, "Test", count),
                     xcalloc(count, sizeof(ExitCode))};
    parallel_for(count, parallel_width(config), fill_row, NULL, &matrix);
    table_print_and_free(&matrix.table);
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < count; i++)
        code = exit_worse(code, matrix.codes[i]);
    free(matrix.codes);
    return code;
}
