#include "tests/random/writer.h"

#include <stdio.h>

bool uses(const Writer *writer, Construct construct) {
    return (writer->constructs & construct) != 0;
}

uint32_t below(Writer *writer, uint32_t bound) {
    return random_below(&writer->random, bound);
}

bool chance(Writer *writer, uint32_t percent) {
    return below(writer, 100) < percent;
}

char cell_name(uint32_t cell) {
    return "xyzw"[cell];
}

/* Operands. No call takes two random arguments, since C does not fix their order. */

Operand operand(const char *format, ...) {
    Operand result;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    REQUIRE(length < OPERAND_LENGTH);
    return result;
}

/* Few values, so that reads and writes often agree. The wide one is 1 when it is cut to 32 bits. */
Operand any_constant(Writer *writer) {
    if (chance(writer, 65))
        return operand("1");
    if (chance(writer, 20))
        return operand("0");
    return operand(uses(writer, USE_64_BITS) ? "4294967297" : "2");
}

Operand any_function_of(Writer *writer, Operand reg) {
    static const char *const tails[] = {"+ 1", "- 1", "* 2",  "* 0 + 1", "/ 2", "% 2",  "& 1",
                                        "| 1", "^ 1", "<< 1", ">> 1",    "< 2", "!= 2", "== 0"};
    if (!uses(writer, USE_ARITHMETIC) || chance(writer, 40))
        return reg;
    if (chance(writer, 20))
        return operand("1 + %s * %s - %s", reg.text, reg.text, reg.text);
    if (uses(writer, USE_UNDEF) && chance(writer, 20))
        return operand("2 / (2 - %s)", reg.text);
    return operand("%s %s", reg.text, ANY_OF(writer, tails));
}

Operand any_test_of(Writer *writer, Operand reg) {
    static const char *const comparisons[] = {"==", "==", "==", "!=", "!=", "!=", "<", ">="};
    const char *comparison = ANY_OF(writer, comparisons);
    const Operand other = chance(writer, 25) ? operand("0") : any_constant(writer);
    return operand("%s %s %s", reg.text, comparison, other.text);
}

Operand any_register(Writer *writer) {
    if (writer->registers == 0)
        return any_constant(writer);
    return operand("r%u", below(writer, writer->registers));
}

Operand new_register(Writer *writer) {
    return operand("r%u", writer->registers++);
}

/* Lines. */

void write_line(Writer *writer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_printf(&writer->body, "%*s", 2 * (int)(writer->depth + 1), "");
    text_vprintf(&writer->body, format, arguments);
    text_append_char(&writer->body, '\n');
    va_end(arguments);
}

void write_if(Writer *writer, Operand test) {
    write_line(writer, "if (%s) {", test.text);
    writer->depth++;
}

void write_else(Writer *writer) {
    writer->depth--;
    write_line(writer, "} else {");
    writer->depth++;
}

void write_end(Writer *writer) {
    writer->depth--;
    write_line(writer, "}");
}

/* Accesses. */

static const char *strong_order(Writer *writer, const char *acquire_or_release) {
    if (uses(writer, USE_SEQ_CST) && (!uses(writer, USE_ACQUIRE_RELEASE) || chance(writer, 40)))
        return "seq_cst";
    return uses(writer, USE_ACQUIRE_RELEASE) ? acquire_or_release : "relaxed";
}

static const char *any_order(Writer *writer, const char *acquire_or_release) {
    return chance(writer, writer->strength) ? strong_order(writer, acquire_or_release) : "relaxed";
}

static const char *any_direction(Writer *writer) {
    static const char *const directions[] = {"acquire", "release", "acq_rel"};
    return ANY_OF(writer, directions);
}

static bool access_is_plain(Writer *writer, uint32_t cell) {
    const Typing typing = writer->typing[cell];
    return typing == TYPING_PLAIN || (typing == TYPING_MIXED && chance(writer, 40));
}

static void finish_access(Writer *writer) {
    writer->accesses++;
    if (writer->fenced)
        write_line(writer, "atomic_thread_fence(memory_order_seq_cst);");
}

static void write_atomic_load(Writer *writer, Operand reg, Operand address) {
    write_line(writer, "%s = atomic_load_explicit(%s, memory_order_%s);", reg.text, address.text,
               any_order(writer, "acquire"));
}

static void write_atomic_store(Writer *writer, Operand address, Operand value) {
    write_line(writer, "atomic_store_explicit(%s, %s, memory_order_%s);", address.text, value.text,
               any_order(writer, "release"));
}

void write_load_into(Writer *writer, Operand reg, uint32_t cell) {
    if (access_is_plain(writer, cell))
        write_line(writer, "%s = *%c;", reg.text, cell_name(cell));
    else
        write_atomic_load(writer, reg, operand("%c", cell_name(cell)));
    finish_access(writer);
}

Operand write_load(Writer *writer, uint32_t cell) {
    const Operand reg = new_register(writer);
    write_load_into(writer, reg, cell);
    return reg;
}

void write_store(Writer *writer, uint32_t cell, Operand value) {
    if (access_is_plain(writer, cell))
        write_line(writer, "*%c = %s;", cell_name(cell), value.text);
    else
        write_atomic_store(writer, operand("%c", cell_name(cell)), value);
    finish_access(writer);
}

static void write_compare_exchange(Writer *writer, Operand reg, uint32_t cell, Operand value) {
    const char *order = any_order(writer, any_direction(writer));
    const bool acquires = order[0] != 'r';
    const char *failure = acquires && chance(writer, 60) ? "acquire" : "relaxed";
    if (order[0] == 's' && chance(writer, 40))
        failure = order;
    const char *strength = chance(writer, 40) ? "weak" : "strong";
    write_line(writer, "%s = %u;", reg.text, below(writer, 2));
    const Operand flag =
        chance(writer, 50) ? operand("%s = ", new_register(writer).text) : operand("%s", "");
    write_line(writer,
               "%satomic_compare_exchange_%s_explicit(%c, &%s, %s, memory_order_%s, "
               "memory_order_%s);",
               flag.text, strength, cell_name(cell), reg.text, value.text, order, failure);
}

Operand write_update(Writer *writer, uint32_t cell, Operand value) {
    static const char *const updates[] = {"exchange",  "exchange", "fetch_add", "fetch_sub",
                                          "fetch_and", "fetch_or", "fetch_xor"};
    const Operand reg = new_register(writer);
    if (uses(writer, USE_CAS) && (!uses(writer, USE_RMW) || chance(writer, 50))) {
        write_compare_exchange(writer, reg, cell, value);
    } else {
        const char *update = ANY_OF(writer, updates);
        write_line(writer, "%s = atomic_%s_explicit(%c, %s, memory_order_%s);", reg.text, update,
                   cell_name(cell), value.text, any_order(writer, any_direction(writer)));
    }
    finish_access(writer);
    return reg;
}

void write_array_access(Writer *writer, Operand reg) {
    const bool unchecked = uses(writer, USE_UNDEF) && reg.text[0] == 'r' && chance(writer, 50);
    const Operand address = operand(unchecked ? "&a[%s]" : "&a[%s != 0]", reg.text);
    if (chance(writer, 50))
        write_atomic_load(writer, new_register(writer), address);
    else
        write_atomic_store(writer, address, any_constant(writer));
    finish_access(writer);
}

void write_fence(Writer *writer) {
    write_line(writer, "atomic_thread_fence(memory_order_%s);",
               strong_order(writer, any_direction(writer)));
}
