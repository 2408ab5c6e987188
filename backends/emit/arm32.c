/* ARMv7-A in the A32 instruction set, with the AAPCS calling convention. The low word of a 64-bit
 * result always depends on the low words of the operands, so no dependency is lost between them. */
#include <inttypes.h>

#include "backends/emit/arm.h"

enum {
    FIRST = 0,    /* and r1 */
    SECOND = 2,   /* and r3 */
    ADDRESS = 12, /* also a temporary, in operations that no exclusive pair contains */
    STACK = 13,
    LINK = 14,
    LARGEST_IMMEDIATE = 255,
    LARGEST_DISPLACEMENT = 4088,
};

/* Not every ARMv7 has udiv, and libgcc's routines branch on their operands, which would turn a data
 * dependency into a control dependency. This is long division, with a mask in place of a branch. */
static const char division_routine[] = "\n.Ldivide: /* r1:r0 /= r3:r2 */\n"
                                       "    push {r4-r9}\n"
                                       "    mov r4,#0\n"
                                       "    mov r5,#0\n"
                                       "    mov r6,#64\n"
                                       "1:  adds r0,r0,r0\n"
                                       "    adcs r1,r1,r1\n"
                                       "    adcs r4,r4,r4\n"
                                       "    adc r5,r5,r5\n"
                                       "    subs r4,r4,r2\n"
                                       "    sbcs r5,r5,r3\n"
                                       "    sbc r7,r6,r6 /* -1 if the divisor did not fit */\n"
                                       "    and r8,r2,r7\n"
                                       "    and r9,r3,r7\n"
                                       "    adds r4,r4,r8\n"
                                       "    adc r5,r5,r9\n"
                                       "    add r7,r7,#1\n"
                                       "    orr r0,r0,r7\n"
                                       "    subs r6,r6,#1\n"
                                       "    bne 1b\n"
                                       "    pop {r4-r9}\n"
                                       "    bx lr\n";

static void register_name(Text *out, int32_t reg, ValueType type) {
    if (type_is_wide(type))
        text_printf(out, "r%d:", reg + 1);
    text_printf(out, "r%d", reg);
}

/* herd7 has no eor with an immediate. */
static bool is_immediate(Operator op, ValueType type, Value value) {
    if (type_is_wide(type) || op == OP_SECOND || op == OP_MUL || op == OP_DIV || op == OP_XOR)
        return false;
    if (op == OP_AND && __builtin_popcount((uint32_t)value) == 1) /* a byte, rotated */
        return true;
    return value <= LARGEST_IMMEDIATE && value >= (op == OP_ADD ? -LARGEST_IMMEDIATE : 0);
}

static void constant(Writer *writer, int32_t dest, ValueType type, Value value) {
    if (type_is_wide(type)) {
        constant(writer, dest, TYPE_I32, value_convert(value, TYPE_I32));
        constant(writer, dest + 1, TYPE_I32, value >> 32);
    } else if (value >= -LARGEST_IMMEDIATE && value <= LARGEST_IMMEDIATE) {
        asm_line(writer, "mov r%d,#%" PRId64, dest, value);
    } else if (writer->for_herd) { /* whose movt clears the lower half */
        constant(writer, dest, type, value & 0xff);
        for (int shift = 8; shift < 32; shift += 8)
            if (value >> shift & 0xff)
                asm_line(writer, "orr r%d,r%d,#%" PRId64, dest, dest,
                         value & INT64_C(0xff) << shift);
    } else {
        asm_line(writer, "movw r%d,#%" PRId64, dest, value & 0xffff);
        if (value >> 16)
            asm_line(writer, "movt r%d,#%" PRId64, dest, value >> 16 & 0xffff);
    }
}

static void copy(Writer *writer, int32_t dest, int32_t source) {
    if (dest != source)
        asm_line(writer, "mov r%d,r%d", dest, source);
}

static void convert(Writer *writer, int32_t dest, ValueType to, int32_t source, ValueType from) {
    if (conversion_extends(to, from) && !type_is_wide(to)) {
        asm_line(writer, "%cxt%s r%d,r%d", type_is_signed(to) ? 's' : 'u', arm_size_suffix(to),
                 dest, source);
        return;
    }
    copy(writer, dest, source);
    if (!type_is_wide(to))
        return;
    if (type_is_wide(from))
        copy(writer, dest + 1, source + 1);
    else if (type_is_signed(from))
        asm_line(writer, "asr r%d,r%d,#31", dest + 1, dest);
    else
        constant(writer, dest + 1, TYPE_U32, 0);
}

static void divide(Writer *writer, const Arithmetic *division) {
    convert(writer, FIRST, TYPE_U64, division->left, division->type);
    convert(writer, SECOND, TYPE_U64, division->right.reg, division->type);
    copy(writer, ADDRESS, LINK);
    asm_line(writer, "bl .Ldivide");
    copy(writer, LINK, ADDRESS);
    convert(writer, division->dest, division->type, FIRST, TYPE_U64);
    writer->calls_division = true;
}

