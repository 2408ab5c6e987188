#include "model/bubbly/narrate.h"

#include <inttypes.h>

#include "model/bubbly/range.h"
#include "model/bubbly/wording.h"

enum {
    MOST_EVENTS_NAMED = 6
};

/* Writes the phrases of one step: as numbered lines, or joined into one. */
typedef struct Telling {
    const History *history;
    const Program *program;
    const Step *step;
    const Node *tree; /* of the step's thread, before it */
    Text *out;
    uint32_t lines;
    bool numbered;
} Telling;

static void begin_phrase(Telling *telling, const char *verb) {
    if (telling->numbered)
        text_printf(telling->out, "%s%4" PRIu32 ". P%-2d %-9s  ", telling->lines ? "\n" : "",
                    telling->lines + 1, telling->step->thread, verb);
    else if (telling->lines == 0)
        text_printf(telling->out, "P%d: %s ", telling->step->thread, verb);
    else
        text_printf(telling->out, "; %s ", verb);
    telling->lines++;
}

static void name_event(Text *out, const Program *program, const ExecutedEvent *event,
                       bool with_thread) {
    word_action(out, program, event->label,
                &(Branch){.value = event->read, .succeeded = event->succeeded});
    text_append(out, " (");
    if (with_thread)
        text_printf(out, "P%" PRId32 " ", event->thread);
    word_lines(out, program, (uint32_t)event->thread, event->copies);
    text_append_char(out, ')');
}

void narrate_write(const History *history, uint32_t location, uint32_t write, Text *out) {
    const Program *program = history->engine->program;
    const ExecutedEvent *event =
        &history->events.items[history->coherence[location].events.items[write]];
    if (event->thread >= 0) {
        name_event(out, program, event, true);
        return;
    }
    text_printf(out, "the initial %s=", program->locations[location].name);
    word_value(out, program, location, event->written);
}

/* Lists the events on the way down to the move's event: all that are pending, or only the reads
 * that pick out its copy. */
static void tell_ancestors(Telling *telling, const char *opening, bool forks_only) {
    const Node *node = telling->tree;
    uint32_t named = 0;
    for (const Site *site = telling->step->move->site; site; site = site->rest) {
        const Branch *branch = &node->branches[site->branch];
        if (forks_only ? node_forks(node) : node->head.label->kind != LABEL_DONE) {
            text_append(telling->out, named == 0 ? opening : ", ");
            if (named++ == MOST_EVENTS_NAMED) {
                text_append(telling->out, "...");
                return;
            }
            word_event(telling->out, telling->program, telling->step->thread, node,
                       forks_only ? branch : NULL);
        }
        node = branch->child;
    }
}

static void tell_range(Telling *telling, const Node *read) {
    size_t count;
    const Value *values =
        domain_values(telling->history->engine->domains, head_reader(&read->head), &count);
    begin_phrase(telling, "speculate");
    word_event(telling->out, telling->program, telling->step->thread, read, NULL);
    text_append(telling->out, " dead for every value but ");
    for (size_t i = 0; i < count && i < MOST_EVENTS_NAMED; i++) {
        text_append(telling->out, i > 0 ? ", " : "");
        word_value(telling->out, telling->program, read->head.label->location, values[i]);
    }
    text_append(telling->out, count > MOST_EVENTS_NAMED ? ", ..." : "");
    text_append(telling->out, ": it can read no other");
}

static void tell_ranges(Telling *telling) {
    const Step *step = telling->step;
    const Node *node = telling->tree;
    for (const Site *site = step->move->site; site; site = site->rest) {
        if (range_is_speculated(telling->history, step, node))
            tell_range(telling, node);
        node = node->branches[site->branch].child;
    }
}

static void tell_deordering(Telling *telling, const ExecutedEvent *event) {
    const Move *move = telling->step->move;
    tell_ranges(telling);
    begin_phrase(telling, "deorder");
    word_action(telling->out, telling->program, event->label, NULL);
    text_append(telling->out, " (");
    word_lines(telling->out, telling->program, telling->step->thread, event->copies);
    text_append_char(telling->out, ')');
    tell_ancestors(telling, " with respect to ", false);
    if (move->scope == SCOPE_ONE_COPY)
        tell_ancestors(telling, ", in the branch of ", true);
}

static void tell_propagation(Telling *telling, uint32_t location, uint32_t write) {
    begin_phrase(telling, "propagate");
    narrate_write(telling->history, location, write, telling->out);
    text_printf(telling->out, " to P%d", telling->step->thread);
}

/* What has to reach the thread along with the step's write, as far as it can still tell. */
static void tell_propagations(Telling *telling) {
    const Step *step = telling->step;
    const ProgramState *before = &telling->history->state;
    if (storage_seen(before, step->thread, step->location) == step->write)
        return;
    ProgramState after = program_state_copy(before);
    storage_propagate(&after, step->thread, step->location, step->write);
    const Summary *future = &telling->tree->below;
    for (uint32_t x = 0; x < after.locations; x++) {
        const uint32_t newest = storage_seen(&after, step->thread, x);
        if (x != step->location && newest > storage_seen(before, step->thread, x) &&
            (future->barrier || ((future->reads | future->writes) & location_bit(x)))) {
            tell_propagation(telling, x, newest);
            text_append(telling->out, ", as a barrier demands");
        }
    }
    tell_propagation(telling, step->location, step->write);
    program_state_free(&after);
}

