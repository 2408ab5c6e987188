#include "backends/emit/comment.h"

#include "model/lang/print.h"

enum {
    LONGEST_COMMENT = 160
};

void comment_text(Text *out, const char *text) {
    text_append(out, "/* ");
    size_t at = 0;
    for (; text[at] && at < LONGEST_COMMENT; at++) {
        const char here = text[at], next = text[at + 1];
        text_append_char(out, (char)(here >= ' ' && here <= '~' ? here : '.'));
        if ((here == '*' && next == '/') || (here == '/' && next == '*') ||
            (here == '?' && next == '?'))
            text_append_char(out, ' ');
    }
    text_append(out, text[at] ? "... */\n" : " */\n");
}

static void finish_comment(Writer *writer, Text *text) {
    text_append(writer->out, "  ");
    comment_text(writer->out, text_string(text));
    text_free(text);
}

void comment_statement(Writer *writer, const Program *program, const Stmt *stmt) {
    Text text = {0};
    text_printf(&text, "line %u: ", stmt->line);
    print_stmt(&text, program, &program->threads[writer->thread], stmt);
    finish_comment(writer, &text);
}

static void describe_home(Text *text, const Isa *isa, const char *prefix, const char *name,
                          const Home *home) {
    if (home->kind != HOME_REGISTER)
        return;
    text_printf(text, ", %s%s in ", prefix, name);
    isa->register_name(text, home->reg, home->type);
}

void comment_homes(Writer *writer, const Program *program, const Allocation *allocation) {
    const Isa *isa = isa_of(writer->target);
    Text text = {0};
    text_append(&text, "the copy's offset in ");
    isa->register_name(&text, isa->offset, isa->pointer);
    for (uint32_t i = 0; i < program->variable_count; i++)
        describe_home(&text, isa, "&", program->variables[i].name, &allocation->bases[i]);
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        if (observed->thread == (int32_t)writer->thread)
            describe_home(&text, isa, "", observed->name, &allocation->registers[observed->index]);
    }
    finish_comment(writer, &text);
}
