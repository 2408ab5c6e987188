/* Outcomes and sets of them. An outcome is a row of a program's `outcome_width` values. */
#pragma once

#include "model/lang/program.h"
#include "model/support/keyset.h"
#include "model/support/text.h"

/* Rows are numbered in the order of their arrival. The owner calls outcome_set_free. */
typedef struct OutcomeSet {
    uint32_t width;
    KeySet rows;
} OutcomeSet;

OutcomeSet outcome_set_new(const Program *program);
void outcome_set_free(OutcomeSet *set);

uint32_t outcome_set_count(const OutcomeSet *set);
const Value *outcome_set_row(const OutcomeSet *set, uint32_t number);
/* Both return the row's number; outcome_set_find gives KEY_ABSENT for a row that is not there. */
uint32_t outcome_set_add(OutcomeSet *set, const Value *row);
uint32_t outcome_set_find(const OutcomeSet *set, const Value *row);
bool outcome_set_has(const OutcomeSet *set, const Value *row);
void outcome_set_add_all(OutcomeSet *set, const OutcomeSet *other);
bool outcome_set_includes(const OutcomeSet *set, const OutcomeSet *subset);

/* Takes all `observed_count` final values and adds their outcome, unless the program's filter
 * rejects them: then it returns KEY_ABSENT. */
uint32_t outcome_set_add_final(OutcomeSet *set, const Program *program, const Value *final);

/* The row numbers in ascending order of the rows. The caller frees them. */
uint32_t *outcome_set_sorted(const OutcomeSet *set);

/* Appends "0:r1=0; x=1;". */
void outcome_format(Text *out, const Program *program, const Value *row);
void value_format(Text *out, Value value, ValueType type);
