/* Each stretch of the cycle that stays on one location gets a location of its own. Its writes store
 * 1, 2, 3... and each read expects the write before it, or 0. The condition fixes every read and
 * each location's last write. A stretch thus runs forwards in coherence from its first access to
 * its last, every other edge is program order, and no interleaving can satisfy the condition. */
#include "harness/generate/litmus.h"

#include <stdlib.h>

#include "harness/generate/edge.h"

static const char location_names[MAX_CYCLE + 1] = "xyzabcdefghijklmnopqstuv";

typedef struct Plan {
    const Cycle *cycle;
    uint32_t location[MAX_CYCLE]; /* of each access */
    int value[MAX_CYCLE];         /* that it writes or expects */
    int writes[MAX_CYCLE];        /* to each location */
} Plan;

/* The edge before which a stretch ends. With one location, that is an edge of program order which
 * the test then tries to contradict; between two reads, if there is one. */
static uint32_t find_cut(const Cycle *cycle) {
    uint32_t cut = 0;
    int best = 0;
    for (uint32_t i = 0; i < cycle->size; i++) {
        const Edge *edge = &cycle->edges[i];
        const int merit = edge->changes_location                                  ? 3
                          : edge->kind == EDGE_EXTERNAL || edge->kind == EDGE_RMW ? 0
                          : edge->from.direction == edge->to.direction            ? 2
                                                                                  : 1;
        if (merit >= best) {
            best = merit;
            cut = i;
        }
    }
    return cut;
}

static Plan make_plan(const Cycle *cycle) {
    Plan plan = {.cycle = cycle};
    const uint32_t cut = find_cut(cycle);
    uint32_t location = 0;
    for (uint32_t step = 1; step <= cycle->size; step++) {
        const uint32_t i = (cut + step) % cycle->size;
        plan.writes[location] += cycle->edges[i].from.direction == WRITE;
        plan.location[i] = location;
        plan.value[i] = plan.writes[location];
        location += cycle->edges[i].changes_location;
    }
    return plan;
}

/* A thread while it is being written. A register is numbered by the reads before it. */
typedef struct Writer {
    Text *out;
    const Plan *plan;
    int depth, reads;
} Writer;

static void start_line(const Writer *writer) {
    text_printf(writer->out, "%*s", 2 * writer->depth, "");
}

static void write_ordering(Writer *writer, uint32_t access) {
    const Edge *edge = &writer->plan->cycle->edges[access];
    if (edge->kind == EDGE_FENCE) {
        start_line(writer);
        text_printf(writer->out, "atomic_thread_fence(memory_order_%s);\n",
                    order_name(edge->fence));
    } else if (edge->kind == EDGE_CTRL) {
        start_line(writer);
        text_printf(writer->out, "if (r%d == %d) {\n", writer->reads - 1,
                    writer->plan->value[access]);
        writer->depth++;
    }
}

/* The value really depends on the read, so that no model or compiler may drop the dependency. */
static void write_dependent_value(const Writer *writer, uint32_t access) {
    const int difference = writer->plan->value[access] - writer->plan->value[access - 1];
    text_printf(writer->out, ", r%d", writer->reads - 1);
    if (difference != 0)
        text_printf(writer->out, " %c %d", difference > 0 ? '+' : '-', abs(difference));
}

static Order rmw_order(const Edge *edge) {
    if (edge->from.order == ORDER_ACQUIRE && edge->to.order == ORDER_RELEASE)
        return ORDER_ACQ_REL;
    return edge->from.order == ORDER_RELAXED ? edge->to.order : edge->from.order;
}

static void write_access(Writer *writer, uint32_t access) {
    const Plan *plan = writer->plan;
    const Edge *edge = &plan->cycle->edges[access];
    const EdgeKind arrival = cycle_edge(plan->cycle, access + plan->cycle->size - 1)->kind;
    const bool reads = edge->from.direction == READ, exchanges = edge->kind == EDGE_RMW;
    if (arrival == EDGE_RMW)
        return;
    Text *out = writer->out;
    start_line(writer);
    if (reads)
        text_printf(out, "int r%d = ", writer->reads);
    text_printf(out, "atomic_%s_explicit(%c",
                exchanges ? "exchange"
                : reads   ? "load"
                          : "store",
                location_names[plan->location[access]]);
    if (arrival == EDGE_ADDR)
        text_printf(out, " + (r%d ^ r%d)", writer->reads - 1, writer->reads - 1);
    if (arrival == EDGE_DATA)
        write_dependent_value(writer, access);
    else if (!reads || exchanges)
        text_printf(out, ", %d", plan->value[access + exchanges]);
    text_printf(out, ", memory_order_%s);\n",
                order_name(exchanges ? rmw_order(edge) : edge->from.order));
    writer->reads += reads;
}

static void write_parameters(Text *out, const Plan *plan, uint32_t first, uint32_t last) {
    bool used[MAX_CYCLE] = {false};
    for (uint32_t i = first; i <= last; i++)
        used[plan->location[i]] = true;
    const char *separator = "";
    for (uint32_t location = 0; location < MAX_CYCLE; location++)
        if (used[location]) {
            text_printf(out, "%satomic_int *%c", separator, location_names[location]);
            separator = ", ";
        }
}

static void write_thread(Text *out, const Plan *plan, uint32_t thread, uint32_t first,
                         uint32_t last) {
    text_printf(out, "\nP%u(", thread);
    write_parameters(out, plan, first, last);
    text_append(out, ") {\n");
    Writer writer = {out, plan, .depth = 1};
    for (uint32_t i = first; i <= last; i++) {
        write_access(&writer, i);
        write_ordering(&writer, i);
    }
    while (writer.depth-- > 0) {
        start_line(&writer);
        text_append(out, "}\n");
    }
}

static void write_condition(Text *out, const Plan *plan) {
    const char *separator = "\nexists (";
    for (uint32_t i = 0, thread = 0, reads = 0; i < plan->cycle->size; i++) {
        const Edge *edge = &plan->cycle->edges[i];
        if (edge->from.direction == READ) {
            text_printf(out, "%s%u:r%u=%d", separator, thread, reads++, plan->value[i]);
            separator = " /\\ ";
        }
        if (edge->kind == EDGE_EXTERNAL) {
            thread++;
            reads = 0;
        }
    }
    for (uint32_t location = 0; location < MAX_CYCLE; location++)
        if (plan->writes[location] > 1) {
            text_printf(out, "%s%c=%d", separator, location_names[location],
                        plan->writes[location]);
            separator = " /\\ ";
        }
    text_append(out, ")\n");
}

void cycle_write_test(Text *out, const Cycle *cycle, const char *name) {
    const Plan plan = make_plan(cycle);
    text_printf(out, "C %s\n(* sc: forbidden. The cycle ", name);
    cycle_print(out, cycle);
    text_append(out, ". *)\n{ }\n");
    for (uint32_t first = 0, thread = 0, last; first < cycle->size; first = last + 1) {
        last = cycle_thread_end(cycle, first);
        write_thread(out, &plan, thread++, first, last);
    }
    write_condition(out, &plan);
}
