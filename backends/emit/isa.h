/* What an architecture's emitter provides: the spelling of single operations on machine registers.
 * Everything else (spilling, addressing, labels, the batch loop) is shared, in body.c and source.c.
 *
 * A value of up to 32 bits is held extended to 32 by its type, and the rest of its register may be
 * anything. On a 32-bit machine a 64-bit value is in an even register and the one after it. */
#pragma once

#include "backends/code.h"

typedef struct Writer {
    Text *out;
    const Target *target;
    bool for_herd; /* in the dialect of herd7 and litmus7, rather than the assembler's */
    uint32_t thread;
    uint32_t labels, lines; /* how many so far */
    bool calls_division;
} Writer;

typedef struct Label {
    char name[32];
} Label;

/* base + offset + displacement, or `symbol` if it is not NULL. */
typedef struct Memory {
    int32_t base, offset; /* `offset` may be NO_REGISTER */
    uint32_t displacement;
    const char *symbol;
} Memory;

/* A load into a register, or a store of an operand. A load extends to 32 bits by its type, and
 * clears the rest. */
typedef struct Transfer {
    ValueType type;
    Operand value;
    Memory memory;
    bool exclusive, ordered;
} Transfer;

/* dest = left op right, or a comparison for a branch. `dest` is `right` only if it is `left` too.
 */
typedef struct Arithmetic {
    Operator op;
    ValueType type;
    int32_t dest, left;
    Operand right;
} Arithmetic;

typedef struct Isa {
    ValueType pointer;
    /* Never allocated. `first` and `second` hold spilled or constant operands, and `first` a result
     * to be spilled. `address` is left alone between the two accesses of an exclusive pair. */
    int32_t first, second, address;
    int32_t offset; /* holds the copy's offset */
    int32_t status; /* for herd7, holds the ThreadStatus */
    int32_t stack, argument;
    const uint8_t *pool; /* the registers to allocate, best first */
    uint32_t pool_size;
    /* A bit for each reserved register that a litmus file can use, if it is short of them. */
    uint32_t herd_spares;
    uint32_t callee_saved;        /* a bit for each register */
    uint32_t frame_header;        /* bytes at the stack pointer that the ABI reserves */
    uint32_t branch_reach;        /* of a conditional branch, in instructions */
    bool adds_displacement;       /* an access takes a displacement as well as an offset register */
    bool exclusives_add;          /* exclusive and ordered accesses take an offset register */
    const char *preamble;         /* directives that start a file */
    const char *division_routine; /* assembly to add if `binary` sets `calls_division` */

    void (*register_name)(Text *out, int32_t reg, ValueType type);
    /* Whether the constant can be a right operand; for OP_SECOND, whether it can be stored. */
    bool (*is_immediate)(Operator op, ValueType type, Value constant);

    void (*constant)(Writer *writer, int32_t dest, ValueType type, Value constant);
    void (*convert)(Writer *writer, int32_t dest, ValueType to, int32_t source, ValueType from);
    void (*binary)(Writer *writer, const Arithmetic *binary);
    void (*load)(Writer *writer, const Transfer *load);
    /* An exclusive store ends with the comparison that OP_NE takes for failure. */
    void (*store)(Writer *writer, const Transfer *store);
    /* x86. The value read is left in `first`, where a compare-exchange finds its expected value. */
    void (*locked)(Writer *writer, const Instruction *instruction, const Transfer *store);
    void (*compare)(Writer *writer, const Arithmetic *comparison);
    /* On the last comparison. */
    void (*branch)(Writer *writer, Operator op, ValueType type, Label label);
    void (*jump)(Writer *writer, Label label);

    void (*enter)(Writer *writer, const char *function, uint32_t frame_size);
    void (*leave)(Writer *writer, uint32_t frame_size);

} Isa;

extern const Isa x86_isa, power_isa, arm64_isa, arm32_isa;

const Isa *isa_of(const Target *target);

/* Appends one instruction as a line. */
void asm_line(Writer *writer, const char *format, ...) __attribute__((format(printf, 2, 3)));
Label label_new(Writer *writer);
void label_place(Writer *writer, Label label);

/* The bits of a register that holds the constant, as a signed number. */
Value register_bits(Value constant, ValueType type);

static inline bool type_is_wide(ValueType type) {
    return type_size(type) == 8;
}

/* Whether a conversion has to extend, rather than only copy or drop the upper half. */
static inline bool conversion_extends(ValueType to, ValueType from) {
    return type_is_wide(to) ? !type_is_wide(from) : type_size(to) < 4 && to != from;
}
