/* backends/describe.c writes what this file reads, and gives the grammar. */
#include "test.h"

#include <stdlib.h>
#include <string.h>

struct Formula {
    char kind;
    uint32_t value, other;
    int64_t constant;
    const Formula *left, *right;
};

static _Noreturn void damaged(void) {
    die(STATUS_INCOMPLETE, "the test's description is damaged");
}

static int64_t read_number(const char **at) {
    char *end;
    const int64_t number = strtoll(*at, &end, 10);
    if (end == *at)
        damaged();
    *at = end;
    return number;
}

static uint32_t read_count(const char **at) {
    return (uint32_t)read_number(at);
}

static const char *read_string(const char **at) {
    const size_t length = read_count(at);
    if (**at != ':' || strnlen(*at + 1, length) < length)
        damaged();
    const char *string = memcpy(allocate(length + 1, 1), *at + 1, length);
    *at += length + 1;
    return string;
}

static const Formula *read_formula(const char **at) {
    Formula *formula = allocate(1, sizeof *formula);
    *at += strspn(*at, " \n");
    formula->kind = *(*at)++;
    switch (formula->kind) {
    case 'T':
    case 'F':
        break;
    case '=':
        formula->value = read_count(at);
        formula->constant = read_number(at);
        break;
    case 'S':
        formula->value = read_count(at);
        formula->other = read_count(at);
        break;
    case '~':
        formula->left = read_formula(at);
        break;
    case '&':
    case '|':
        formula->left = read_formula(at);
        formula->right = read_formula(at);
        break;
    default:
        damaged();
    }
    return formula;
}

static void store_cell(unsigned char *cell, uint32_t size, int64_t value) {
    const size_t skipped = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof value - size : 0;
    memcpy(cell, (const unsigned char *)&value + skipped, size);
}

static TestVariable read_variable(const char **at) {
    TestVariable variable = {.is_zero = true};
    variable.cell_size = read_count(at);
    variable.size = variable.cell_size * read_count(at);
    variable.readers = read_count(at);
    variable.writers = read_count(at);
    variable.initial = allocate(variable.size, 1);
    for (uint32_t offset = 0; offset < variable.size; offset += variable.cell_size) {
        const int64_t value = read_number(at);
        store_cell(variable.initial + offset, variable.cell_size, value);
        variable.is_zero &= value == 0;
    }
    return variable;
}

static TestValue read_value(const char **at) {
    TestValue value = {.name = read_string(at)};
    value.thread = (int32_t)read_number(at);
    value.variable = read_count(at);
    value.offset = read_count(at);
    value.size = read_count(at);
    value.is_signed = read_number(at) != 0;
    return value;
}

static void read_forbidden(Test *test, const char **at) {
    table_init(&test->forbidden, 2 * test->outcome_width);
    int64_t *outcome = allocate(test->outcome_width, sizeof *outcome);
    for (uint32_t left = read_count(at); left > 0; left--) {
        for (uint32_t i = 0; i < test->outcome_width; i++)
            outcome[i] = read_number(at);
        table_add(&test->forbidden, outcome, 1);
    }
    free(outcome);
}

const Test *test_read(const char *description) {
    const char **at = &description;
    Test *test = allocate(1, sizeof *test);
    test->name = read_string(at);

    test->thread_count = read_count(at);
    if (test->thread_count == 0 || test->thread_count > MOST_THREADS)
        damaged();
    for (uint32_t i = 0; i < test->thread_count; i++) {
        test->threads[i].row_size = read_count(at);
        test->threads[i].status = (int32_t)read_number(at);
    }

    test->variable_count = read_count(at);
    test->variables = allocate(test->variable_count, sizeof *test->variables);
    for (uint32_t i = 0; i < test->variable_count; i++)
        test->variables[i] = read_variable(at);

    test->value_count = read_count(at);
    test->outcome_width = read_count(at);
    test->values = allocate(test->value_count, sizeof *test->values);
    for (uint32_t i = 0; i < test->value_count; i++)
        test->values[i] = read_value(at);

    test->filter = read_formula(at);
    test->condition = read_formula(at);
    test->quantifier = read_string(at);
    test->condition_text = read_string(at);
    read_forbidden(test, at);
    return test;
}

bool formula_holds(const Formula *formula, const int64_t *values) {
    switch (formula->kind) {
    case '=':
        return values[formula->value] == formula->constant;
    case 'S':
        return values[formula->value] == values[formula->other];
    case '~':
        return !formula_holds(formula->left, values);
    case '&':
        return formula_holds(formula->left, values) && formula_holds(formula->right, values);
    case '|':
        return formula_holds(formula->left, values) || formula_holds(formula->right, values);
    default:
        return formula->kind == 'T';
    }
}

bool test_forbids(const Test *test, const int64_t *outcome) {
    return table_has(&test->forbidden, outcome);
}

bool test_asks_about(const Test *test, const int64_t *outcome) {
    return formula_holds(test->condition, outcome) != (strcmp(test->quantifier, "forall") == 0);
}
