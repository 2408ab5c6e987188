/* Location names are identifiers with perhaps an index, so they need no quoting for Graphviz. */
#include "model/ecmascript/witness.h"

#include <stdlib.h>

typedef struct Witness {
    Text *out;
    const Candidate *candidate;
    const SharedEvent *events;
    uint32_t count;
    const Relation *hb;
} Witness;

static bool is_locking(const SharedEvent *event) {
    return event->stmt && (event->stmt->kind == STMT_LOCK || event->stmt->kind == STMT_UNLOCK);
}

static const char *event_noun(const SharedEvent *event) {
    if (is_locking(event))
        return event->stmt->kind == STMT_LOCK ? "lock" : "unlock";
    return event->written == NO_TERM ? "read"
           : event->read == NO_TERM  ? "write"
                                     : "read-modify-write";
}

/* "byte 1" or "bytes 0,2,3". */
static void print_bytes(Text *out, ByteSet bytes) {
    const char *separator = bytes & (bytes - 1) ? "bytes " : "byte ";
    for (uint32_t byte = 0; byte < MAX_RANGE; byte++)
        if (bytes >> byte & 1) {
            text_printf(out, "%s%u", separator, byte);
            separator = ",";
        }
}

static void print_range(Text *out, const Candidate *candidate, const SharedEvent *event) {
    const Program *program = candidate->trace.program;
    if (event->stmt && address_is_mixed_size(program, &event->stmt->address)) {
        print_bytes(out, event->range);
        text_append(out, " of ");
    }
    text_append(out, program->locations[event->location].name);
}

void es_print_race(Text *out, const Candidate *candidate, uint32_t e, uint32_t d) {
    for (int i = 0; i < 2; i++) {
        const SharedEvent *event = &candidate->events.items[i == 0 ? e : d];
        text_printf(out, "%sP%u's %s of ", i == 0 ? "" : " and ", event->agent, event_noun(event));
        print_range(out, candidate, event);
        text_printf(out, " (line %u)", event->stmt->line);
    }
}

static void print_value(const Witness *witness, const SharedEvent *event, Term term,
                        const char *prefix) {
    if (term == NO_TERM || is_locking(event))
        return;
    text_append(witness->out, prefix);
    value_format(witness->out, value_convert(term_value(witness->candidate, term), event->type),
                 event->type);
}

static void print_event(const Witness *witness, uint32_t e) {
    static const char *const orders[] = {"init", "uo", "sc"};
    const SharedEvent *event = &witness->events[e];
    text_printf(witness->out, "e%u: ", e + 1);
    if (!is_locking(event))
        text_printf(witness->out, "%s ",
                    event->agent == AGENT_FINAL ? "final" : orders[event->order]);
    text_printf(witness->out, "%s ", event_noun(event));
    print_range(witness->out, witness->candidate, event);
    print_value(witness, event, event->read, " = ");
    print_value(witness, event, event->written, event->read == NO_TERM ? " = " : " then ");
    if (event->stmt)
        text_printf(witness->out, " (line %u)", event->stmt->line);
}

static void print_agent(Text *out, uint32_t agent) {
    if (agent < MAX_THREADS)
        text_printf(out, "P%u", agent);
    else
        text_append(out, agent == AGENT_INIT ? "Initially" : "After all agents");
}

/* reads-bytes-from: a byte that several sources could give comes from the first. */
static ByteSet bytes_read_from(const Witness *witness, uint32_t r, uint32_t source) {
    const uint32_t *sources = witness->events[r].sources;
    ByteSet bytes = readable_bytes(witness->candidate, witness->hb, r, sources[source]);
    for (uint32_t i = 0; i < source; i++)
        bytes &= ~readable_bytes(witness->candidate, witness->hb, r, sources[i]);
    return bytes;
}

static void print_source_line(const Witness *witness, uint32_t r, uint32_t w, ByteSet bytes) {
    const SharedEvent *read = &witness->events[r];
    text_append(witness->out, "        reads ");
    if (bytes != read->range) {
        print_bytes(witness->out, bytes);
        text_append_char(witness->out, ' ');
    }
    text_printf(witness->out, "from e%u%s\n", w + 1,
                synchronizes_with(&witness->events[w], read) ? ", and synchronizes with it" : "");
}

