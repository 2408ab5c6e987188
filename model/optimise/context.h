/* What the passes ask about the code around a statement (thesis, 8.2), and how they change it. */
#pragma once

#include "model/lang/program.h"

typedef struct RegisterSet {
    uint64_t words[MAX_REGISTERS / 64];
} RegisterSet;

bool register_set_has(const RegisterSet *set, int32_t reg);
bool register_sets_meet(const RegisterSet *a, const RegisterSet *b);
RegisterSet registers_read(const Stmt *stmt);
RegisterSet registers_written(const Stmt *stmt); /* Definition 79 */

/* What left(Cs2) holds (Definition 77), where a thread is Cs1[first; Cs2[second]]. */
typedef struct Between {
    RegisterSet read, written;
    bool branching; /* on the path to the hole (Definition 80) */
    bool non_assignment;
    bool same_location; /* an access that may be to the location of `second` */
    bool acquire, release, release_then_acquire, seq_cst, rmw, loop_bound;
} Between;

/* Two statements, of which `first` is run whenever `second` is. They start as the same one. */
typedef struct Site {
    const Program *program;
    uint32_t thread, first_at, second_at;
    const Stmt *first, *second;
    Between between;
} Site;

Site site_at(const Program *program, uint32_t thread, uint32_t second_at);
/* Moves `first` to the previous statement that is run whenever `second` is, if there is one. */
bool site_widen(Site *site);
/* What is between the two, and `first` itself. */
Between site_including_first(const Site *site);

bool may_alias(const Program *program, const Stmt *a, const Stmt *b);
/* The thesis assumes that a location is atomic or is not (2.1), and has one size. */
bool location_is_typed(const Program *program, const Stmt *access);
/* Whether the value that the statement gives its register is never used nor observed. */
bool result_is_ignored(const Program *program, uint32_t thread, uint32_t at);

/* For a program from program_derive. The caller calls thread_link when it is done. */
void remove_statements(Thread *thread, uint32_t at, uint32_t count);
void insert_statement(Program *program, Thread *thread, uint32_t at, Stmt stmt);
int32_t add_fresh_register(Program *program, Thread *thread, ValueType type);
const Expr *constant_in(Program *program, Value value, ValueType type);
