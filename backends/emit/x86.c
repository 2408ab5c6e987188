/* x86-64, in AT&T syntax, with the System V calling convention. */
#include <inttypes.h>
#include <stdio.h>

#include "backends/emit/isa.h"

enum {
    RAX,
    RCX,
    RDX,
    RBX,
    RSP,
    RBP,
    RSI,
    RDI,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15
};

typedef struct Spelling {
    char text[64];
} Spelling;

static const char *name(int32_t reg, uint32_t size) {
    static const char *const names[][4] = {
        {"%al", "%ax", "%eax", "%rax"},      {"%cl", "%cx", "%ecx", "%rcx"},
        {"%dl", "%dx", "%edx", "%rdx"},      {"%bl", "%bx", "%ebx", "%rbx"},
        {"%spl", "%sp", "%esp", "%rsp"},     {"%bpl", "%bp", "%ebp", "%rbp"},
        {"%sil", "%si", "%esi", "%rsi"},     {"%dil", "%di", "%edi", "%rdi"},
        {"%r8b", "%r8w", "%r8d", "%r8"},     {"%r9b", "%r9w", "%r9d", "%r9"},
        {"%r10b", "%r10w", "%r10d", "%r10"}, {"%r11b", "%r11w", "%r11d", "%r11"},
        {"%r12b", "%r12w", "%r12d", "%r12"}, {"%r13b", "%r13w", "%r13d", "%r13"},
        {"%r14b", "%r14w", "%r14d", "%r14"}, {"%r15b", "%r15w", "%r15d", "%r15"}};
    return names[reg][__builtin_ctz(size)];
}

static char suffix(uint32_t size) {
    return "bwlq"[__builtin_ctz(size)];
}

static uint32_t held_size(ValueType type) {
    return type_is_wide(type) ? 8 : 4;
}

static Spelling spell_operand(Operand operand, uint32_t size) {
    Spelling spelling;
    if (operand.reg == NO_REGISTER)
        snprintf(spelling.text, sizeof spelling.text, "$%" PRId64, operand.constant);
    else
        snprintf(spelling.text, sizeof spelling.text, "%s", name(operand.reg, size));
    return spelling;
}

static Spelling spell_memory(Memory memory) {
    Spelling spelling;
    const bool has_offset = !memory.symbol && memory.offset != NO_REGISTER;
    snprintf(spelling.text, sizeof spelling.text, "%.0u(%s%s%s)", memory.displacement,
             memory.symbol ? memory.symbol : name(memory.base, 8), has_offset ? "," : "",
             has_offset ? name(memory.offset, 8) : "");
    return spelling;
}

static void register_name(Text *out, int32_t reg, ValueType type) {
    text_append(out, name(reg, held_size(type)));
}

static bool is_immediate(Operator op, ValueType type, Value constant) {
    (void)type;
    return op != OP_DIV && constant >= INT32_MIN && constant <= INT32_MAX;
}

static void constant(Writer *writer, int32_t dest, ValueType type, Value value) {
    const uint32_t size = held_size(type);
    asm_line(writer, "mov%c $%" PRId64 ",%s", suffix(size), value, name(dest, size));
}

static void copy(Writer *writer, int32_t dest, int32_t source, uint32_t size) {
    if (dest != source)
        asm_line(writer, "mov%c %s,%s", suffix(size), name(source, size), name(dest, size));
}

/* From a register or memory. */
static void extend(Writer *writer, int32_t dest, ValueType narrow, const char *source) {
    asm_line(writer, "mov%c%cl %s,%s", type_is_signed(narrow) ? 's' : 'z',
             suffix(type_size(narrow)), source, name(dest, 4));
}

/* The dialect has no movz or movs. This extends a register's low bits in place. */
static void extend_for_herd(Writer *writer, int32_t reg, ValueType narrow) {
    const int sign = 1 << (8 * type_size(narrow) - 1);
    asm_line(writer, "and $%d,%s", 2 * sign - 1, name(reg, 4));
    if (type_is_signed(narrow)) {
        asm_line(writer, "xorl $%d,%s", sign, name(reg, 4));
        asm_line(writer, "addl $%d,%s", -sign, name(reg, 4));
    }
}

static void convert(Writer *writer, int32_t dest, ValueType to, int32_t source, ValueType from) {
    if (!conversion_extends(to, from)) {
        copy(writer, dest, source, held_size(to));
    } else if (!type_is_wide(to) && writer->for_herd) {
        copy(writer, dest, source, 4);
        extend_for_herd(writer, dest, to);
    } else if (!type_is_wide(to)) {
        extend(writer, dest, to, name(source, type_size(to)));
    } else if (type_is_signed(from)) {
        asm_line(writer, "movslq %s,%s", name(source, 4), name(dest, 8));
    } else {
        asm_line(writer, "movl %s,%s", name(source, 4), name(dest, 4));
    }
}

