#include "tests/random/statements.h"

/* Statements of any kind. */

uint32_t any_cell(Writer *writer) {
    return below(writer, writer->cells);
}

Operand any_value(Writer *writer) {
    if (writer->registers == 0 || chance(writer, 60))
        return any_constant(writer);
    return any_function_of(writer, any_register(writer));
}

static bool may_update(const Writer *writer, uint32_t cell) {
    return uses(writer, USE_RMW | USE_CAS) && writer->typing[cell] != TYPING_PLAIN;
}

Operand write_read(Writer *writer, uint32_t cell) {
    if (may_update(writer, cell) && chance(writer, 20))
        return write_update(writer, cell, any_constant(writer));
    return write_load(writer, cell);
}

void write_write(Writer *writer, uint32_t cell, Operand value) {
    if (may_update(writer, cell) && chance(writer, 20))
        write_update(writer, cell, value);
    else
        write_store(writer, cell, value);
}

static void write_access(Writer *writer) {
    const uint32_t cell = any_cell(writer);
    if (uses(writer, USE_ARRAYS) && chance(writer, 40))
        write_array_access(writer, any_register(writer));
    else if (chance(writer, writer->registers < 2 ? 50 : 20))
        write_read(writer, cell);
    else
        write_write(writer, cell, any_value(writer));
}

static void write_critical_section(Writer *writer) {
    const char lock = chance(writer, 80) ? 'l' : 'm';
    if (!uses(writer, USE_UNDEF) || chance(writer, 95))
        write_line(writer, "lock(%c);", lock);
    if (chance(writer, 80))
        write_access(writer);
    if (chance(writer, 90))
        write_line(writer, "unlock(%c);", lock);
}

static void write_loop(Writer *writer) {
    const Operand reg = new_register(writer);
    const uint32_t kind = below(writer, 3);
    if (kind == 0)
        write_line(writer, "for (%s = 0; %s < 2; %s++) {", reg.text, reg.text, reg.text);
    else if (kind == 1)
        write_line(writer, "while (%s == 0) {", reg.text);
    else
        write_line(writer, "do {");
    writer->depth++;
    const uint32_t cell = any_cell(writer);
    if (kind == 0)
        write_store(writer, cell, reg);
    else
        write_load_into(writer, reg, cell);
    writer->accesses++; /* the body is unrolled */
    writer->depth--;
    if (kind == 2)
        write_line(writer, "} while (%s);", any_test_of(writer, reg).text);
    else
        write_line(writer, "}");
}

static void write_branch(Writer *writer) {
    write_if(writer, any_test_of(writer, any_register(writer)));
    if (uses(writer, USE_UNDEF) && chance(writer, 40))
        write_line(writer, "undef();");
    else
        write_statement(writer);
    if (chance(writer, 30)) {
        write_else(writer);
        write_statement(writer);
    }
    write_end(writer);
}

void write_statement(Writer *writer) {
    if (uses(writer, USE_FENCES) && chance(writer, 35))
        write_fence(writer);
    else if (uses(writer, USE_LOCKS) && chance(writer, 45))
        write_critical_section(writer);
    else if (uses(writer, USE_LOOPS) && chance(writer, 30))
        write_loop(writer);
    else if (uses(writer, USE_BRANCHES) && writer->registers && writer->depth < 2 &&
             chance(writer, 35))
        write_branch(writer);
    else
        write_access(writer);
}

/* Links of a load-buffering cycle. */

static void link_independent(Writer *writer, Link link) {
    write_write(writer, link.to, any_constant(writer));
}

static void link_data(Writer *writer, Link link) {
    write_write(writer, link.to, any_function_of(writer, link.reg));
}

static void link_control(Writer *writer, Link link) {
    write_if(writer, any_test_of(writer, link.reg));
    link_independent(writer, link);
    write_end(writer);
}

static void link_both_branches(Writer *writer, Link link) {
    write_if(writer, any_test_of(writer, link.reg));
    link_data(writer, link);
    write_else(writer);
    link_independent(writer, link);
    write_end(writer);
}

