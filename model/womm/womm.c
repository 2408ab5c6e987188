/* De, Roychoudhury and D'Souza, "WOMM: A Weak Operational Memory Model": the search over the
 * machine's choices, and its witnesses. docs/models/womm.md says how the paper is read. */
#include <inttypes.h>

#include "model/history/draw.h"
#include "model/womm/lower.h"
#include "model/womm/machine.h"

/* A read or acquire that can commit either does so now, or waits for something new: a read for
 * another value, an acquire for a rival to go first. So no execution is found twice. */
typedef struct Node {
    Machine machine;
    AccessSet waiting;
    AccessSet refused[MAX_ACCESSES]; /* the writes or rivals that it let pass */
} Node;

typedef struct Search {
    Inquiry *inquiry;
    RegisterFiles files;
} Search;

static void describe_operation(Text *out, const Machine *machine, Operation operation) {
    const History *pomset = &machine->pomset;
    const Access *it = &pomset->accesses[operation.item];
    const char *location = pomset->program->locations[it->location].name;
    text_append(out, operation.commits ? "commit  " : "issue   ");
    draw_place(out, pomset, operation.item);
    text_append(out, ": ");
    if (it->synchronises) {
        text_printf(out, "%s %s", it->kind == STMT_LOCK ? "acquire" : "release", location);
    } else if (operation.commits) {
        draw_deed(out, pomset, operation.item);
        draw_source(out, pomset, operation.item);
    } else {
        text_printf(out, "%s %s", it->kind == STMT_LOAD ? "read" : "write", location);
    }
    if (!it->synchronises && access_in(machine->acquires | machine->releases, operation.item))
        text_append(out, it->kind == STMT_LOAD ? " (acquire)" : " (release)");
}

static void describe_trace(Text *out, const Machine *machine) {
    text_append(out, "A trace execution, without its local computations and branches:\n");
    for (uint32_t i = 0; i < machine->operation_count; i++) {
        text_printf(out, "%3" PRIu32 ". ", i + 1);
        describe_operation(out, machine, machine->operations[i]);
        text_append_char(out, '\n');
    }
}

static void draw_pomset(Text *out, const Machine *machine) {
    Arena arena = {0};
    const char *remarks[MAX_ACCESSES] = {NULL};
    for (uint32_t i = 0; i < machine->operation_count; i++) {
        const char **remark = &remarks[machine->operations[i].item];
        *remark = *remark ? arena_format(&arena, "%s, commit %" PRIu32, *remark, i + 1)
                          : arena_format(&arena, "issue %" PRIu32, i + 1);
    }
    draw_history(out, &machine->pomset, machine->committed, remarks);
    arena_free(&arena);
}

static void finish(Inquiry *inquiry, const Machine *machine) {
    if (!inquiry_admit(inquiry, &machine->pomset))
        return;
    if (inquiry->format == WITNESS_DOT)
        draw_pomset(inquiry->witness, machine);
    else
        describe_trace(inquiry->witness, machine);
}

static void search_from(Search *search, Node *node);

/* A write that gives the read nothing but its value stands for all the writes of that value. */
static void choose_read(Search *search, Node *node, uint32_t read) {
    const History *pomset = &node->machine.pomset;
    const uint32_t location = pomset->accesses[read].location;
    const AccessSet fresh = consistent_read(&node->machine, read) & ~node->refused[read];
    FOR_EACH_ACCESS (write, fresh) {
        const Value value = history_written(pomset, location, write);
        const AccessSet tried = node->refused[read] & ~machine_publishers(&node->machine, read);
        if (!history_writing(pomset, location, tried, value)) {
            Node child = *node;
            commit_read(&child.machine, read, write);
            search_from(search, &child);
        }
        node->refused[read] |= access_bit(write);
    }
}

static void choose_acquire(Search *search, Node *node, uint32_t acquire) {
    const AccessSet rivals = machine_rivals(&node->machine, acquire);
    if (access_in(node->waiting, acquire) && node->refused[acquire] == rivals)
        return;
    Node child = *node;
    commit_acquire(&child.machine, acquire);
    search_from(search, &child);
    node->refused[acquire] = rivals;
    node->waiting |= access_bit(acquire);
}

/* Whether some other processor may yet do what the item would wait for. */
static bool may_wait(const Machine *machine, uint32_t item) {
    const History *pomset = &machine->pomset;
    const Access *it = &pomset->accesses[item];
    const StmtKind awaited = it->kind == STMT_LOAD ? STMT_STORE : STMT_LOCK;
    uint32_t issued[MAX_THREADS] = {0};
    for (uint32_t i = 0; i < pomset->count; i++) {
        const Access *other = &pomset->accesses[i];
        issued[other->thread] = other->pc + 1;
        if (other->kind == awaited && other->location == it->location &&
            other->thread != it->thread && !access_in(machine->committed, i))
            return true;
    }
    for (uint32_t t = 0; t < pomset->program->thread_count; t++) {
        const Thread *thread = &pomset->program->threads[t];
        for (uint32_t pc = issued[t]; t != it->thread && pc < thread->statement_count; pc++) {
            const Stmt *stmt = &thread->statements[pc];
            if (stmt->kind == awaited &&
                (stmt->address.index || stmt->address.location == it->location))
                return true;
        }
    }
    return false;
}

static void search_from(Search *search, Node *node) {
    Machine *machine = &node->machine;
    Inquiry *inquiry = search->inquiry;
    if (inquiry_over(inquiry) || !machine_run(machine, &search->files, inquiry))
        return;
    inquiry->answer->states++;
    bool enabled = false;
    FOR_EACH_ACCESS (item, machine->ready) {
        const bool reads = machine->pomset.accesses[item].kind == STMT_LOAD;
        if (reads ? !consistent_read(machine, item) : !can_acquire(machine, item))
            continue;
        enabled = true;
        if (reads)
            choose_read(search, node, item);
        else
            choose_acquire(search, node, item);
        if (!may_wait(machine, item))
            return;
    }
    if (!enabled)
        finish(inquiry, machine);
}

static bool skip_undefined_constructs(Inquiry *inquiry) {
    const Program *program = inquiry->program;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++) {
            const Stmt *stmt = &program->threads[t].statements[at];
            if (stmt->kind == STMT_FENCE && stmt->order != ORDER_SEQ_CST)
                inquiry_skip(inquiry, "fences weaker than seq_cst", stmt);
            if (stmt->kind == STMT_CAS && stmt->weak)
                inquiry_skip(inquiry, "weak compare-exchanges", stmt);
        }
    return inquiry->satisfied || inquiry_skip_mixed_use(inquiry, WOMM_ATOMIC);
}

static void investigate(Inquiry *inquiry) {
    if (skip_undefined_constructs(inquiry))
        return;
    Program *program = womm_lower(inquiry->program);
    Search search = {inquiry, register_files_new(program)};
    search_from(&search, &(Node){.machine.pomset.program = program});
    arena_free(&search.files.arena);
    program_free(program);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    inquiry_explore(investigate, model, query, answer);
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    return inquiry_witness(investigate, model, query, outcome, format, out);
}

const Model womm_model = {
    .name = "womm",
    .summary = "De, Roychoudhury and D'Souza's weak operational model: issue, commit and pomsets",
    .version = 2,
    .features = FEATURE_ALL & ~FEATURE_MIXED_SIZE,
    .explore = explore,
    .witness = witness,
};