static const char *condition(Operator op, ValueType type) {
    static const char *const conditions[][2] = {
        [OP_EQ] = {"e", "e"},   [OP_NE] = {"ne", "ne"}, [OP_LT] = {"b", "l"},
        [OP_LE] = {"be", "le"}, [OP_GT] = {"a", "g"},   [OP_GE] = {"ae", "ge"}};
    return conditions[op][type_is_signed(type)];
}

static void compare(Writer *writer, const Arithmetic *comparison) {
    const uint32_t size = type_size(comparison->type);
    Operand right = comparison->right;
    if (writer->for_herd && right.constant < 0) { /* it would not cut the immediate to size */
        constant(writer, RCX, comparison->type, right.constant);
        right.reg = RCX;
    }
    asm_line(writer, "cmp%c %s,%s", suffix(size), spell_operand(right, size).text,
             name(comparison->left, size));
}

static void jump(Writer *writer, Label label) {
    asm_line(writer, "jmp %s", label.name);
}

static void branch(Writer *writer, Operator op, ValueType type, Label label) {
    if (writer->for_herd && (op == OP_LT || op == OP_GT)) { /* it has only their opposites */
        const Label not_taken = label_new(writer);
        branch(writer, op == OP_LT ? OP_GE : OP_LE, type, not_taken);
        jump(writer, label);
        label_place(writer, not_taken);
    } else {
        asm_line(writer, "j%s %s", condition(op, type), label.name);
    }
}

static void set_if(Writer *writer, const Arithmetic *binary) {
    compare(writer, binary);
    if (writer->for_herd) {
        const Label done = label_new(writer);
        constant(writer, binary->dest, binary->type, 1);
        branch(writer, binary->op, binary->type, done);
        constant(writer, binary->dest, binary->type, 0);
        label_place(writer, done);
    } else {
        asm_line(writer, "set%s %%al", condition(binary->op, binary->type));
        extend(writer, binary->dest, TYPE_U8, "%al");
    }
}

static void divide(Writer *writer, const Arithmetic *binary) {
    const uint32_t size = type_size(binary->type);
    copy(writer, RAX, binary->left, size);
    constant(writer, RDX, TYPE_U32, 0);
    asm_line(writer, "div%c %s", suffix(size), name(binary->right.reg, size));
    copy(writer, binary->dest, RAX, size);
}

static void two_address(Writer *writer, const Arithmetic *binary) {
    static const char *const mnemonics[] = {
        [OP_ADD] = "add", [OP_SUB] = "sub", [OP_MUL] = "imul", [OP_AND] = "and",
        [OP_OR] = "or",   [OP_XOR] = "xor", [OP_SHL] = "shl",  [OP_SHR] = "shr"};
    const Operator op = binary->op;
    const uint32_t size = type_size(binary->type);
    Spelling right = spell_operand(binary->right, size);
    if ((op == OP_SHL || op == OP_SHR) && binary->right.reg != NO_REGISTER) {
        copy(writer, RCX, binary->right.reg, 4);
        right = (Spelling){"%cl"};
    }
    copy(writer, binary->dest, binary->left, size);
    const bool has_suffix = !writer->for_herd || (op != OP_AND && op != OP_SHL);
    asm_line(writer, "%s%.*s %s,%s",
             op == OP_SHR && type_is_signed(binary->type) ? "sar" : mnemonics[op], has_suffix,
             size == 8 ? "q" : "l", right.text, name(binary->dest, size));
}

/* The dialect has no sub, but a - b is ~(~a + b). */
static void subtract_for_herd(Writer *writer, const Arithmetic *binary) {
    const Arithmetic invert = {OP_XOR, binary->type, binary->dest, binary->dest, {NO_REGISTER, -1}};
    copy(writer, RCX, binary->right.reg, type_size(binary->type));
    copy(writer, binary->dest, binary->left, type_size(binary->type));
    two_address(writer, &invert);
    two_address(writer, &(Arithmetic){OP_ADD, binary->type, binary->dest, binary->dest, {RCX, 0}});
    two_address(writer, &invert);
}

/* The dialect has no imul. This is long multiplication, with a turn for each bit up to the right
 * operand's highest, since herd7 takes minutes over all 32 in line. It borrows the status. */
static void multiply_for_herd(Writer *writer, const Arithmetic *binary) {
    static const char *const turn[] = {
        "movl %ecx,%edx", "and %esi,%edx",  "xorl %edx,%ecx", "xorl $-1,%edx", "addl $1,%edx",
        "and %ebp,%edx",  "addl %edx,%eax", "shl $1,%ebp",    "shl $1,%esi",   "cmpl $0,%ecx"};
    const Label again = label_new(writer);
    copy(writer, RBP, binary->left, 4);
    copy(writer, RCX, binary->right.reg, 4);
    constant(writer, RAX, TYPE_I32, 0);
    constant(writer, RSI, TYPE_I32, 1);
    label_place(writer, again);
    for (size_t i = 0; i < COUNT_OF(turn); i++)
        asm_line(writer, "%s", turn[i]);
    branch(writer, OP_NE, TYPE_I32, again);
    constant(writer, RSI, TYPE_I32, THREAD_FINISHED);
    copy(writer, binary->dest, RAX, 4);
}