/* Causality test 2: needs Read after Read. */
static void link_reread(Writer *writer, Link link) {
    if (chance(writer, 20))
        write_statement(writer);
    write_if(writer, operand("%s == %s", link.reg.text, write_load(writer, link.from).text));
    write_store(writer, link.to, operand("1"));
    write_end(writer);
}

/* Causality tests 17 and 18: need Read after Write. */
static void link_forwarded(Writer *writer, Link link) {
    write_if(writer, operand(chance(writer, 60) ? "%s != 1" : "%s == 0", link.reg.text));
    write_store(writer, link.from, operand("1"));
    write_end(writer);
    write_store(writer, link.to, write_load(writer, link.from));
}

/* Needs the dependent write to be merged into the one that overwrites it. */
static void link_overwritten(Writer *writer, Link link) {
    write_store(writer, link.to, link.reg);
    if (chance(writer, 25))
        write_statement(writer);
    write_store(writer, link.to, operand("1"));
}

/* Causality test 1: needs the speculation that the read never sees 2. */
static void link_unless_two(Writer *writer, Link link) {
    write_if(writer, operand(chance(writer, 50) ? "%s != 2" : "%s < 2", link.reg.text));
    write_store(writer, link.to, operand("1"));
    if (uses(writer, USE_UNDEF) && chance(writer, 40)) {
        write_else(writer);
        write_line(writer, "undef();");
    } else if (chance(writer, 25)) {
        write_else(writer);
        write_store(writer, link.to, operand("2"));
    }
    write_end(writer);
}

/* Passes the value on, with a write of 2 that may or may not be ruled out (8.1). */
static void link_tempting(Writer *writer, Link link) {
    const bool first = chance(writer, 60), guarded = chance(writer, 50);
    if (!first)
        write_store(writer, link.to, link.reg);
    if (guarded)
        write_if(writer, chance(writer, 40) ? operand("%s == 2", link.reg.text)
                                            : any_test_of(writer, link.reg));
    write_store(writer, link.to, operand("2"));
    if (guarded)
        write_end(writer);
    if (first)
        write_store(writer, link.to, link.reg);
}

/* The write depends on a second read in one branch (5.2.2 and 6.4). */
static void link_second_read(Writer *writer, Link link) {
    write_if(writer, any_test_of(writer, link.reg));
    link_control(writer, (Link){link.from, link.to, write_load(writer, any_cell(writer))});
    write_else(writer);
    write_store(writer, link.to, operand("1"));
    write_end(writer);
}

typedef void LinkWriter(Writer *writer, Link link);

/* Causality test 8: writes 1 after reading 0 or 1. */
static void link_quadratic(Writer *writer, Link link) {
    const char *r = link.reg.text;
    if (uses(writer, USE_ARITHMETIC))
        write_store(writer, link.to, operand("1 + %s * %s - %s", r, r, r));
    else
        link_unless_two(writer, link);
}

static LinkWriter *any_link(Writer *writer, bool first, bool speculative) {
    static LinkWriter *const straight[] = {link_independent, link_data, link_overwritten};
    static LinkWriter *const breakable[] = {link_independent, link_control,   link_both_branches,
                                            link_reread,      link_forwarded, link_overwritten,
                                            link_second_read};
    static LinkWriter *const hopeful[] = {link_unless_two, link_unless_two, link_unless_two,
                                          link_unless_two, link_quadratic,  link_forwarded,
                                          link_second_read};
    static LinkWriter *const dependent[] = {link_data, link_data, link_control, link_tempting};
    if (!uses(writer, USE_BRANCHES))
        return ANY_OF(writer, straight);
    if (speculative)
        return first ? ANY_OF(writer, hopeful) : link_tempting;
    return first || chance(writer, 15) ? ANY_OF(writer, breakable) : ANY_OF(writer, dependent);
}

void write_link(Writer *writer, Link link, bool first, bool speculative) {
    any_link(writer, first, speculative)(writer, link);
}
