/* Labels hold only identifiers, numbers and punctuation that needs no quoting. */
#include "model/bubbly/draw.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/bubbly/wording.h"

enum {
    MOST_SIDE_BRANCHES = 3, /* of one read, besides the one that is taken */
    MOST_SIDE_EVENTS = 24   /* in a thread */
};

static const char EXECUTED[] = "fillcolor=\"#cfe2ff\"";
static const char MERGED[] = "fillcolor=\"#d1f0d1\"";
static const char NOT_TAKEN[] = "color=gray60, fontcolor=gray35";

typedef struct Drawing {
    const History *history;
    const Program *program;
    Text *out;
    uint32_t thread;
    uint32_t boxes, side_events;
    const Node **formed; /* for each executed event, its node in the induced configuration */
} Drawing;

static const ReadResult *find_result(const ReadResult *results, size_t count, uint32_t thread,
                                     uint32_t pc, const Value *value) {
    for (size_t i = 0; i < count; i++)
        if (results[i].thread == thread && results[i].pc == pc &&
            (!value || results[i].value == *value))
            return &results[i];
    return NULL;
}

static const ReadResult *result_taken(const Drawing *drawing, const Node *node) {
    const History *history = drawing->history;
    return find_result(history->taken.items, history->taken.count, drawing->thread, node->head.pc,
                       NULL);
}

/* The executed event that a node of the induced configuration forms; NULL if it was merged. */
static const ExecutedEvent *execution_of(const Drawing *drawing, const Node *node) {
    const History *history = drawing->history;
    const ReadResult *taken = result_taken(drawing, node);
    for (size_t i = 0; i < history->events.count; i++) {
        const ExecutedEvent *event = &history->events.items[i];
        if (event->thread != (int32_t)drawing->thread || drawing->formed[i] ||
            event->label->location != node->head.label->location ||
            (taken && taken->value != event->read))
            continue;
        for (uint32_t copy = 0; copy < event->copies.count; copy++)
            if (event->copies.pcs[copy] == node->head.pc)
                return event;
    }
    return NULL;
}

static uint32_t branch_taken(const Drawing *drawing, const Node *node, const ExecutedEvent *event) {
    const ReadResult *taken = result_taken(drawing, node);
    const Value value = taken ? taken->value : event ? event->read : 0;
    const bool succeeded = taken ? taken->succeeded : event && event->succeeded;
    for (uint32_t i = 0; i < node->count; i++)
        if (node->branches[i].value == value && node->branches[i].succeeded == succeeded)
            return i;
    return 0;
}

/* Opens a box below `parent`; the caller finishes its label and its attributes. */
static uint32_t open_box(Drawing *drawing, uint32_t parent, bool deordered) {
    const uint32_t box = ++drawing->boxes;
    if (parent)
        text_printf(drawing->out, "      s%" PRIu32 " -> s%" PRIu32 "%s;\n", parent, box,
                    deordered ? " [style=dashed, color=\"#0b57d0\"]" : "");
    text_printf(drawing->out, "      s%" PRIu32 " [label=\"", box);
    return box;
}

static void draw_structure(Drawing *drawing, const Node *node, uint32_t parent, bool taken);

static uint32_t draw_taken_event(Drawing *drawing, const Node *node, uint32_t branch,
                                 uint32_t parent, const ExecutedEvent *event) {
    Text *out = drawing->out;
    const uint32_t box = open_box(drawing, parent, event && event->early);
    word_event(out, drawing->program, drawing->thread, node,
               node_forks(node) ? &node->branches[branch] : NULL);
    if (node->head.any_value && node->head.label->kind != LABEL_LOCK)
        text_append(out, "\\nany value");
    if (event) {
        text_printf(out, "\\n%sstep %" PRIu32 "\", %s];\n", event->early ? "deordered, " : "",
                    event->number, EXECUTED);
        drawing->formed[event - drawing->history->events.items] = node;
    } else {
        text_printf(out, "\\nmerged\", %s];\n", MERGED);
    }
    draw_structure(drawing, node->branches[branch].child, box, true);
    return box;
}

static uint32_t draw_side_event(Drawing *drawing, const Node *node, uint32_t branch,
                                uint32_t parent) {
    const History *history = drawing->history;
    const uint32_t box = open_box(drawing, parent, false);
    if (++drawing->side_events > MOST_SIDE_EVENTS) {
        text_append(drawing->out, "...\", shape=plaintext];\n");
        return box;
    }
    const Branch *way = node->count > 0 ? &node->branches[branch] : NULL;
    const Branch *result = node_forks(node) ? way : NULL;
    const bool dead = result && find_result(history->dead.items, history->dead.count,
                                            drawing->thread, node->head.pc, &result->value);
    word_event(drawing->out, drawing->program, drawing->thread, node, result);
    text_printf(drawing->out, "%s\", %s];\n", dead ? "\\n&dagger; speculated dead" : "", NOT_TAKEN);
    if (way)
        draw_structure(drawing, way->child, box, false);
    return box;
}

static void draw_structure(Drawing *drawing, const Node *node, uint32_t parent, bool taken) {
    if (node->count == 0) {
        if (node->head.label->kind != LABEL_END)
            draw_side_event(drawing, node, 0, parent);
        return;
    }
    const ExecutedEvent *event = taken ? execution_of(drawing, node) : NULL;
    const uint32_t chosen = taken ? branch_taken(drawing, node, event) : node->count;
    for (uint32_t i = 0, sides = 0, previous = 0; i < node->count; i++) {
        if (i != chosen && sides++ >= MOST_SIDE_BRANCHES)
            continue;
        const uint32_t box = i == chosen ? draw_taken_event(drawing, node, i, parent, event)
                                         : draw_side_event(drawing, node, i, parent);
        if (previous)
            text_printf(drawing->out,
                        "      {rank=same; s%" PRIu32 " -> s%" PRIu32
                        " [dir=none, style=dotted, penwidth=2, color=\"#c5221f\"]}\n",
                        previous, box);
        previous = box;
    }
}

