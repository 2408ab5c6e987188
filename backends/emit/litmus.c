/* A compiled test in the assembly dialects of herd7 and litmus7. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backends/emit/body.h"
#include "backends/lower/herd.h"
#include "model/lang/features.h"
#include "model/lang/outcome.h"

typedef struct Dialect {
    const char *name;
    const char *instructions; /* patterns for those that both tools run, between bars */
} Dialect;

static const Dialect dialects[] = {
    [ARCH_X86] = {"X86_64",
                  "mov[bwlq] *|add[lq] *|or[lq] *|xor[lq] *|and *|shl $*|cmp[lq] *|xchg? *|"
                  "lock cmpxchg? *|lock add? *|jmp *|je *|jne *|jle *|jge *|mfence"},
    [ARCH_POWER] = {"PPC",
                    "li *|lis *|mr *|add *|addi *|sub *|mullw *|mulli *|and *|andi. *|or *|ori *|"
                    "xor *|xori *|divw *|clrldi *|extsw *|cmpw *|cmpwi *|cmplwi *|b *|b?? *|"
                    "l[bhw]z *|ld *|st[bhwd] *|lwarx *|stwcx. *|*sync|eieio"},
    [ARCH_ARM64] = {"AArch64",
                    "mov *|movk *|sbfm *|add *|sub *|and *|orr *|eor *|ls[lr] *|asr *|smull "
                    "*|sxtw *|cmp *|b *|b.* *|ld* *|st* *|dmb *|isb"},
    [ARCH_ARM32] =
        {"ARM",
         "mov *|moveq *|movne *|add *|sub *|eor *|and *#*|andeq *|orr *#*|cmp *|b *|beq *|bne *|"
         "ldr *|str *|ldrex *|strex *|dmb *|isb"},
};

typedef struct Export {
    const Code *code;
    const Program *program;
    const Dialect *dialect;
    Label symbols[MAX_LOCATIONS];
    Label observed[MAX_OBSERVED];
    Text init, statuses;
    Text columns[MAX_THREADS];
} Export;

static bool dialect_has(const Dialect *dialect, const char *instruction) {
    for (const char *at = dialect->instructions; *at;) {
        char pattern[32];
        const size_t length = strcspn(at, "|");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, at);
        if (fnmatch(pattern, instruction, 0) == 0)
            return true;
        at += length + (at[length] == '|');
    }
    return false;
}

/* Longer names may be keywords or registers in a dialect, or clash in the C that litmus7 writes.
 * So may `b`, the branch. */
static Label symbol_of(const Program *program, uint32_t variable) {
    const char *name = program->variables[variable].name;
    Label symbol;
    if (islower((unsigned char)name[0]) && name[0] != 'b' && name[1] == '\0')
        snprintf(symbol.name, sizeof symbol.name, "%s", name);
    else
        snprintf(symbol.name, sizeof symbol.name, "var%u", variable);
    return symbol;
}

static const char *c_type(ValueType type) {
    static const char *const names[] = {
        [TYPE_I32] = "int",      [TYPE_U32] = "uint32_t", [TYPE_I64] = "int64_t",
        [TYPE_U64] = "uint64_t", [TYPE_I8] = "int8_t",    [TYPE_U8] = "uint8_t",
        [TYPE_I16] = "int16_t",  [TYPE_U16] = "uint16_t"};
    return names[type];
}

static void declare_variable(Export *export, uint32_t number) {
    const Variable *variable = &export->program->variables[number];
    export->symbols[number] = symbol_of(export->program, number);
    text_printf(&export->init, "%s %s", c_type(variable->type), export->symbols[number].name);
    if (variable->is_array)
        text_printf(&export->init, "[%u]", variable->cells);
    text_append(&export->init, variable->is_array ? "={" : "=");
    for (uint32_t cell = 0; cell < variable->cells; cell++) {
        text_append(&export->init, cell ? "," : "");
        value_format(&export->init,
                     export->program->locations[variable->first_location + cell].initial,
                     variable->type);
    }
    text_append(&export->init, variable->is_array ? "};\n" : ";\n");
}

static Label register_label(const Body *body, int32_t reg) {
    const Architecture architecture = body->writer.target->architecture;
    Text name = {0};
    body->isa->register_name(&name, reg, body->isa->pointer);
    if (architecture == ARCH_ARM64 || architecture == ARCH_ARM32)
        name.bytes[0] = (char)toupper((unsigned char)name.bytes[0]);
    Label label;
    snprintf(label.name, sizeof label.name, "%u:%s", body->writer.thread,
             name.bytes + (name.bytes[0] == '%'));
    text_free(&name);
    return label;
}

