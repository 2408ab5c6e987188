#include "backends/emit/arm.h"

#include <inttypes.h>

const char *arm_size_suffix(ValueType type) {
    return type_size(type) == 1 ? "b" : type_size(type) == 2 ? "h" : "";
}

const char *arm_condition(Operator op, ValueType type) {
    static const char *const conditions[][2] = {
        [OP_EQ] = {"eq", "eq"}, [OP_NE] = {"ne", "ne"}, [OP_LT] = {"cc", "lt"},
        [OP_LE] = {"ls", "le"}, [OP_GT] = {"hi", "gt"}, [OP_GE] = {"cs", "ge"}};
    return conditions[op][type_is_signed(type)];
}

void arm_binary(Writer *writer, const Arithmetic *arithmetic, char bank) {
    static const char *const mnemonics[] = {
        [OP_ADD] = "add", [OP_SUB] = "sub", [OP_MUL] = "mul", [OP_DIV] = "udiv", [OP_AND] = "and",
        [OP_OR] = "orr",  [OP_XOR] = "eor", [OP_SHL] = "lsl", [OP_SHR] = "lsr"};
    Operand right = arithmetic->right;
    const char *mnemonic = mnemonics[arithmetic->op];
    if (arithmetic->op == OP_SHR && type_is_signed(arithmetic->type))
        mnemonic = "asr";
    if (arithmetic->op == OP_ADD && right.constant < 0) {
        mnemonic = "sub";
        right.constant = -right.constant;
    }
    if (right.reg != NO_REGISTER)
        asm_line(writer, "%s %c%d,%c%d,%c%d", mnemonic, bank, arithmetic->dest, bank,
                 arithmetic->left, bank, right.reg);
    else
        asm_line(writer, "%s %c%d,%c%d,#%" PRId64, mnemonic, bank, arithmetic->dest, bank,
                 arithmetic->left, right.constant);
}

void arm_compare(Writer *writer, const Arithmetic *comparison, char bank) {
    if (comparison->right.reg == NO_REGISTER)
        asm_line(writer, "cmp %c%d,#%" PRId64, bank, comparison->left, comparison->right.constant);
    else
        asm_line(writer, "cmp %c%d,%c%d", bank, comparison->left, bank, comparison->right.reg);
}

void arm_jump(Writer *writer, Label label) {
    asm_line(writer, "b %s", label.name);
}
