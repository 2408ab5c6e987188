/* The assembly file of a test: for each thread, a function that runs it over a Batch. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "backends/cc/c_source.h"
#include "backends/emit/body.h"
#include "backends/emit/comment.h"
#include "backends/lower/builder.h"

/* A field of the Batch, whose address is in the address register. The target's pointers may not be
 * the size of ours. */
static Memory batch_field(const Body *body, size_t our_offset) {
    const uint32_t field = (uint32_t)(our_offset / sizeof(void *));
    return memory_at(body->isa->address, field * type_size(body->isa->pointer));
}

static void transfer_saved(Body *body, void (*transfer)(Writer *, const Transfer *)) {
    const Isa *isa = body->isa;
    Memory memory = memory_at(isa->stack, isa->frame_header);
    for (int32_t reg = 0; reg < 32; reg++)
        if (body->allocation.saved & 1U << reg) {
            transfer(&body->writer,
                     &(Transfer){isa->pointer, operand_register(reg), .memory = memory});
            memory.displacement += type_size(isa->pointer);
        }
}

static void read_batch(Body *body) {
    const Isa *isa = body->isa;
    Writer *writer = &body->writer;
    const Home *loop = body->allocation.loop;
    const Home count = {HOME_REGISTER, isa->pointer, .reg = isa->first};
    isa->convert(writer, isa->address, isa->pointer, isa->argument, isa->pointer);
    body_load(body, &loop[LOOP_CURSOR], batch_field(body, offsetof(Batch, offsets)));
    body_load(body, &count, batch_field(body, offsetof(Batch, count)));
    isa->binary(writer,
                &(Arithmetic){OP_SHL, isa->pointer, count.reg, count.reg, operand_constant(2)});
    const Operand start = operand_register(body_fetch(body, &loop[LOOP_CURSOR], isa->second));
    isa->binary(writer, &(Arithmetic){OP_ADD, isa->pointer, count.reg, count.reg, start});
    body_put(body, &loop[LOOP_END], count.reg);
    if (loop[LOOP_ROW].kind != HOME_NONE)
        body_load(body, &loop[LOOP_ROW], batch_field(body, offsetof(Batch, rows)));
    if (loop[LOOP_SPINS].kind != HOME_NONE)
        body_load(body, &loop[LOOP_SPINS], batch_field(body, offsetof(Batch, lock_spins)));
    for (uint32_t i = 0; i < body->code->program->variable_count; i++)
        if (body->allocation.bases[i].kind != HOME_NONE)
            body_load(body, &body->allocation.bases[i],
                      batch_field(body, offsetof(Batch, bases) + i * sizeof(void *)));
}

static void start_copy(Body *body) {
    const Isa *isa = body->isa;
    const Home *loop = body->allocation.loop;
    body_load(body, &(Home){HOME_REGISTER, TYPE_U32, .reg = isa->offset},
              memory_at(body_fetch(body, &loop[LOOP_CURSOR], isa->address), 0));
    if (loop[LOOP_SPINS].kind != HOME_NONE)
        body_put(body, &loop[LOOP_SPINS_LEFT], body_fetch(body, &loop[LOOP_SPINS], isa->first));
}

static void write_row(Body *body) {
    const Isa *isa = body->isa;
    const Program *program = body->code->program;
    const int32_t row = body_fetch(body, &body->allocation.loop[LOOP_ROW], isa->address);
    for (uint32_t i = 0; i < program->observed_count; i++) {
        if (body->row.offsets[i] == NOT_IN_ROW)
            continue;
        const Home *home = &body->allocation.registers[program->observed[i].index];
        const Operand value = operand_register(body_fetch(body, home, isa->first));
        isa->store(&body->writer,
                   &(Transfer){type_promoted(program->observed[i].type), value,
                               .memory = memory_at(row, (uint32_t)body->row.offsets[i])});
    }
    if (body->row.status != NOT_IN_ROW)
        body_report_status(body, THREAD_FINISHED);
}

