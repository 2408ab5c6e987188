/* 64-bit Power, with the ELFv2 calling convention when little-endian and ELFv1 when big-endian.
 * r0 means zero in an address, r2 is the TOC pointer and r13 the thread pointer: none is used. */
#include <inttypes.h>

#include "backends/emit/isa.h"

enum {
    FIRST = 11,
    SECOND = 12,
    LARGEST_MULLI_SHIFT = 14,
};

/* The assembler takes bare numbers for registers, and herd7 takes names. Defining each name as its
 * number lets both read the same text. */
static const char preamble[] =
    "    .machine power8\n"
    "    .irp n,0,1,3,4,5,6,7,8,9,10,11,12,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
    "    .set r\\n, \\n\n"
    "    .endr\n";

static void register_name(Text *out, int32_t reg, ValueType type) {
    (void)type;
    text_printf(out, "r%d", reg);
}

static bool compares_unsigned(Operator op, ValueType type) {
    return !type_is_signed(type) && op != OP_EQ && op != OP_NE;
}

static bool is_immediate(Operator op, ValueType type, Value value) {
    if (op == OP_SECOND || op == OP_DIV)
        return false;
    const bool extends_sign =
        op == OP_ADD || op == OP_MUL || (operator_compares(op) && !compares_unsigned(op, type));
    return value >= (extends_sign ? INT16_MIN : 0) && value <= INT16_MAX;
}

static void or_halfword(Writer *writer, const char *mnemonic, int32_t reg, Value bits) {
    if (bits & 0xffff)
        asm_line(writer, "%s r%d,r%d,%" PRId64, mnemonic, reg, reg, bits & 0xffff);
}

/* The dialect's only shift is rlwinm, which herd7 7.57 rotates by one bit too many. */
static void shift_left_for_herd(Writer *writer, int32_t dest, int32_t source, int32_t count) {
    const int32_t step = count < LARGEST_MULLI_SHIFT ? count : LARGEST_MULLI_SHIFT;
    asm_line(writer, "mulli r%d,r%d,%d", dest, source, 1 << step);
    if (count > step)
        shift_left_for_herd(writer, dest, dest, count - step);
}

static void constant(Writer *writer, int32_t dest, ValueType type, Value value) {
    if (value >= INT16_MIN && value <= INT16_MAX) {
        asm_line(writer, "li r%d,%" PRId64, dest, value);
        return;
    }
    if (value >= INT32_MIN && value <= INT32_MAX) {
        asm_line(writer, "lis r%d,%" PRId64, dest, value >> 16);
    } else if (writer->for_herd) { /* it has no sldi or oris */
        constant(writer, dest, type, value >> 16);
        shift_left_for_herd(writer, dest, dest, 16);
    } else {
        constant(writer, dest, type, value >> 32);
        asm_line(writer, "sldi r%d,r%d,32", dest, dest);
        or_halfword(writer, "oris", dest, value >> 16);
    }
    or_halfword(writer, "ori", dest, value);
}

static char size_letter(ValueType type) {
    return "bhwd"[__builtin_ctz(type_size(type))];
}

static void convert(Writer *writer, int32_t dest, ValueType to, int32_t source, ValueType from) {
    const ValueType narrow = !type_is_wide(to) ? to : type_is_signed(from) ? TYPE_I32 : TYPE_U32;
    if (!conversion_extends(to, from)) {
        if (dest != source)
            asm_line(writer, "mr r%d,r%d", dest, source);
    } else if (type_is_signed(narrow)) {
        asm_line(writer, "exts%c r%d,r%d", size_letter(narrow), dest, source);
    } else {
        asm_line(writer, "clrldi r%d,r%d,%u", dest, source, 64 - 8 * type_size(narrow));
    }
}

/* An exact division, by -2^count because 2^31 does not fit. */
static void shift_right_for_herd(Writer *writer, const Arithmetic *shift) {
    const int32_t dest = shift->dest, count = (int32_t)shift->right.constant;
    asm_line(writer, "extsw r%d,r%d", dest, shift->left);
    if (count == 0)
        return;
    constant(writer, SECOND, TYPE_I32, -(INT64_C(1) << count));
    asm_line(writer, "and r%d,r%d,r%d", dest, dest, SECOND);
    asm_line(writer, "divw r%d,r%d,r%d", dest, dest, SECOND);
    asm_line(writer, "mulli r%d,r%d,-1", dest, dest);
    if (!type_is_signed(shift->type))
        asm_line(writer, "clrldi r%d,r%d,%d", dest, dest, 32 + count);
}

static void binary(Writer *writer, const Arithmetic *arithmetic) {
    typedef const char *const Mnemonics[2][2]; /* by [is wide][has an immediate] */
    static Mnemonics shift_signed = {{"sraw", "srawi"}, {"srad", "sradi"}};
    static Mnemonics mnemonics[] = {
        [OP_ADD] = {{"add", "addi"}, {"add", "addi"}},
        [OP_SUB] = {{"sub"}, {"sub"}},
        [OP_MUL] = {{"mullw", "mulli"}, {"mulld", "mulli"}},
        [OP_DIV] = {{"divwu"}, {"divdu"}},
        [OP_AND] = {{"and", "andi."}, {"and", "andi."}},
        [OP_OR] = {{"or", "ori"}, {"or", "ori"}},
        [OP_XOR] = {{"xor", "xori"}, {"xor", "xori"}},
        [OP_SHL] = {{"slw", "slwi"}, {"sld", "sldi"}},
        [OP_SHR] = {{"srw", "srwi"}, {"srd", "srdi"}},
    };
    const Operator op = arithmetic->op;
    const bool wide = type_is_wide(arithmetic->type),
               immediate = arithmetic->right.reg == NO_REGISTER;
    const bool keeps_sign = op == OP_SHR && type_is_signed(arithmetic->type);
    const int32_t dest = arithmetic->dest, left = arithmetic->left;
    const int32_t right = immediate ? (int32_t)arithmetic->right.constant : arithmetic->right.reg;
    if (writer->for_herd && immediate && op == OP_SHL)
        shift_left_for_herd(writer, dest, left, right);
    else if (writer->for_herd && immediate && op == OP_SHR && !wide)
        shift_right_for_herd(writer, arithmetic);
    else
        asm_line(writer, "%s r%d,r%d,%s%d",
                 (keeps_sign ? shift_signed : mnemonics[op])[wide][immediate], dest, left,
                 immediate ? "" : "r", right);
}