static void draw_structures(Drawing *drawing) {
    const Engine *engine = drawing->history->engine;
    text_append(drawing->out,
                "  subgraph cluster_structures {\n    label=\"Event structures. Shaded: "
                "the induced configuration. Dotted: conflict.\";\n");
    /* Graphviz puts the last of unconnected clusters on the left. */
    for (uint32_t t = drawing->program->thread_count; t-- > 0;) {
        drawing->thread = t;
        drawing->side_events = 0;
        text_printf(drawing->out,
                    "    subgraph cluster_structure%" PRIu32 " {\n      label=\"P%" PRIu32 "\";\n",
                    t, t);
        draw_structure(drawing, engine_position_in(engine, &engine->start, t)->tree, 0, true);
        text_append(drawing->out, "    }\n");
    }
    text_append(drawing->out, "  }\n");
}

/* Orders a thread's events by program order. */
static uint64_t rank_of(const Drawing *drawing, int32_t event) {
    const Node *node = drawing->formed[event];
    const uint64_t pc = node ? node->head.pc : drawing->history->events.items[event].copies.pcs[0];
    return pc << 32 | (uint32_t)event;
}

/* The thread's first event after `previous`, or NO_EVENT. */
static int32_t next_event(const Drawing *drawing, uint32_t thread, int32_t previous) {
    int32_t next = NO_EVENT;
    for (int32_t i = 0; i < (int32_t)drawing->history->events.count; i++)
        if (drawing->history->events.items[i].thread == (int32_t)thread &&
            (previous == NO_EVENT || rank_of(drawing, i) > rank_of(drawing, previous)) &&
            (next == NO_EVENT || rank_of(drawing, i) < rank_of(drawing, next)))
            next = i;
    return next;
}

static void draw_executed(const Drawing *drawing, uint32_t thread) {
    const History *history = drawing->history;
    Text *out = drawing->out;
    text_printf(out,
                "    subgraph cluster_thread%" PRIu32
                " {\n      labelloc=t;\n      label=\"P%" PRIu32 "\";\n",
                thread, thread);
    for (int32_t previous = NO_EVENT, at; (at = next_event(drawing, thread, previous)) != NO_EVENT;
         previous = at) {
        const ExecutedEvent *event = &history->events.items[at];
        const bool ghost = event->early && !event->succeeded && !drawing->formed[at] &&
                           history->engine->extent == EXTENT_WHOLE;
        text_printf(out, "      e%" PRId32 " [label=\"", at);
        word_action(out, drawing->program, event->label,
                    &(Branch){.value = event->read, .succeeded = event->succeeded});
        text_append(out, "\\n");
        word_lines(out, drawing->program, thread, event->copies);
        text_printf(out, ", step %" PRIu32 "%s%s\", %s];\n", event->number,
                    event->source != NO_EVENT && history->events.items[event->source].thread < 0
                        ? "\\nreads the initial value"
                        : "",
                    ghost ? "\\nin a branch not taken" : "", ghost ? NOT_TAKEN : EXECUTED);
        if (previous != NO_EVENT)
            text_printf(out, "      e%" PRId32 " -> e%" PRId32 " [weight=10];\n", previous, at);
    }
    text_append(out, "    }\n");
}

static void draw_relation(const Drawing *drawing, int32_t from, int32_t to, const char *name,
                          const char *colour) {
    if (from != NO_EVENT && drawing->history->events.items[from].thread >= 0)
        text_printf(drawing->out,
                    "    e%" PRId32 " -> e%" PRId32
                    " [tooltip=\"%s\", color=\"%s\", constraint=false];\n",
                    from, to, name, colour);
}

static void draw_execution(const Drawing *drawing) {
    const History *history = drawing->history;
    text_append(
        drawing->out,
        "  subgraph cluster_execution {\n    labelloc=b;\n    label=\"Execution. Red: reads-from. "
        "Brown: coherence.\";\n");
    for (uint32_t t = drawing->program->thread_count; t-- > 0;)
        draw_executed(drawing, t);
    for (size_t i = 0; i < history->events.count; i++)
        draw_relation(drawing, history->events.items[i].source, (int32_t)i, "reads-from",
                      "#c5221f");
    for (uint32_t x = 0; x < drawing->program->location_count; x++) {
        const int32_t *order = history->coherence[x].events.items;
        for (size_t i = 1; i < history->coherence[x].events.count; i++)
            draw_relation(drawing, order[i - 1], order[i], "coherence", "#8a5a00");
    }
    text_append(drawing->out, "  }\n");
}

void history_draw(const History *history, Text *out) {
    Drawing drawing = {.history = history,
                       .program = history->engine->program,
                       .out = out,
                       .formed = xcalloc(history->events.count + 1, sizeof(const Node *))};
    text_append(out,
                "digraph witness {\n"
                "  graph [fontname=Helvetica, color=gray70, nodesep=0.4, pack=16, "
                "packmode=array_u1];\n"
                "  node [fontname=Helvetica, fontsize=11, shape=box, style=\"rounded,filled\", "
                "fillcolor=white];\n"
                "  edge [fontname=Helvetica, fontsize=11];\n");
    draw_structures(&drawing);
    draw_execution(&drawing);
    text_append(out, "}\n");
    free(drawing.formed);
}
