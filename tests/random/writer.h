/* Writes the single statements of a random test. Private to tests/random. */
#pragma once

#include "model/support/alloc.h"
#include "model/support/hash.h"
#include "model/support/text.h"
#include "tests/random/random_program.h"

enum {
    CELL_COUNT = 4, /* x, y, z and w */
    OPERAND_LENGTH = 48
};

typedef enum Typing {
    TYPING_ATOMIC,
    TYPING_PLAIN,
    TYPING_MIXED
} Typing;

/* A C expression, by value so that nobody has to free it. */
typedef struct Operand {
    char text[OPERAND_LENGTH];
} Operand;

typedef struct Writer {
    Random random;
    uint32_t constructs; /* those drawn for this program */
    bool fenced;
    uint32_t strength; /* the percentage of atomic accesses that are stronger than relaxed */
    Typing typing[CELL_COUNT];
    uint32_t cells;    /* how many of them this program uses */
    uint32_t accesses; /* written so far, in all threads */

    /* The thread being written. */
    Text body;
    uint32_t depth, registers;
} Writer;

#define ANY_OF(writer, array) ((array)[below(writer, COUNT_OF(array))])

bool uses(const Writer *writer, Construct construct);
uint32_t below(Writer *writer, uint32_t bound);
bool chance(Writer *writer, uint32_t percent);
char cell_name(uint32_t cell);

Operand operand(const char *format, ...) __attribute__((format(printf, 1, 2)));
Operand any_constant(Writer *writer);
/* Each of these takes the register that the result should depend on. */
Operand any_function_of(Writer *writer, Operand reg);
Operand any_test_of(Writer *writer, Operand reg);
/* A register that the thread has set, or a constant if there is none. */
Operand any_register(Writer *writer);
Operand new_register(Writer *writer);

void write_line(Writer *writer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void write_if(Writer *writer, Operand test);
void write_else(Writer *writer);
void write_end(Writer *writer);

/* Those that read return the register that they set. */
Operand write_load(Writer *writer, uint32_t cell);
void write_load_into(Writer *writer, Operand reg, uint32_t cell);
void write_store(Writer *writer, uint32_t cell, Operand value);
/* An exchange, a fetch operation or a compare-exchange; needs USE_RMW or USE_CAS. */
Operand write_update(Writer *writer, uint32_t cell, Operand value);
/* A load or a store of a cell of the array `a`, chosen by `reg`. */
void write_array_access(Writer *writer, Operand reg);
void write_fence(Writer *writer);
