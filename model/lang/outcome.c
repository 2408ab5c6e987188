#include "model/lang/outcome.h"

#include <inttypes.h>
#include <stdlib.h>

OutcomeSet outcome_set_new(const Program *program) {
    return (OutcomeSet){.width = program->outcome_width};
}

void outcome_set_free(OutcomeSet *set) {
    keyset_free(&set->rows);
}

uint32_t outcome_set_count(const OutcomeSet *set) {
    return (uint32_t)set->rows.keys.count;
}

const Value *outcome_set_row(const OutcomeSet *set, uint32_t number) {
    return set->rows.keys.items[number].bytes;
}

uint32_t outcome_set_add(OutcomeSet *set, const Value *row) {
    return keyset_add(&set->rows, row, set->width * sizeof *row, NULL);
}

uint32_t outcome_set_find(const OutcomeSet *set, const Value *row) {
    return keyset_find(&set->rows, row, set->width * sizeof *row);
}

bool outcome_set_has(const OutcomeSet *set, const Value *row) {
    return outcome_set_find(set, row) != KEY_ABSENT;
}

void outcome_set_add_all(OutcomeSet *set, const OutcomeSet *other) {
    for (uint32_t i = 0; i < outcome_set_count(other); i++)
        outcome_set_add(set, outcome_set_row(other, i));
}

bool outcome_set_includes(const OutcomeSet *set, const OutcomeSet *subset) {
    for (uint32_t i = 0; i < outcome_set_count(subset); i++)
        if (!outcome_set_has(set, outcome_set_row(subset, i)))
            return false;
    return true;
}

uint32_t outcome_set_add_final(OutcomeSet *set, const Program *program, const Value *final) {
    if (program->filter && !prop_holds(program->filter, final))
        return KEY_ABSENT;
    return outcome_set_add(set, final);
}

static int compare_rows(const void *left, const void *right, void *context) {
    const OutcomeSet *set = context;
    const Value *a = outcome_set_row(set, *(const uint32_t *)left);
    const Value *b = outcome_set_row(set, *(const uint32_t *)right);
    for (uint32_t i = 0; i < set->width; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

uint32_t *outcome_set_sorted(const OutcomeSet *set) {
    const uint32_t count = outcome_set_count(set);
    uint32_t *numbers = xcalloc(count, sizeof *numbers);
    for (uint32_t i = 0; i < count; i++)
        numbers[i] = i;
    OutcomeSet context = *set;
    qsort_r(numbers, count, sizeof *numbers, compare_rows, &context);
    return numbers;
}

void value_format(Text *out, Value value, ValueType type) {
    if (type == TYPE_U64)
        text_printf(out, "%" PRIu64, (uint64_t)value);
    else
        text_printf(out, "%" PRId64, value);
}

void outcome_format(Text *out, const Program *program, const Value *row) {
    for (uint32_t i = 0; i < program->outcome_width; i++) {
        text_printf(out, "%s%s=", i ? " " : "", program->observed[i].name);
        value_format(out, row[i], program->observed[i].type);
        text_append_char(out, ';');
    }
}
