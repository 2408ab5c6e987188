/* AArch64 at ARMv8.0, with the AAPCS64 calling convention. x18, x29 and x30 are not used. */
#include <inttypes.h>
#include <stdio.h>

#include "backends/emit/arm.h"

enum {
    FIRST = 16,
    SECOND = 17,
    STACK = 31,
    LARGEST_IMMEDIATE = 4095,
};

static char bank(ValueType type) {
    return type_is_wide(type) ? 'x' : 'w';
}

static void register_name(Text *out, int32_t reg, ValueType type) {
    text_printf(out, "%c%d", bank(type), reg);
}

static bool is_immediate(Operator op, ValueType type, Value value) {
    (void)type;
    if (op == OP_AND || op == OP_OR || op == OP_XOR) /* a run of low ones can always be encoded */
        return value > 0 && value <= INT32_MAX && (value & (value + 1)) == 0;
    return op != OP_SECOND && op != OP_MUL && op != OP_DIV && value <= LARGEST_IMMEDIATE &&
           value >= (op == OP_ADD ? -LARGEST_IMMEDIATE : 0);
}

static void constant(Writer *writer, int32_t dest, ValueType type, Value value) {
    const bool is_short = value >= -UINT16_MAX && value <= UINT16_MAX;
    asm_line(writer, "mov %c%d,#%" PRId64, bank(type), dest, is_short ? value : value & 0xffff);
    for (int shift = 16; !is_short && shift < (type_is_wide(type) ? 64 : 32); shift += 16)
        if (value >> shift & 0xffff)
            asm_line(writer, "movk %c%d,#%" PRId64 ",lsl #%d", bank(type), dest,
                     value >> shift & 0xffff, shift);
}

static void convert(Writer *writer, int32_t dest, ValueType to, int32_t source, ValueType from) {
    if (!conversion_extends(to, from)) {
        if (dest != source)
            asm_line(writer, "mov %c%d,%c%d", bank(to), dest, bank(to), source);
    } else if (!type_is_wide(to) && writer->for_herd) { /* it lacks the aliases below */
        const uint32_t bits = 8 * type_size(to);
        if (type_is_signed(to))
            asm_line(writer, "sbfm w%d,w%d,#0,#%u", dest, source, bits - 1);
        else
            asm_line(writer, "and w%d,w%d,#%u", dest, source, (1U << bits) - 1);
    } else if (!type_is_wide(to)) {
        asm_line(writer, "%cxt%s w%d,w%d", type_is_signed(to) ? 's' : 'u', arm_size_suffix(to),
                 dest, source);
    } else if (type_is_signed(from)) {
        asm_line(writer, "sxtw x%d,w%d", dest, source);
    } else {
        asm_line(writer, "mov w%d,w%d", dest, source);
    }
}

static void binary(Writer *writer, const Arithmetic *arithmetic) {
    const int32_t dest = arithmetic->dest;
    const bool is_herd_word = writer->for_herd && !type_is_wide(arithmetic->type);
    if (is_herd_word && arithmetic->op == OP_SHR && type_is_signed(arithmetic->type)) {
        /* herd7's asr takes its sign from bit 63 */
        convert(writer, FIRST, TYPE_I64, arithmetic->left, TYPE_I32);
        arm_binary(writer, &(Arithmetic){OP_SHR, TYPE_I64, FIRST, FIRST, arithmetic->right}, 'x');
        asm_line(writer, "mov w%d,w%d", dest, FIRST);
    } else if (is_herd_word && arithmetic->op == OP_MUL) {
        asm_line(writer, "smull x%d,w%d,w%d", dest, arithmetic->left,
                 arithmetic->right.reg); /* it has no mul */
        asm_line(writer, "mov w%d,w%d", dest, dest);
    } else {
        arm_binary(writer, arithmetic, bank(arithmetic->type));
    }
}

static void transfer_with(Writer *writer, const char *mnemonic, const Transfer *transfer) {
    const Memory *memory = &transfer->memory;
    char address[32];
    if (memory->offset != NO_REGISTER)
        snprintf(address, sizeof address, "x%d,x%d", memory->base, memory->offset);
    else if (memory->base == STACK)
        snprintf(address, sizeof address, "sp,#%u", memory->displacement);
    else if (memory->displacement > 0)
        snprintf(address, sizeof address, "x%d,#%u", memory->base, memory->displacement);
    else
        snprintf(address, sizeof address, "x%d", memory->base);
    const bool has_status = transfer->exclusive && mnemonic[0] == 's';
    asm_line(writer, "%s%s %s%c%d,[%s]", mnemonic, arm_size_suffix(transfer->type),
             has_status ? "w17," : "", bank(transfer->type), transfer->value.reg, address);
}

static void load(Writer *writer, const Transfer *transfer) {
    static const char *const mnemonics[2][2] = {{"ldr", "ldar"}, {"ldxr", "ldaxr"}};
    transfer_with(writer, mnemonics[transfer->exclusive][transfer->ordered], transfer);
    if (transfer->type == TYPE_I8 || transfer->type == TYPE_I16)
        convert(writer, transfer->value.reg, transfer->type, transfer->value.reg, TYPE_U32);
}

static void store(Writer *writer, const Transfer *transfer) {
    static const char *const mnemonics[2][2] = {{"str", "stlr"}, {"stxr", "stlxr"}};
    transfer_with(writer, mnemonics[transfer->exclusive][transfer->ordered], transfer);
    if (transfer->exclusive)
        asm_line(writer, "cmp w%d,#0", SECOND);
}

static void compare(Writer *writer, const Arithmetic *comparison) {
    arm_compare(writer, comparison, bank(comparison->type));
}

static void branch(Writer *writer, Operator op, ValueType type, Label label) {
    asm_line(writer, "b.%s %s", arm_condition(op, type), label.name);
}

static void move_stack(Writer *writer, const char *mnemonic, uint32_t bytes) {
    if (bytes > LARGEST_IMMEDIATE)
        asm_line(writer, "%s sp,sp,#%u,lsl #12", mnemonic, bytes >> 12);
    if (bytes & LARGEST_IMMEDIATE)
        asm_line(writer, "%s sp,sp,#%u", mnemonic, bytes & LARGEST_IMMEDIATE);
}

static void enter(Writer *writer, const char *function, uint32_t frame_size) {
    text_printf(writer->out, "%s:\n", function);
    move_stack(writer, "sub", frame_size);
}

static void leave(Writer *writer, uint32_t frame_size) {
    move_stack(writer, "add", frame_size);
    asm_line(writer, "ret");
}

static const uint8_t pool[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11,
                               12, 13, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28};

const Isa arm64_isa = {
    .pointer = TYPE_U64,
    .first = FIRST,
    .second = SECOND,
    .address = 15,
    .offset = 14,
    .status = 14,
    .stack = STACK,
    .argument = 0,
    .pool = pool,
    .pool_size = COUNT_OF(pool),
    .callee_saved = UINT32_MAX << 19,
    .branch_reach = 1 << 18,
    .preamble = "",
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