static void finish_copy(Body *body, Label top) {
    const Isa *isa = body->isa;
    const Home *loop = body->allocation.loop;
    if (body->row.size > 0) {
        write_row(body);
        label_place(&body->writer, body->next_copy);
        body_add(body, &loop[LOOP_ROW], body->row.size);
    }
    body_add(body, &loop[LOOP_CURSOR], sizeof(uint32_t));
    Arithmetic more = {.op = OP_NE, .type = isa->pointer};
    more.left = body_fetch(body, &loop[LOOP_CURSOR], isa->first);
    more.right = operand_register(body_fetch(body, &loop[LOOP_END], isa->second));
    isa->compare(&body->writer, &more);
    body_branch(body, OP_NE, isa->pointer, top);
}

static void emit_function(Body *body) {
    Writer *writer = &body->writer;
    const Label top = label_new(writer);
    char name[32];
    snprintf(name, sizeof name, "fenceline_thread_%u", writer->thread);
    text_printf(writer->out, "\n    .type %s, %%function\n    .p2align 6\n", name);
    body->isa->enter(writer, name, body->allocation.frame_size);
    transfer_saved(body, body->isa->store);
    read_batch(body);
    comment_homes(writer, body->code->program, &body->allocation);
    text_append(writer->out, "    .p2align 5\n");
    label_place(writer, top);
    start_copy(body);
    body_emit(body);
    text_append(writer->out, "  /* report, and go on to the next copy */\n");
    finish_copy(body, top);
    transfer_saved(body, body->isa->load);
    body->isa->leave(writer, body->allocation.frame_size);
    body_emit_spins(body);
}

/* Returns whether the thread calls the division routine. */
static bool emit_thread(const Code *code, uint32_t thread, Text *out) {
    enum {
        PADDING = 16
    };
    Text text = {0};
    Body body;
    body_open(&body, code, thread, NULL, &text);
    emit_function(&body);
    if (body.writer.lines + PADDING > body.isa->branch_reach) {
        text_clear(&text);
        body.far = true;
        emit_function(&body);
    }
    text_append_bytes(out, text.bytes, text.length);
    text_free(&text);
    body_close(&body);
    return body.writer.calls_division;
}

static void emit_title(const Code *code, Text *out) {
    Text title = {0};
    text_printf(&title, "%s, compiled by Fenceline with %s for %s", code->program->name,
                code->backend->name, code->backend->target->name);
    comment_text(out, text_string(&title));
    text_free(&title);
}

void code_emit_source(const Code *code, Text *out) {
    emit_title(code, out);
    if (!code->threads) {
        c_emit_source(code->program, out);
        return;
    }
    const Isa *isa = isa_of(code->backend->target);
    bool calls_division = false;
    text_printf(out, "%s    .text\n", isa->preamble);
    for (uint32_t thread = 0; thread < code->program->thread_count; thread++)
        calls_division |= emit_thread(code, thread, out);
    if (calls_division)
        text_append(out, isa->division_routine);
    text_append(out,
                "\n    .data\n    .p2align 3\n    .globl fenceline_threads\nfenceline_threads:\n");
    for (uint32_t thread = 0; thread < code->program->thread_count; thread++)
        text_printf(out, "    .%ubyte fenceline_thread_%u\n", type_size(isa->pointer), thread);
    text_append(out, "    .section .note.GNU-stack, \"\", %progbits\n");
}

void code_emit_listing(const Code *code, Text *out) {
    for (uint32_t thread = 0; thread < code->program->thread_count; thread++) {
        text_printf(out, "P%u:\n", thread);
        if (!code->threads) {
            c_emit_statements(code->program, thread, out);
            continue;
        }
        Body body;
        body_open(&body, code, thread, NULL, out);
        comment_homes(&body.writer, code->program, &body.allocation);
        body_emit(&body);
        body_close(&body);
    }
}

void code_print_instruction(Text *out, const Code *code, uint32_t thread, uint32_t at) {
    Text lines = {0};
    Body body;
    body_open(&body, code, thread, NULL, &lines);
    body_emit_instruction(&body, at);
    body_close(&body);
    for (const char *line = text_string(&lines); *line;) {
        line += strspn(line, " ");
        const size_t length = strcspn(line, "\n");
        text_append_bytes(out, line, length);
        line += length + 1;
        text_append(out, *line ? "; " : "");
    }
    text_free(&lines);
}