static void multiply_wide(Writer *writer, int32_t dest, int32_t a, int32_t b) {
    asm_line(writer, "mul r12,r%d,r%d", a, b + 1);
    asm_line(writer, "mla r12,r%d,r%d,r12", a + 1, b);
    asm_line(writer, "umull r%d,r%d,r%d,r%d", dest, dest + 1, a, b);
    asm_line(writer, "add r%d,r%d,r12", dest + 1, dest + 1);
}

/* Shifts in place by r2; bits cross from the word `from` into the word `into`. A shift by a
 * register gives 0 for a count that is above 31 or negative, so no case needs a branch. */
static void shift_words(Writer *writer, const char *forwards, const char *backwards, int32_t from,
                        int32_t into) {
    asm_line(writer, "%s r%d,r%d,r2", forwards, into, into);
    asm_line(writer, "rsb r12,r2,#32");
    asm_line(writer, "orr r%d,r%d,r%d,%s r12", into, into, from, backwards);
    asm_line(writer, "sub r12,r2,#32");
    asm_line(writer, "orr r%d,r%d,r%d,%s r12", into, into, from, forwards);
    asm_line(writer, "%s r%d,r%d,r2", forwards, from, from);
}

static void flip_by_r3(Writer *writer, int32_t pair) {
    asm_line(writer, "eor r%d,r%d,r3", pair, pair);
    asm_line(writer, "eor r%d,r%d,r3", pair + 1, pair + 1);
}

static void shift_wide(Writer *writer, const Arithmetic *shift) {
    const int32_t low = shift->dest, high = low + 1;
    copy(writer, SECOND, shift->right.reg);
    convert(writer, low, TYPE_U64, shift->left, TYPE_U64);
    if (shift->op == OP_SHL) {
        shift_words(writer, "lsl", "lsr", low, high);
    } else if (!type_is_signed(shift->type)) {
        shift_words(writer, "lsr", "lsl", high, low);
    } else {
        asm_line(writer, "asr r3,r%d,#31", high);
        flip_by_r3(writer, low);
        shift_words(writer, "lsr", "lsl", high, low);
        flip_by_r3(writer, low);
    }
}

/* The dialect has `and` of two registers only with a condition, so this makes one that holds. */
static void and_for_herd(Writer *writer, const Arithmetic *both) {
    const bool first_is_free = both->left != FIRST && both->right.reg != FIRST;
    const int32_t unread = first_is_free ? FIRST : SECOND;
    asm_line(writer, "mov r%d,#0", unread);
    asm_line(writer, "cmp r%d,#0", unread);
    asm_line(writer, "andeq r%d,r%d,r%d", both->dest, both->left, both->right.reg);
}

/* The dialect has no right shift, so an equality's value has to come from the flags. A conditional
 * move carries no dependency, and the zero that is added to it does. */
static void equality_for_herd(Writer *writer, const Arithmetic *equality) {
    Arithmetic difference = *equality;
    difference.op = OP_SUB;
    difference.dest = FIRST;
    arm_binary(writer, &difference, 'r');
    asm_line(writer, "mov r2,#0");
    asm_line(writer, "cmp r0,#0");
    asm_line(writer, "mov%s r2,#1", arm_condition(equality->op, equality->type));
    asm_line(writer, "eor r0,r0,r0");
    asm_line(writer, "add r%d,r0,r2", equality->dest);
}

static void binary(Writer *writer, const Arithmetic *arithmetic) {
    static const char *const by_words[][2] = {[OP_ADD] = {"adds", "adc"},
                                              [OP_SUB] = {"subs", "sbc"},
                                              [OP_AND] = {"and", "and"},
                                              [OP_OR] = {"orr", "orr"},
                                              [OP_XOR] = {"eor", "eor"}};
    const Operator op = arithmetic->op;
    const int32_t dest = arithmetic->dest, a = arithmetic->left, b = arithmetic->right.reg;
    if (op == OP_DIV)
        divide(writer, arithmetic);
    else if (operator_compares(op))
        equality_for_herd(writer, arithmetic);
    else if (writer->for_herd && op == OP_AND && b != NO_REGISTER)
        and_for_herd(writer, arithmetic);
    else if (!type_is_wide(arithmetic->type))
        arm_binary(writer, arithmetic, 'r');
    else if (op == OP_MUL)
        multiply_wide(writer, dest, a, b);
    else if (op == OP_SHL || op == OP_SHR)
        shift_wide(writer, arithmetic);
    else
        for (int32_t word = 0; word < 2; word++)
            asm_line(writer, "%s r%d,r%d,r%d", by_words[op][word], dest + word, a + word, b + word);
}

/* `spare` may be overwritten, to reach a far displacement. Only private memory gets 64 bits here.
 */
