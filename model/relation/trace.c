#include "model/relation/trace.h"

#include <stdlib.h>

static void note_writer(Trace *trace, uint32_t thread, const Address *address) {
    const Variable *variable = address_variable(trace->program, address);
    const uint32_t first = address->index ? variable->first_location : address->location;
    for (uint32_t cell = 0; cell < (address->index ? variable->cells : 1); cell++)
        trace->writers[first + cell] |= UINT32_C(1) << thread;
}

void trace_open(Trace *trace, const Program *program) {
    trace->program = program;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *stmt = &program->threads[t].statements[at];
            if (stmt_accesses_memory(stmt) && stmt->kind != STMT_LOAD)
                note_writer(trace, t, &stmt->address);
        }
}

void trace_restart(Trace *trace) {
    terms_clear(&trace->terms);
    trace->event_count = 0;
    trace->choices_used = 0;
    trace->halted = trace->abandoned = false;
}

/* The choices count upwards like a binary number whose later digits depend on the earlier. */
bool trace_advance(Trace *trace) {
    trace->choices.count = trace->choices_used;
    while (trace->choices.count > 0 && trace->choices.items[trace->choices.count - 1])
        trace->choices.count--;
    if (trace->choices.count == 0)
        return false;
    trace->choices.items[trace->choices.count - 1] = true;
    return true;
}

void trace_free(Trace *trace) {
    terms_free(&trace->terms);
    free(trace->choices.items);
}

bool trace_continues(Trace *trace) {
    if (!trace->abandoned && trace->event_count + MAX_STEP_EVENTS > MAX_EVENTS)
        trace->abandoned = trace->too_long = true;
    return !trace->abandoned;
}

bool trace_choose(Trace *trace) {
    if (trace->choices_used == trace->choices.count)
        VECTOR_PUSH(trace->choices, false);
    return trace->choices.items[trace->choices_used++];
}

bool trace_decide(Trace *trace, Term condition) {
    const Demand truth = term_truth(&trace->terms, condition);
    if (truth != DEMAND_NOTHING)
        return truth == DEMAND_NONZERO;
    const bool holds = trace_choose(trace);
    term_demand(&trace->terms, condition, holds);
    return holds;
}

void trace_require(Trace *trace, Term condition) {
    const Demand truth = term_truth(&trace->terms, condition);
    if (truth == DEMAND_ZERO)
        trace->abandoned = true;
    else if (truth == DEMAND_NOTHING)
        term_demand(&trace->terms, condition, true);
}

static const Variable *variable_at(const Trace *trace, uint32_t location) {
    return &trace->program->variables[trace->program->locations[location].variable];
}

uint32_t trace_locate(Trace *trace, uint32_t first, Term index) {
    Terms *terms = &trace->terms;
    const Variable *array = variable_at(trace, first);
    for (uint32_t cell = array->first_location; cell < array->first_location + array->cells;
         cell++) {
        const Term distance = term_constant(terms, (Value)cell - first);
        if (trace_decide(trace, term_binary(terms, OP_EQ, TYPE_I32, index, distance)))
            return cell;
    }
    trace->abandoned = true; /* the program checks the range first */
    return first;
}

static uint32_t add_event(Trace *trace, Event event) {
    REQUIRE(trace->event_count < MAX_EVENTS);
    trace->events[trace->event_count] = event;
    return trace->event_count++;
}

static Term last_written(Trace *trace, uint32_t location) {
    for (uint32_t i = trace->event_count; i-- > 0;)
        if (trace->events[i].kind == EVENT_WRITE && trace->events[i].location == location)
            return trace->events[i].value;
    return term_constant(&trace->terms, trace->program->locations[location].initial);
}

uint32_t trace_read(Trace *trace, uint32_t thread, uint32_t location) {
    const Term value = term_read(&trace->terms, variable_at(trace, location)->type);
    if ((trace->writers[location] & ~(UINT32_C(1) << thread)) == 0)
        term_foresee(&trace->terms, value, last_written(trace, location));
    return add_event(
        trace, (Event){.kind = EVENT_READ, .thread = thread, .location = location, .value = value});
}

uint32_t trace_write(Trace *trace, uint32_t thread, uint32_t location, Term value) {
    const Term cast = term_cast(&trace->terms, value, variable_at(trace, location)->type);
    return add_event(
        trace, (Event){.kind = EVENT_WRITE, .thread = thread, .location = location, .value = cast});
}

uint32_t trace_fence(Trace *trace, uint32_t thread) {
    return add_event(trace, (Event){.kind = EVENT_FENCE, .thread = thread, .value = NO_TERM});
}

void trace_finish_thread(Trace *trace, uint32_t thread, const Term *registers) {
    for (uint32_t i = 0; i < trace->program->observed_count; i++) {
        const Observed *observed = &trace->program->observed[i];
        if (observed->thread == (int32_t)thread)
            trace->finals[i] = registers[observed->index];
    }
}