static void transfer_with(Writer *writer, const char *plain, const char *exclusive,
                          const Transfer *transfer) {
    const Memory *memory = &transfer->memory;
    const int32_t reg = transfer->value.reg;
    if (memory->offset != NO_REGISTER)
        asm_line(writer, "%s%s r%d,r%d,r%d", transfer->exclusive ? exclusive : plain,
                 transfer->exclusive ? "" : "x", reg, memory->base, memory->offset);
    else if (transfer->exclusive)
        asm_line(writer, "%s r%d,r0,r%d", exclusive, reg, memory->base);
    else
        asm_line(writer, "%s r%d,%u(r%d)", plain, reg, memory->displacement, memory->base);
}

static void load(Writer *writer, const Transfer *transfer) {
    static const char *const plain[] = {"lbz", "lhz", "lwz", "ld"};
    static const char *const exclusive[] = {"lbarx", "lharx", "lwarx", "ldarx"};
    const int size = __builtin_ctz(type_size(transfer->type));
    transfer_with(writer, plain[size], exclusive[size], transfer);
    if (transfer->type == TYPE_I8 || transfer->type == TYPE_I16)
        convert(writer, transfer->value.reg, transfer->type, transfer->value.reg, TYPE_U32);
}

static void store(Writer *writer, const Transfer *transfer) {
    static const char *const plain[] = {"stb", "sth", "stw", "std"};
    static const char *const exclusive[] = {"stbcx.", "sthcx.", "stwcx.", "stdcx."};
    const int size = __builtin_ctz(type_size(transfer->type));
    transfer_with(writer, plain[size], exclusive[size], transfer);
}

/* herd7's cmpw compares all 64 bits, whatever the upper ones hold. */
static int32_t extend_for_herd(Writer *writer, int32_t scratch, int32_t reg) {
    if (reg == NO_REGISTER)
        return reg;
    asm_line(writer, "extsw r%d,r%d", scratch, reg);
    return scratch;
}

static void compare(Writer *writer, const Arithmetic *comparison) {
    const char *logical = compares_unsigned(comparison->op, comparison->type) ? "l" : "";
    const char size = size_letter(comparison->type);
    int32_t left = comparison->left, right = comparison->right.reg;
    if (writer->for_herd && !*logical && left != right) {
        left = extend_for_herd(writer, FIRST, left);
        right = extend_for_herd(writer, SECOND, right);
    }
    if (right == NO_REGISTER)
        asm_line(writer, "cmp%s%ci r%d,%" PRId64, logical, size, left, comparison->right.constant);
    else
        asm_line(writer, "cmp%s%c r%d,r%d", logical, size, left, right);
}

static void branch(Writer *writer, Operator op, ValueType type, Label label) {
    static const char *const conditions[] = {[OP_EQ] = "eq", [OP_NE] = "ne", [OP_LT] = "lt",
                                             [OP_LE] = "le", [OP_GT] = "gt", [OP_GE] = "ge"};
    (void)type;
    asm_line(writer, "b%s %s", conditions[op], label.name);
}

static void jump(Writer *writer, Label label) {
    asm_line(writer, "b %s", label.name);
}

/* Under ELFv1 a function's name is that of its descriptor: entry point, TOC base, environment. */
static void enter(Writer *writer, const char *function, uint32_t frame_size) {
    if (writer->target->big_endian)
        text_printf(writer->out,
                    "    .pushsection .opd, \"aw\"\n    .p2align 3\n"
                    "%s:\n    .8byte .L.%s, .TOC.@tocbase, 0\n    .popsection\n.L.%s:\n",
                    function, function, function);
    else
        text_printf(writer->out, "    .abiversion 2\n%s:\n", function);
    if (frame_size > 0)
        asm_line(writer, "stdu r1,-%u(r1)", frame_size);
}

static void leave(Writer *writer, uint32_t frame_size) {
    if (frame_size > 0)
        asm_line(writer, "addi r1,r1,%u", frame_size);
    asm_line(writer, "blr");
}

static const uint8_t pool[] = {3,  4,  5,  6,  7,  8,  14, 15, 16, 17, 18, 19,
                               20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

const Isa power_isa = {
    .pointer = TYPE_U64,
    .first = FIRST,
    .second = SECOND,
    .address = 10,
    .offset = 9,
    .status = 9,
    .stack = 1,
    .argument = 3,
    .pool = pool,
    .pool_size = COUNT_OF(pool),
    .callee_saved = UINT32_MAX << 14,
    .frame_header = 48,
    .branch_reach = 1 << 13,
    .exclusives_add = true,
    .preamble = preamble,
    .register_name = register_name,
    .is_immediate = is_immediate,
    .constant = constant,
    .convert = convert,
    .binary = binary,
    .load = load,
    .store = store,
    .compare = compare,
    .branch = branch,
    .jump = jump,
    .enter = enter,
    .leave = leave,
};
