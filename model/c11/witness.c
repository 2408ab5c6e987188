#include "model/c11/witness.h"

#include <inttypes.h>

typedef struct Picture {
    Text *out;
    const Actions *actions;
    Execution *execution;
    const Trace *trace;
} Picture;

static const char *const kind_names[] = {
    [EVENT_READ] = "read", [EVENT_WRITE] = "write", [EVENT_FENCE] = "fence"};

void c11_print_access(Text *out, const Actions *actions, const Trace *trace, uint32_t event) {
    const Event *access = &trace->events[event];
    const Label *label = &actions->labels[event];
    text_printf(out, "the %s %s of %s in P%" PRIu32 " (line %" PRIu32 ")", order_name(label->order),
                kind_names[access->kind], trace->program->locations[access->location].name,
                access->thread, label->stmt->line);
}

/* Location names are identifiers with perhaps an index, so they need no quoting for Graphviz. */
static void print_event(const Picture *picture, uint32_t number) {
    const Event *event = &picture->trace->events[number];
    const Label *label = &picture->actions->labels[number];
    const StmtKind kind = label->stmt->kind;
    text_printf(picture->out, "e%" PRIu32 " line %" PRIu32 ": %s %s", number, label->stmt->line,
                order_name(label->order), kind_names[event->kind]);
    if (event->kind == EVENT_FENCE)
        return;
    text_printf(picture->out, " %s = ", picture->trace->program->locations[event->location].name);
    value_format(picture->out, execution_value(picture->execution, number),
                 label->stmt->address.type);
    if (kind == STMT_LOCK || kind == STMT_UNLOCK)
        text_append(picture->out, kind == STMT_LOCK ? " (lock)" : " (unlock)");
    else if (kind == STMT_CAS && event->kind == EVENT_READ && !event->paired)
        text_append(picture->out, " (failed compare-exchange)");
    else if (kind == STMT_RMW || kind == STMT_CAS)
        text_append(picture->out, " (read-modify-write)");
}

static bool starts_thread(const Trace *trace, uint32_t event) {
    return event == 0 || trace->events[event - 1].thread != trace->events[event].thread;
}

/* Without the edges that follow from two others. */
static const Relation *immediate(const Relation *order) {
    return relation_minus(order, SEQUENCE(order, order));
}

static void list_edges(const Picture *picture, const char *name, const Relation *relation) {
    text_printf(picture->out, "%s:", name);
    const char *separator = "";
    for (uint32_t from = 0; from < relation->size; from++)
        for (uint32_t to = 0; to < relation->size; to++)
            if (relation_has(relation, from, to)) {
                text_printf(picture->out, "%s e%" PRIu32 " -> e%" PRIu32, separator, from, to);
                separator = ",";
            }
    text_append(picture->out, *separator ? "\n" : " none\n");
}

static void print_text(const Picture *picture, const Orders *orders) {
    const Execution *x = picture->execution;
    const Event *events = picture->trace->events;
    for (uint32_t event = 0; event < picture->trace->event_count; event++) {
        if (starts_thread(picture->trace, event))
            text_printf(picture->out, "P%" PRIu32 "\n", events[event].thread);
        text_append(picture->out, "  ");
        print_event(picture, event);
        if (events[event].kind == EVENT_READ && x->source[event] == INITIAL_WRITE)
            text_append(picture->out, ", the initial value");
        else if (events[event].kind == EVENT_READ)
            text_printf(picture->out, ", from e%" PRIu32, x->source[event]);
        text_append_char(picture->out, '\n');
    }
    list_edges(picture, "Modification order", immediate(x->co));
    list_edges(picture, "Synchronises-with", orders->sw);
    text_append(picture->out,
                relation_acyclic(UNION(x->po, x->rf))
                    ? "The execution satisfies coherence, atomicity, SC and no-thin-air.\n"
                    : "The execution satisfies coherence, atomicity and SC. Sequenced-before and "
                      "reads-from form a cycle, which rc11 forbids.\n");
}

static void draw_edges(const Picture *picture, const char *style, const Relation *relation) {
    for (uint32_t from = 0; from < relation->size; from++)
        for (uint32_t to = 0; to < relation->size; to++)
            if (relation_has(relation, from, to))
                text_printf(picture->out, "  e%" PRIu32 " -> e%" PRIu32 " [%s];\n", from, to,
                            style);
}

#define ACROSS(name, colour)                                                                       \
    "label=" name ", color=" colour ", fontcolor=" colour ", constraint=false"

static void print_dot(const Picture *picture, const Orders *orders) {
    const Execution *x = picture->execution;
    const Trace *trace = picture->trace;
    text_append(picture->out, "digraph execution {\n  nodesep=0.9;\n  node [shape=box];\n");
    for (uint32_t event = 0; event < trace->event_count; event++) {
        const uint32_t thread = trace->events[event].thread;
        if (starts_thread(trace, event))
            text_printf(picture->out, "  subgraph cluster_%" PRIu32 " {\n    label=P%" PRIu32 ";\n",
                        thread, thread);
        text_printf(picture->out, "    e%" PRIu32 " [label=\"", event);
        print_event(picture, event);
        text_append(picture->out, "\"];\n");
        if (event + 1 == trace->event_count || starts_thread(trace, event + 1))
            text_append(picture->out, "  }\n");
    }
    const Relation *next_overwrite = relation_minus(x->fr, SEQUENCE(x->fr, x->co));
    draw_edges(picture, "label=sb", immediate(x->po));
    draw_edges(picture, ACROSS("rf", "red3"), x->rf);
    draw_edges(picture, ACROSS("mo", "blue3"), immediate(x->co));
    draw_edges(picture, ACROSS("rb", "darkorange3"), relation_minus(next_overwrite, x->rmw));
    draw_edges(picture, ACROSS("sw", "green4"), orders->sw);
    text_append(picture->out, "}\n");
}

void c11_print_execution(Text *out, const Actions *actions, const Orders *orders,
                         Execution *execution, WitnessFormat format) {
    const Picture picture = {out, actions, execution, execution->trace};
    if (format == WITNESS_DOT)
        print_dot(&picture, orders);
    else
        print_text(&picture, orders);
}