static void print_source_edge(const Witness *witness, uint32_t r, uint32_t w, ByteSet bytes) {
    const SharedEvent *read = &witness->events[r];
    const bool synchronizes = synchronizes_with(&witness->events[w], read);
    text_printf(witness->out, "  e%u -> e%u [constraint=false, color=%s, label=\"%s%s", w + 1,
                r + 1, synchronizes ? "darkgreen" : "red", synchronizes ? "sw, " : "",
                bytes == read->range ? "rf" : "rbf ");
    if (bytes != read->range)
        print_bytes(witness->out, bytes);
    text_append(witness->out, "\"];\n");
}

static void print_sources(const Witness *witness, uint32_t r, WitnessFormat format) {
    for (uint32_t i = 0; i < witness->events[r].source_count; i++) {
        const uint32_t w = witness->events[r].sources[i];
        const ByteSet bytes = bytes_read_from(witness, r, i);
        if (bytes != 0 && format == WITNESS_DOT)
            print_source_edge(witness, r, w, bytes);
        else if (bytes != 0)
            print_source_line(witness, r, w, bytes);
    }
}

static void print_races(const Witness *witness, WitnessFormat format) {
    for (uint32_t e = 0; e < witness->count; e++)
        for (uint32_t d = e + 1; d < witness->count; d++) {
            if (!data_race(witness->candidate, witness->hb, e, d))
                continue;
            if (format == WITNESS_DOT)
                text_printf(witness->out,
                            "  e%u -> e%u [constraint=false, dir=none, style=dashed, "
                            "color=darkorange, label=\"data race\"];\n",
                            e + 1, d + 1);
            else
                text_printf(witness->out, "Data race: e%u and e%u\n", e + 1, d + 1);
        }
}

static uint32_t count_predecessors(const Relation *order, uint32_t e) {
    uint32_t count = 0;
    for (uint32_t d = 0; d < order->size; d++)
        count += relation_has(order, d, e);
    return count;
}

/* In a transitive order, sorting by the number of predecessors gives a linear extension. */
static void print_memory_order(const Witness *witness, const Relation *order) {
    uint32_t *ranks = xcalloc(witness->count + 1, sizeof *ranks);
    for (uint32_t e = 0; e < witness->count; e++)
        ranks[e] = count_predecessors(order, e);
    text_append(witness->out, "Memory order:");
    for (uint32_t rank = 0; rank < witness->count; rank++)
        for (uint32_t e = 0; e < witness->count; e++)
            if (ranks[e] == rank)
                text_printf(witness->out, " e%u", e + 1);
    text_append_char(witness->out, '\n');
    free(ranks);
}

static bool starts_agent(const Witness *witness, uint32_t e) {
    return e == 0 || witness->events[e].agent != witness->events[e - 1].agent;
}

static void print_text(const Witness *witness, const Relation *order) {
    text_append(witness->out, "A valid execution:\n");
    for (uint32_t e = 0; e < witness->count; e++) {
        if (starts_agent(witness, e)) {
            text_append(witness->out, "  ");
            print_agent(witness->out, witness->events[e].agent);
            text_append_char(witness->out, '\n');
        }
        text_append(witness->out, "    ");
        print_event(witness, e);
        text_append_char(witness->out, '\n');
        print_sources(witness, e, WITNESS_TEXT);
    }
    print_memory_order(witness, order);
    print_races(witness, WITNESS_TEXT);
}

static void print_dot(const Witness *witness) {
    Text *out = witness->out;
    text_append(out, "digraph execution {\n  newrank=true;\n  node [shape=box];\n");
    for (uint32_t e = 0; e < witness->count; e++) {
        const uint32_t agent = witness->events[e].agent;
        if (agent < MAX_THREADS)
            text_printf(out, "  subgraph cluster_%u { label=\"P%u\";", agent, agent);
        else
            text_printf(out, "  { rank=%s;", agent == AGENT_INIT ? "source" : "sink");
        text_printf(out, " e%u [label=\"", e + 1);
        print_event(witness, e);
        text_append(out, "\"]; }\n");
        if (!starts_agent(witness, e) && agent < MAX_THREADS)
            text_printf(out, "  e%u -> e%u [label=\"ao\"];\n", e, e + 1);
    }
    for (uint32_t r = 0; r < witness->count; r++)
        print_sources(witness, r, WITNESS_DOT);
    print_races(witness, WITNESS_DOT);
    text_append(out, "}\n");
}

void es_print_execution(Text *out, const Candidate *candidate, const Relation *hb,
                        const Relation *order, WitnessFormat format) {
    const Witness witness = {out, candidate, candidate->events.items,
                             (uint32_t)candidate->events.count, hb};
    if (format == WITNESS_DOT)
        print_dot(&witness);
    else
        print_text(&witness, order);
}