static void tell_sync(Telling *telling) {
    begin_phrase(telling, "sync");
    text_append(telling->out, "for ");
    word_event(telling->out, telling->program, telling->step->thread, telling->tree, NULL);
    text_printf(telling->out, ": all that P%d has seen reaches every thread",
                telling->step->thread);
}

static void tell_execution(Telling *telling) {
    const Step *step = telling->step;
    const ExecutedEvent event = history_event(telling->history, step);
    if (label_needs_sync(event.label))
        tell_sync(telling);
    if (label_needs_sync(event.label) && event.label->kind == LABEL_FENCE)
        return;
    if (event.early)
        tell_deordering(telling, &event);
    if (label_reads(event.label))
        tell_propagations(telling);
    begin_phrase(telling, "execute");
    name_event(telling->out, telling->program, &event, false);
    if (label_releases(event.label) && !label_needs_sync(event.label))
        text_append(telling->out,
                    event.label->kind == LABEL_FENCE ? " as an lwsync" : " after an lwsync");
    if (!label_accesses(event.label) || event.label->kind == LABEL_UNLOCK)
        return;
    const bool overwritten =
        !label_reads(event.label) &&
        step->write + 1U < storage_writes(&telling->history->state, step->location);
    if (!label_reads(event.label) && !overwritten)
        return;
    text_append(telling->out, overwritten ? ", coherence-before " : ", reading ");
    narrate_write(telling->history, step->location, step->write + overwritten, telling->out);
}

static void tell_merge(Telling *telling) {
    const Move *move = telling->step->move;
    const uint32_t thread = telling->step->thread;
    const bool one_copy = move->scope == SCOPE_ONE_COPY;
    begin_phrase(telling, "merge");
    word_event(telling->out, telling->program, thread, move->event,
               one_copy ? &(Branch){.value = move->value} : NULL);
    if (move->kind == MOVE_BACKWARD) {
        text_append(telling->out, " into the write that overwrites it in every live branch");
    } else {
        text_append(telling->out, " into ");
        word_event(telling->out, telling->program, thread, move->partner, NULL);
        text_printf(telling->out, ", as %s after %s",
                    move_label(move)->kind == LABEL_WRITE ? "Write" : "Read",
                    move->partner->head.label->kind == LABEL_READ ? "Read" : "Write");
    }
    if (one_copy)
        tell_ancestors(telling, ", in the branch of ", true);
    else if (move->partner->head.label->kind == LABEL_WRITE) /* its value is that of one copy */
        tell_ancestors(telling, ", in each branch, such as that of ", true);
}

/* Lists the reads that are dead in `after` and not in `before`, once each, and names a few. */
static void find_dead(Telling *telling, const Node *before, const Node *after, ReadResults *dead) {
    for (uint32_t i = 0; before != after && i < before->count; i++) {
        const Branch *branch = &before->branches[i];
        const Node *child = after->branches[i].child;
        if (child == branch->child || child->head.label->kind != LABEL_DEAD) {
            find_dead(telling, branch->child, child, dead);
            continue;
        }
        bool known = false;
        for (size_t d = 0; d < dead->count; d++)
            known |= dead->items[d].pc == before->head.pc && dead->items[d].value == branch->value;
        if (known)
            continue;
        if (dead->count <= MOST_EVENTS_NAMED)
            text_append(telling->out,
                        dead->count == 0 ? "dead, as no execution from here runs it: " : ", ");
        if (dead->count < MOST_EVENTS_NAMED)
            word_event(telling->out, telling->program, telling->step->thread, before,
                       node_forks(before) ? branch : NULL);
        else if (dead->count == MOST_EVENTS_NAMED)
            text_append(telling->out, "...");
        VECTOR_PUSH(*dead,
                    (ReadResult){telling->step->thread, before->head.pc, branch->value, false});
    }
}

static void tell(Telling *telling, ReadResults *dead) {
    const Step *step = telling->step;
    if (step->kind == STEP_PROPAGATE) {
        tell_propagations(telling);
    } else if (step->kind == STEP_SPECULATE) {
        begin_phrase(telling, "speculate");
        find_dead(telling, telling->tree, step->next->tree, dead);
    } else if (step->move->kind == MOVE_SYNC) {
        tell_sync(telling);
    } else if (move_merges(step->move)) {
        tell_merge(telling);
    } else {
        tell_execution(telling);
    }
}

uint32_t narrate_step(const History *history, const Step *step, bool numbered, ReadResults *dead,
                      Text *out) {
    Telling telling = {.history = history,
                       .program = history->engine->program,
                       .step = step,
                       .tree = history_tree(history, step->thread),
                       .out = out,
                       .lines = numbered ? history->lines : 0,
                       .numbered = numbered};
    tell(&telling, dead);
    return telling.lines;
}
