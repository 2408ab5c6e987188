#include "backends/emit/isa.h"

#include <stdio.h>

const Isa *isa_of(const Target *target) {
    static const Isa *const isas[] = {[ARCH_X86] = &x86_isa,
                                      [ARCH_POWER] = &power_isa,
                                      [ARCH_ARM64] = &arm64_isa,
                                      [ARCH_ARM32] = &arm32_isa};
    return isas[target->architecture];
}

void asm_line(Writer *writer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_append(writer->out, "    ");
    text_vprintf(writer->out, format, arguments);
    text_append_char(writer->out, '\n');
    va_end(arguments);
    writer->lines++;
}

Label label_new(Writer *writer) {
    Label label;
    snprintf(label.name, sizeof label.name, writer->for_herd ? "LC%ux%u" : ".L%u_%u",
             writer->thread, writer->labels++);
    return label;
}

void label_place(Writer *writer, Label label) {
    text_printf(writer->out, "%s:\n", label.name);
}

Value register_bits(Value constant, ValueType type) {
    return value_convert(value_convert(constant, type), type_is_wide(type) ? TYPE_I64 : TYPE_I32);
}
