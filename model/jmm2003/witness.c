#include "model/jmm2003/witness.h"

#include <inttypes.h>

#include "model/history/draw.h"

enum {
    PROHIBITIONS_SHOWN = 8
};

/* Each read is shown with the first write in the order that it may have seen. */
static History with_sources(const History *history, const CausalOrder *order) {
    History shown = *history;
    FOR_EACH_ACCESS (read, history_of_kind(history, STMT_LOAD)) {
        const AccessSet sources = history_sources(history, read);
        uint32_t source = access_in(sources, INITIAL) ? INITIAL : NO_ACCESS;
        for (uint32_t i = 0; i < order->count && source == NO_ACCESS; i++)
            if (access_in(sources, order->accesses[i]))
                source = order->accesses[i];
        shown.accesses[read].source = source;
    }
    return shown;
}

static void list_actions(Text *out, const History *history, const CausalOrder *order) {
    for (uint32_t i = 0; i < order->count; i++) {
        text_printf(out, "%3" PRIu32 ". ", i + 1);
        draw_access(out, history, order->accesses[i]);
        draw_source(out, history, order->accesses[i]);
        text_append(out, access_in(order->supported, order->accesses[i]) ? " (*)\n" : "\n");
    }
}

void jmm_show_consistent(Inquiry *inquiry, const History *history) {
    CausalOrder order = {.count = history->count};
    for (uint32_t i = 0; i < history->count; i++)
        order.accesses[i] = (uint8_t)i;
    const History shown = with_sources(history, &order);
    if (inquiry->format == WITNESS_DOT) {
        draw_history(inquiry->witness, &shown, history_all(history),
                     (const char *[MAX_ACCESSES]){NULL});
        return;
    }
    text_append(inquiry->witness, "A consistent trace: no read happens before the write that it "
                                  "sees, and no write lies between them.\n");
    list_actions(inquiry->witness, &shown, &order);
}

static void summarise(Text *out, const Traces *traces, uint32_t trace) {
    History history;
    traces_history(traces, trace, &history);
    for (uint32_t t = 0; t < history.program->thread_count; t++) {
        text_printf(out, "%sP%" PRIu32 ":", t ? " | " : "", t);
        const char *separator = " ";
        for (uint32_t i = 0; i < history.count; i++)
            if (history.accesses[i].thread == t) {
                text_append(out, separator);
                draw_deed(out, &history, i);
                separator = ", ";
            }
    }
    text_append_char(out, '\n');
}

static void list_prohibited(Text *out, Prohibition *prohibition) {
    const Traces *traces = prohibition->traces;
    uint32_t count = 0, read = 0;
    text_append(out, "These executions are prohibited:\n");
    FOR_EACH_TRACE (trace, traces, prohibition->prohibited) {
        if (++count > PROHIBITIONS_SHOWN)
            continue;
        const uint32_t alternative = alternative_execution(prohibition, trace, &read);
        History history;
        traces_history(traces, trace, &history);
        text_append(out, "  ");
        summarise(out, traces, trace);
        text_append(out, "    at ");
        draw_place(out, &history, read);
        text_append(out, ", for the alternative ");
        summarise(out, traces, alternative);
    }
    if (count > PROHIBITIONS_SHOWN)
        text_printf(out, "  and %" PRIu32 " more\n", count - PROHIBITIONS_SHOWN);
}

static void draw_order(Text *out, const History *history, const CausalOrder *order) {
    Arena arena = {0};
    const char *remarks[MAX_ACCESSES] = {NULL};
    for (uint32_t i = 0; i < order->count; i++)
        remarks[order->accesses[i]] = arena_format(&arena, "causal order: %" PRIu32, i + 1);
    draw_history(out, history, history_all(history), remarks);
    arena_free(&arena);
}

void jmm_show_causal(Inquiry *inquiry, const History *history, const CausalOrder *order,
                     const Traces *traces, Prohibition *prohibition) {
    Text *out = inquiry->witness;
    const History shown = with_sources(history, order);
    if (inquiry->format == WITNESS_DOT) {
        draw_order(out, &shown, order);
        return;
    }
    text_append(out, "A causal order, in which each action is caused by those before it:\n");
    list_actions(out, &shown, order);
    if (order->supported) {
        text_printf(
            out,
            "(*) Some consistent traces rule it out, but no valid one with the same prefix.\n"
            "This valid trace allows it, and contains the first %" PRIu32 " actions:\n  ",
            order->prefix);
        summarise(out, traces, order->support);
    }
    if (prohibition)
        list_prohibited(out, prohibition);
}
