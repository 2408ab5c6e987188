#include "model/rao/witness.h"

#include <inttypes.h>

#include "model/history/draw.h"

static bool is_volatile(const Deriver *deriver, uint32_t step) {
    return !access_in(deriver->process.finals, step) &&
           history_stmt(&deriver->process.steps, step)->order == ORDER_SEQ_CST;
}

static const char *transformations(const Deriver *deriver, const Move *move) {
    static const char *const names[] = {[MOVE_LINK] = "LI",
                                        [MOVE_LINK_PHANTOM] = "DW, LI",
                                        [MOVE_LINK_GARBLED] = "DR, LI",
                                        [MOVE_REREAD] = "DR, LI",
                                        [MOVE_PROPAGATE] = "CO, PR, DX",
                                        [MOVE_PROPAGATE_PHANTOM] = "CO, PR, DW",
                                        [MOVE_AUGMENT] = "AU"};
    return move->kind == MOVE_LINK && is_volatile(deriver, move->step) ? "AU, CO"
                                                                       : names[move->kind];
}

static void describe_edge(Text *out, const Program *program, const Edge *edge) {
    const Thread *earlier = &program->threads[edge->earlier.thread];
    text_printf(out, "P%" PRIu32 ", up to line %" PRIu32 ", happens before P%" PRIu32,
                edge->earlier.thread, earlier->statements[edge->earlier.to - 1].line,
                edge->later.thread);
    if (edge->later.from > 0)
        text_printf(out, " from line %" PRIu32,
                    program->threads[edge->later.thread].statements[edge->later.from].line);
}

/* A write of the read's value that happens before it, and that IM drops to uncover an older one. */
static void describe_improvement(Text *out, const Deriver *deriver, const History *steps,
                                 uint32_t read) {
    const Access *it = &steps->accesses[read];
    FOR_EACH_ACCESS (write, it->before & deriver->process.writes) {
        const Access *hiding = &steps->accesses[write];
        if (hiding->silent && hiding->location == it->location &&
            access_in(hiding->before, it->source)) {
            text_append(out, "; IM drops ");
            draw_place(out, steps, write);
            text_append(out, ", which writes back what was read");
        }
    }
}

static void describe_move(Text *out, const Deriver *deriver, const History *steps,
                          const Move *move) {
    static const char *const tails[] = {
        [MOVE_LINK] = ", from ",
        [MOVE_LINK_PHANTOM] = ", from an extra write just before ",
        [MOVE_LINK_GARBLED] = ", computed from reads that disagree at ",
        [MOVE_REREAD] = ", computed from two reads that disagree, one of them from ",
        [MOVE_PROPAGATE] = " is in every SC execution, and becomes a step that reads nothing",
        [MOVE_PROPAGATE_PHANTOM] = " writes its variable in every SC execution"};
    if (move->kind == MOVE_AUGMENT) {
        describe_edge(out, steps->program, &move->edge);
        return;
    }
    (move->kind == MOVE_PROPAGATE_PHANTOM ? draw_place : draw_access)(out, steps, move->step);
    text_append(out, tails[move->kind]);
    if (steps->accesses[move->step].kind == STMT_LOAD) {
        draw_place(out, steps, steps->accesses[move->step].source);
        describe_improvement(out, deriver, steps, move->step);
    }
}

static void list_moves(Text *out, const Deriver *deriver, const Derivation *derivation,
                       const Value *outcome) {
    const History *steps = &derivation->steps;
    size_t number = 0;
    text_append(out, "A derivation of a completed execution:\n");
    for (; number < derivation->move_count; number++) {
        const Move *move = &deriver->moves.items[number];
        text_printf(out, "%3zu. %-11s", number + 1, transformations(deriver, move));
        describe_move(out, deriver, steps, move);
        text_append_char(out, '\n');
    }
    for (uint32_t i = 0; i < steps->program->outcome_width; i++) {
        const Observed *observed = &steps->program->observed[i];
        if (observed->thread < 0 ||
            outcome[i] == steps->registers[observed->thread][observed->index])
            continue;
        text_printf(out, "%3zu. %-11s", ++number, "DR, LI");
        draw_place(out, steps, access_first(deriver->process.register_needs[i] & derivation->torn));
        text_printf(out, " is read again and has changed, which leaves %s = ", observed->name);
        value_format(out, outcome[i], observed->type);
        text_append_char(out, '\n');
    }
    if (number == 0)
        text_append(out, "  No step reads, so the process is complete as it stands.\n");
}

static void draw_moves(Text *out, const Deriver *deriver, const Derivation *derivation) {
    const History *steps = &derivation->steps;
    Arena arena = {0};
    const char *remarks[MAX_ACCESSES] = {NULL};
    AccessSet shown = history_all(steps) & ~deriver->process.skipped;
    for (size_t i = 0; i < derivation->move_count; i++) {
        const Move *move = &deriver->moves.items[i];
        if (move->kind == MOVE_AUGMENT)
            continue;
        remarks[move->step] =
            arena_format(&arena, "%zu. %s", i + 1, transformations(deriver, move));
        const Access *step = &steps->accesses[move->step];
        if (step->kind == STMT_LOAD && step->source != INITIAL)
            shown |= access_bit(step->source);
    }
    History drawn = *steps;
    FOR_EACH_ACCESS (read, deriver->process.reads) {
        const Access *it = &steps->accesses[read];
        if (access_in(deriver->process.skipped, it->source)) {
            drawn.accesses[it->source].value = it->value;
            remarks[it->source] = "added by DX: its guard is false";
        }
    }
    draw_history(out, &drawn, shown, remarks);
    arena_free(&arena);
}

void rao_show_derivation(const Deriver *deriver, const Derivation *derivation,
                         const Value *outcome) {
    Text *out = deriver->inquiry->witness;
    if (deriver->inquiry->format == WITNESS_DOT)
        draw_moves(out, deriver, derivation);
    else
        list_moves(out, deriver, derivation, outcome);
}