static void declare_registers(Export *export, const Body *body) {
    const Program *program = export->program;
    for (uint32_t i = 0; i < program->variable_count; i++)
        if (body->allocation.bases[i].kind == HOME_REGISTER)
            text_printf(&export->init, "%s=%s;\n",
                        register_label(body, body->allocation.bases[i].reg).name,
                        export->symbols[i].name);
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread != (int32_t)body->writer.thread)
            continue;
        export->observed[i] = register_label(body, body->allocation.registers[observed->index].reg);
        text_printf(&export->init, "%s %s;\n", c_type(observed->type), export->observed[i].name);
    }
}

static void write_column(Export *export, Body *body) {
    if (body->row.status != NOT_IN_ROW) {
        body_report_status(body, THREAD_FINISHED);
        text_printf(&export->statuses, "%s%s=0", export->statuses.length ? " /\\ " : "",
                    register_label(body, body->isa->status).name);
    }
    body_emit(body);
    if (body->row.status != NOT_IN_ROW)
        label_place(&body->writer, body->next_copy);
}

/* Takes the next line off `rest`, without its indentation. */
static void take_line(const char **rest, Text *line) {
    *rest += strspn(*rest, " ");
    const size_t length = strcspn(*rest, "\n");
    text_clear(line);
    text_append_bytes(line, *rest, length);
    *rest += length + ((*rest)[length] == '\n');
}

static bool check_column(const Export *export, uint32_t thread, Error *error) {
    Text line = {0};
    bool ok = true;
    for (const char *rest = text_string(&export->columns[thread]); ok && *rest;) {
        take_line(&rest, &line);
        ok = line.bytes[line.length - 1] == ':' || dialect_has(export->dialect, line.bytes) ||
             FAIL(error, "P%u needs \"%s\"", thread, line.bytes);
    }
    text_free(&line);
    return ok;
}

static bool has_value_wider_than_a_register(const Body *body) {
    for (size_t reg = 0; reg < body->thread->registers.count; reg++)
        if (body->allocation.registers[reg].kind != HOME_NONE &&
            type_size(body->thread->registers.items[reg]) > type_size(body->isa->pointer))
            return true;
    return false;
}

static bool export_thread(Export *export, uint32_t thread, Error *error) {
    Body body;
    body_open(&body, export->code, thread, export->symbols, &export->columns[thread]);
    const bool fits =
        (!body.allocation.spills ||
         FAIL(error, "P%u needs more registers than there are", thread)) &&
        (!has_value_wider_than_a_register(&body) || FAIL(error, "P%u needs 64-bit values", thread));
    if (fits) {
        declare_registers(export, &body);
        write_column(export, &body);
    }
    body_close(&body);
    return fits && check_column(export, thread, error);
}

static void name_locations(Export *export) {
    const Program *program = export->program;
    for (uint32_t i = 0; i < program->observed_count; i++) {
        if (program->observed[i].thread >= 0)
            continue;
        const uint32_t location = program->observed[i].index,
                       number = program->locations[location].variable;
        const Variable *variable = &program->variables[number];
        const Label symbol = export->symbols[number];
        export->observed[i] = symbol;
        if (variable->is_array)
            snprintf(export->observed[i].name, sizeof(Label), "%.16s[%u]", symbol.name,
                     location - variable->first_location);
    }
}

static void write_header(const Export *export, Text *out) {
    const Program *program = export->program;
    text_printf(out, "%s ", export->dialect->name);
    for (const char *at = program->name; *at; at++)
        text_append_char(out,
                         (char)(isalnum((unsigned char)*at) || strchr("+-._", *at) ? *at : '_'));
    if (program_features(program) & FEATURE_MIXED_SIZE)
        text_append(out, "\nVariant=mixed");
    text_append(out, "\nGenerator=Fenceline\nNames=");
    for (uint32_t i = 0; i < program->outcome_width; i++)
        text_printf(out, "%s%s->%s", i ? " " : "", export->observed[i].name,
                    program->observed[i].name);
    text_printf(out, "\n{\n%s}\n", text_string(&export->init));
}

