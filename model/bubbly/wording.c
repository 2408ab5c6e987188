#include "model/bubbly/wording.h"

#include <inttypes.h>

#include "model/lang/outcome.h"

static const char *short_order(Order order) {
    static const char *const names[] = {
        [ORDER_PLAIN] = "na",    [ORDER_RELAXED] = "rlx",     [ORDER_ACQUIRE] = "acq",
        [ORDER_RELEASE] = "rel", [ORDER_ACQ_REL] = "acq_rel", [ORDER_SEQ_CST] = "sc"};
    return names[order];
}

void word_value(Text *out, const Program *program, uint32_t location, Value value) {
    value_format(out, value, program->variables[program->locations[location].variable].type);
}

static void word_access(Text *out, const Program *program, const Label *label,
                        const Branch *result) {
    const bool failed = label->kind == LABEL_CAS && result && !result->succeeded;
    const char *name = label->kind == LABEL_READ    ? "R"
                       : label->kind == LABEL_WRITE ? "W"
                       : failed                     ? "failed RMW"
                                                    : "RMW";
    text_printf(out, "%s %s %s", name, short_order(label_order(label, !failed)),
                program->locations[label->location].name);
    if (label->kind != LABEL_WRITE && !result)
        return;
    text_append_char(out, '=');
    word_value(out, program, label->location,
               label->kind == LABEL_WRITE ? label->value : result->value);
    if (label_is_rmw(label) && !failed) {
        text_append(out, "->");
        word_value(out, program, label->location, label_written(program, label, result->value));
    }
}

void word_action(Text *out, const Program *program, const Label *label, const Branch *result) {
    static const char *const others[] = {
        [LABEL_DONE] = "done",        [LABEL_END] = "end",   [LABEL_UNDEF] = "undef",
        [LABEL_BOUND] = "loop bound", [LABEL_DEAD] = "dead", [LABEL_CUT] = "..."};
    if (label->kind == LABEL_FENCE)
        text_printf(out, "fence %s", short_order(label->order));
    else if (label->kind == LABEL_LOCK || label->kind == LABEL_UNLOCK)
        text_printf(out, "%s %s", label->kind == LABEL_LOCK ? "lock" : "unlock",
                    program->locations[label->location].name);
    else if (label_accesses(label))
        word_access(out, program, label, result);
    else
        text_append(out, others[label->kind]);
}

void word_lines(Text *out, const Program *program, uint32_t thread, Copies copies) {
    uint32_t lines[MOST_COPIES_NAMED], count = 0;
    for (uint32_t i = 0; i < copies.count; i++) {
        lines[count] = program->threads[thread].statements[copies.pcs[i]].line;
        count += count == 0 || lines[count] != lines[count - 1];
    }
    text_append(out, count > 1 ? "lines" : "line");
    for (uint32_t i = 0; i < count; i++)
        text_printf(out, "%s %" PRIu32, i > 0 ? "," : "", lines[i]);
}

void word_event(Text *out, const Program *program, uint32_t thread, const Node *node,
                const Branch *branch) {
    word_action(out, program, node->head.label, branch);
    if (node->head.label->kind == LABEL_DEAD || node->head.label->kind == LABEL_CUT)
        return;
    text_append(out, " (");
    word_lines(out, program, thread, (Copies){1, {node->head.pc}});
    text_append_char(out, ')');
}
