/* Writes programs and their parts back as litmus text. Each function appends to `out`. */
#pragma once

#include "model/lang/program.h"
#include "model/support/text.h"

/* A whole test that parses back to a program with the same behaviour and the same outcome columns.
 */
void print_program(Text *out, const Program *program);

/* One statement as C on one line, without indentation or a newline. */
void print_stmt(Text *out, const Program *program, const Thread *thread, const Stmt *stmt);
void print_expr(Text *out, const Thread *thread, const Expr *expr);
void print_prop(Text *out, const Program *program, const Prop *prop);

/* "exists (0:r1=0 /\ x=1)", as herd7 prints it; "forall (true)" when the test has no condition. */
void print_condition(Text *out, const Program *program);

/* A line for each thing that is legal but probably a slip, such as a condition on a register that
 * nothing assigns. Usually nothing. */
void print_warnings(Text *out, const Program *program);