static void write_table(const Export *export, Text *out) {
    enum {
        WIDTH = 24
    };
    const uint32_t threads = export->program->thread_count;
    const char *rests[MAX_THREADS];
    Text line = {0};
    for (uint32_t t = 0; t < threads; t++) {
        rests[t] = text_string(&export->columns[t]);
        text_printf(out, " P%-*u %s", WIDTH - 1, t, t + 1 < threads ? "|" : ";\n");
    }
    for (bool more = true; more;) {
        more = false;
        for (uint32_t t = 0; t < threads; t++) {
            take_line(&rests[t], &line);
            text_printf(out, " %-*s %s", WIDTH, text_string(&line), t + 1 < threads ? "|" : ";\n");
            more |= *rests[t] != '\0';
        }
    }
    text_free(&line);
}

static void write_prop(const Export *export, const Prop *prop, Text *out) {
    switch (prop->kind) {
    case PROP_TRUE:
    case PROP_FALSE:
        text_append(out, prop->kind == PROP_TRUE ? "true" : "false");
        break;
    case PROP_IS:
        text_printf(out, "%s=", export->observed[prop->observed].name);
        value_format(out, prop->value, export->program->observed[prop->observed].type);
        break;
    case PROP_SAME:
        text_printf(out, "%s=%s", export->observed[prop->observed].name,
                    export->observed[prop->other].name);
        break;
    case PROP_NOT:
        text_append(out, "not (");
        write_prop(export, prop->left, out);
        text_append_char(out, ')');
        break;
    case PROP_AND:
    case PROP_OR:
        text_append(out, prop->kind == PROP_OR ? "(" : "");
        write_prop(export, prop->left, out);
        text_append(out, prop->kind == PROP_OR ? " \\/ " : " /\\ ");
        write_prop(export, prop->right, out);
        text_append(out, prop->kind == PROP_OR ? ")" : "");
        break;
    }
}

/* A thread that ends early gives no outcome, so the filter also asks that all have finished. */
static void write_conditions(const Export *export, Text *out) {
    static const char *const quantifiers[] = {[QUANTIFIER_NONE] = "forall",
                                              [QUANTIFIER_EXISTS] = "exists",
                                              [QUANTIFIER_NOT_EXISTS] = "~exists",
                                              [QUANTIFIER_FORALL] = "forall"};
    const Program *program = export->program;
    text_append(out, "locations [");
    for (uint32_t i = 0; i < program->outcome_width; i++)
        text_printf(out, "%s%s;", i ? " " : "", export->observed[i].name);
    text_append(out, "]\n");
    if (program->filter || export->statuses.length > 0) {
        text_printf(out, "filter (%s", text_string(&export->statuses));
        if (program->filter) {
            text_append(out, export->statuses.length > 0 ? " /\\ " : "");
            write_prop(export, program->filter, out);
        }
        text_append(out, ")\n");
    }
    text_printf(out, "%s (", quantifiers[program->quantifier]);
    write_prop(export, program->condition, out);
    text_append(out, ")\n");
}

static bool export_code(const Code *code, Text *out, Error *error) {
    const Program *program = code->program;
    const Target *target = code->backend->target;
    if (target->architecture == ARCH_POWER && !target->big_endian &&
        (program_features(program) & FEATURE_MIXED_SIZE))
        return FAIL(
            error, "the PPC litmus dialect is big-endian, so a mixed-size test needs target ppc64");
    Export *export = xcalloc(1, sizeof *export);
    export->code = code;
    export->program = program;
    export->dialect = &dialects[target->architecture];
    for (uint32_t number = 0; number < program->variable_count; number++)
        declare_variable(export, number);
    name_locations(export);
    bool ok = true;
    for (uint32_t thread = 0; ok && thread < program->thread_count; thread++)
        ok = export_thread(export, thread, error);
    if (ok) {
        write_header(export, out);
        write_table(export, out);
        write_conditions(export, out);
    } else {
        error_set(error, "the %s litmus dialect cannot express this test: %s",
                  export->dialect->name, error->message);
    }
    for (uint32_t thread = 0; thread < program->thread_count; thread++)
        text_free(&export->columns[thread]);
    text_free(&export->init);
    text_free(&export->statuses);
    free(export);
    return ok;
}

bool code_emit_litmus(const Code *code, Text *out, Error *error) {
    if (!code->threads)
        return FAIL(
            error,
            "back end \"cc\" has no litmus file, since the compiler chooses its instructions");
    Code *restated = herd_compile(code->backend, code->program, error);
    const bool ok = restated && export_code(restated, out, error);
    code_free(restated);
    return ok;
}