static void transfer_plain(Writer *writer, const char *mnemonic, const Transfer *transfer,
                           int32_t spare) {
    const int32_t reg = transfer->value.reg;
    const char *size = arm_size_suffix(transfer->type);
    Memory memory = transfer->memory;
    if (memory.displacement > LARGEST_DISPLACEMENT) {
        asm_line(writer, "add r%d,r%d,#%u", spare, memory.base, memory.displacement & 0xff00);
        memory.base = spare;
        memory.displacement &= 0xff;
    }
    if (memory.offset != NO_REGISTER)
        asm_line(writer, "%s%s r%d,[r%d,r%d]", mnemonic, size, reg, memory.base, memory.offset);
    else if (memory.displacement > 0)
        asm_line(writer, "%s%s r%d,[r%d,#%u]", mnemonic, size, reg, memory.base,
                 memory.displacement);
    else
        asm_line(writer, "%s%s r%d,[r%d]", mnemonic, size, reg, memory.base);
    if (type_is_wide(transfer->type))
        asm_line(writer, "%s r%d,[r%d,#%u]", mnemonic, reg + 1, memory.base,
                 memory.displacement + 4);
}

static void load(Writer *writer, const Transfer *transfer) {
    const int32_t reg = transfer->value.reg, base = transfer->memory.base;
    if (!transfer->exclusive)
        transfer_plain(writer, "ldr", transfer, reg + type_is_wide(transfer->type));
    else if (type_is_wide(transfer->type))
        asm_line(writer, "ldrexd r%d,r%d,[r%d]", reg, reg + 1, base);
    else
        asm_line(writer, "ldrex%s r%d,[r%d]", arm_size_suffix(transfer->type), reg, base);
    if (transfer->type == TYPE_I8 || transfer->type == TYPE_I16)
        convert(writer, reg, transfer->type, reg, TYPE_U32);
}

static void store(Writer *writer, const Transfer *transfer) {
    const int32_t reg = transfer->value.reg, base = transfer->memory.base;
    if (!transfer->exclusive) {
        transfer_plain(writer, "str", transfer, SECOND);
        return;
    }
    if (type_is_wide(transfer->type))
        asm_line(writer, "strexd r2,r%d,r%d,[r%d]", reg, reg + 1, base);
    else
        asm_line(writer, "strex%s r2,r%d,[r%d]", arm_size_suffix(transfer->type), reg, base);
    asm_line(writer, "cmp r2,#0");
}

/* A subtraction over two words leaves no usable zero flag, so these compare the other way round. */
static bool swaps_operands(Operator op, ValueType type) {
    return type_is_wide(type) && (op == OP_GT || op == OP_LE);
}

static void compare(Writer *writer, const Arithmetic *comparison) {
    if (!type_is_wide(comparison->type)) {
        arm_compare(writer, comparison, 'r');
        return;
    }
    const bool swaps = swaps_operands(comparison->op, comparison->type);
    const int32_t a = swaps ? comparison->right.reg : comparison->left;
    const int32_t b = swaps ? comparison->left : comparison->right.reg;
    asm_line(writer, "cmp r%d,r%d", a, b);
    if (comparison->op == OP_EQ || comparison->op == OP_NE)
        asm_line(writer, "cmpeq r%d,r%d", a + 1, b + 1);
    else
        asm_line(writer, "sbcs r12,r%d,r%d", a + 1, b + 1);
}

static void branch(Writer *writer, Operator op, ValueType type, Label label) {
    if (swaps_operands(op, type))
        op = op == OP_GT ? OP_LT : OP_GE;
    asm_line(writer, "b%s %s", arm_condition(op, type), label.name);
}

static void move_stack(Writer *writer, const char *mnemonic, uint32_t bytes) {
    for (uint32_t mask = 0xff00; mask; mask >>= 8)
        if (bytes & mask)
            asm_line(writer, "%s sp,sp,#%u", mnemonic, bytes & mask);
}

static void enter(Writer *writer, const char *function, uint32_t frame_size) {
    text_printf(writer->out, "%s:\n", function);
    move_stack(writer, "sub", frame_size);
}

static void leave(Writer *writer, uint32_t frame_size) {
    move_stack(writer, "add", frame_size);
    asm_line(writer, "bx lr");
}

static const uint8_t pool[] = {4, 5, 6, 7, 8, 9, 10, 11};

const Isa arm32_isa = {
    .pointer = TYPE_U32,
    .first = FIRST,
    .second = SECOND,
    .address = ADDRESS,
    .offset = LINK,
    .status = 3,
    .stack = STACK,
    .argument = 0,
    .pool = pool,
    .pool_size = COUNT_OF(pool),
    .herd_spares = 1 << (FIRST + 1) | 1 << (SECOND + 1) | 1 << ADDRESS,
    .callee_saved = 0xff0 | 1 << LINK,
    .branch_reach = 1 << 23,
    .preamble = "    .syntax unified\n    .arch armv7-a\n    .arm\n",
    .division_routine = division_routine,
    .register_name = register_name,
    .is_immediate = is_immediate,
    .constant = constant,
    .convert = convert,
    .binary = binary,
    .load = load,
    .store = store,
    .compare = compare,
    .branch = branch,
    .jump = arm_jump,
    .enter = enter,
    .leave = leave,
};
