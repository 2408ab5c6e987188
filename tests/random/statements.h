/* Writes the compound statements of a random test. Private to tests/random. */
#pragma once

#include "tests/random/writer.h"

uint32_t any_cell(Writer *writer);
Operand any_value(Writer *writer);

/* A load or a store, or at times a read-modify-write that stands for it. */
Operand write_read(Writer *writer, uint32_t cell);
void write_write(Writer *writer, uint32_t cell, Operand value);
void write_statement(Writer *writer);

/* A link of a load-buffering cycle: it follows a read of `from` into `reg`, and writes `to`. */
typedef struct Link {
    uint32_t from, to;
    Operand reg;
} Link;

/* The first link of a cycle can often be broken, and the others seldom. In a `speculative` cycle
 * that takes value-range speculation. */
void write_link(Writer *writer, Link link, bool first, bool speculative);
