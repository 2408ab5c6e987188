/* Writes one thread's instruction list as assembly, for any architecture. */
#pragma once

#include "backends/emit/allocate.h"
#include "backends/rows.h"

/* The owner calls body_close. */
typedef struct Body {
    Writer writer;
    const Isa *isa;
    const Code *code;
    const CodeThread *thread;
    Allocation allocation;
    RowLayout row;
    Label *labels; /* for each position in the list; the name is empty if nothing goes there */
    Label *spins;  /* for each INSN_SPIN: its path in body_emit_spins */
    const Label *symbols;
    Label next_copy; /* where a thread that ends early goes */
    bool far;        /* a conditional branch may not reach across the thread */
    Memory reserved; /* by the last load-exclusive */
} Body;

/* `symbols` is NULL for the assembler's dialect; for herd7's, it names each variable. */
void body_open(Body *body, const Code *code, uint32_t thread, const Label *symbols, Text *out);
void body_close(Body *body);

/* One run of the thread, from zeroing its registers. The assembler's dialect gets comments. */
void body_emit(Body *body);
void body_emit_instruction(Body *body, uint32_t at);
/* The paths that count failed attempts at a lock, which go after the function's end so that an
 * exclusive pair stays straight. */
void body_emit_spins(Body *body);

/* What follows is for the batch loop. */

Memory memory_at(int32_t base, uint32_t displacement);
/* The machine register that has the value: its own, or `scratch` after a load. */
int32_t body_fetch(Body *body, const Home *home, int32_t scratch);
/* Copies a machine register to the home, if it is not there already. */
void body_put(Body *body, const Home *home, int32_t reg);
void body_load(Body *body, const Home *home, Memory memory);
void body_add(Body *body, const Home *home, Value amount);
void body_report_status(Body *body, ThreadStatus status);
/* On the last comparison, to a label at any distance. */
void body_branch(Body *body, Operator op, ValueType type, Label label);
