/* What AArch64 and 32-bit ARM spell alike. `bank` is the letter before a register's number. */
#pragma once

#include "backends/emit/isa.h"

/* "b", "h" or "". */
const char *arm_size_suffix(ValueType type);
const char *arm_condition(Operator op, ValueType type);

void arm_binary(Writer *writer, const Arithmetic *arithmetic, char bank);
void arm_compare(Writer *writer, const Arithmetic *comparison, char bank);
void arm_jump(Writer *writer, Label label);