static void binary(Writer *writer, const Arithmetic *arithmetic) {
    if (operator_compares(arithmetic->op))
        set_if(writer, arithmetic);
    else if (arithmetic->op == OP_DIV)
        divide(writer, arithmetic);
    else if (arithmetic->op == OP_SUB && writer->for_herd)
        subtract_for_herd(writer, arithmetic);
    else if (arithmetic->op == OP_MUL && writer->for_herd && !type_is_wide(arithmetic->type))
        multiply_for_herd(writer, arithmetic);
    else
        two_address(writer, arithmetic);
}

static void load(Writer *writer, const Transfer *transfer) {
    const uint32_t size = type_size(transfer->type);
    const Spelling memory = spell_memory(transfer->memory);
    const int32_t reg = transfer->value.reg;
    if (size < 4 && !writer->for_herd) {
        extend(writer, reg, transfer->type, memory.text);
        return;
    }
    asm_line(writer, "mov%c %s,%s", suffix(size), memory.text, name(reg, size));
    if (size < 4)
        extend_for_herd(writer, reg, transfer->type);
}

static void write_memory(Writer *writer, const char *mnemonic, const Transfer *transfer) {
    const uint32_t size = type_size(transfer->type);
    asm_line(writer, "%s%c %s,%s", mnemonic, suffix(size),
             spell_operand(transfer->value, size).text, spell_memory(transfer->memory).text);
}

static void store(Writer *writer, const Transfer *transfer) {
    write_memory(writer, "mov", transfer);
}

/* The dialect has this one instruction's operands the other way round. */
static void compare_exchange_for_herd(Writer *writer, const Transfer *transfer, int32_t written) {
    const uint32_t size = type_size(transfer->type);
    asm_line(writer, "lock cmpxchg%c %s,%s", suffix(size), spell_memory(transfer->memory).text,
             name(written, size));
}

/* The dialect has no xadd. This loop has the same behaviours. */
static void fetch_add_for_herd(Writer *writer, const Transfer *transfer) {
    const uint32_t size = held_size(transfer->type);
    const Label retry = label_new(writer);
    copy(writer, RBP, RAX, size);
    label_place(writer, retry);
    load(writer, transfer);
    copy(writer, RCX, RAX, size);
    asm_line(writer, "add%c %s,%s", suffix(size), name(RBP, size), name(RCX, size));
    compare_exchange_for_herd(writer, transfer, RCX);
    branch(writer, OP_NE, transfer->type, retry);
}

static void locked(Writer *writer, const Instruction *instruction, const Transfer *transfer) {
    const bool compares = instruction->kind == INSN_LOCKED_CAS;
    /* herd7 lets a narrow add carry into the next byte. */
    const bool can_add = !writer->for_herd || type_size(transfer->type) >= 4;
    if (!compares && instruction->op == OP_SECOND)
        write_memory(writer, "xchg", transfer);
    else if (!compares && can_add && instruction->source->reg == NO_REGISTER)
        write_memory(writer, "lock add", transfer);
    else if (!writer->for_herd)
        write_memory(writer, compares ? "lock cmpxchg" : "lock xadd", transfer);
    else if (compares)
        compare_exchange_for_herd(writer, transfer, transfer->value.reg);
    else
        fetch_add_for_herd(writer, transfer);
}

static void enter(Writer *writer, const char *function, uint32_t frame_size) {
    text_printf(writer->out, "%s:\n", function);
    if (frame_size > 0)
        asm_line(writer, "subq $%u,%%rsp", frame_size);
}

static void leave(Writer *writer, uint32_t frame_size) {
    if (frame_size > 0)
        asm_line(writer, "addq $%u,%%rsp", frame_size);
    asm_line(writer, "ret");
}

/* RBP is kept for the sequences that stand in for xadd and imul. */
static const uint8_t pool[] = {RDI, R8, R9, R10, R11, RBX, R12, R13, R14, R15};

const Isa x86_isa = {
    .pointer = TYPE_U64,
    .first = RAX,
    .second = RCX,
    .address = RDX,
    .offset = RSI,
    .status = RSI,
    .stack = RSP,
    .argument = RDI,
    .pool = pool,
    .pool_size = COUNT_OF(pool),
    .callee_saved = 1 << RBX | 1 << R12 | 1 << R13 | 1 << R14 | 1 << R15,
    .branch_reach = UINT32_MAX,
    .adds_displacement = true,
    .exclusives_add = true,
    .preamble = "",
    .register_name = register_name,
    .is_immediate = is_immediate,
    .constant = constant,
    .convert = convert,
    .binary = binary,
    .load = load,
    .store = store,
    .locked = locked,
    .compare = compare,
    .branch = branch,
    .jump = jump,
    .enter = enter,
    .leave = leave,
};
