#include "harness/explain/weaken.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/oracle/oracle.h"
#include "model/lang/print.h"

typedef struct Inquiry {
    const Config *config;
    const Model *model;
    const Program *program;
    const Prop *wanted;
    Text findings;
    uint32_t undecided;
} Inquiry;

uint32_t first_satisfying(const OutcomeSet *set, const Prop *wanted) {
    uint32_t *sorted = outcome_set_sorted(set), found = KEY_ABSENT;
    for (uint32_t i = 0; i < outcome_set_count(set) && found == KEY_ABSENT; i++)
        if (prop_holds(wanted, outcome_set_row(set, sorted[i])))
            found = sorted[i];
    free(sorted);
    return found;
}

static bool is_weaker(Order order, Order than) {
    return order < than && order_acquires(order) <= order_acquires(than) &&
           order_releases(order) <= order_releases(than);
}

static bool can_take(const Stmt *stmt, Order order) {
    if (stmt->kind == STMT_LOAD)
        return !order_releases(order);
    if (stmt->kind == STMT_STORE)
        return !order_acquires(order);
    return stmt->kind == STMT_RMW || stmt->kind == STMT_CAS || stmt->kind == STMT_FENCE;
}

/* Unrolling makes several statements of one in the source. */
static bool same_in_source(const Stmt *a, const Stmt *b) {
    return a->kind == b->kind && a->line == b->line && a->order == b->order &&
           a->address.location == b->address.location;
}

/* A relaxed fence is no fence. */
static Program *weakened(const Program *original, uint32_t thread_number, const Stmt *target,
                         Order order) {
    Program *program = program_derive(original);
    Thread *thread = &program->threads[thread_number];
    uint32_t kept = 0;
    for (uint32_t at = 0; at < thread->statement_count; at++) {
        Stmt stmt = thread->statements[at];
        if (same_in_source(&stmt, target)) {
            if (stmt.kind == STMT_FENCE && order == ORDER_RELAXED)
                continue;
            stmt.order = order;
            if (stmt.failure_order > ORDER_RELAXED)
                stmt.failure_order = order_acquires(order) ? ORDER_ACQUIRE : ORDER_RELAXED;
        }
        thread->statements[kept++] = stmt;
    }
    thread->statement_count = kept;
    thread_link(thread);
    return program;
}

static void note_finding(Inquiry *inquiry, uint32_t thread, const Stmt *stmt, Order order,
                         bool undefined) {
    Text *out = &inquiry->findings;
    text_printf(out, "  P%" PRIu32 " line %" PRIu32 ": ", thread, stmt->line);
    if (stmt->kind == STMT_FENCE && order == ORDER_RELAXED)
        text_printf(out, "remove the %s fence", order_name(stmt->order));
    else
        text_printf(out, "%s instead of %s", order_name(order), order_name(stmt->order));
    text_append(out, undefined ? " (which makes the program undefined) in  " : " in  ");
    print_stmt(out, inquiry->program, &inquiry->program->threads[thread], stmt);
    text_append_char(out, '\n');
}

static bool permits(Inquiry *inquiry, uint32_t thread, const Stmt *stmt, Order order) {
    Program *program = weakened(inquiry->program, thread, stmt, order);
    Answer answer = oracle_ask(inquiry->config, inquiry->model, program);
    const bool undefined = answer.undefined.length > 0;
    const bool found =
        undefined || first_satisfying(&answer.permitted, inquiry->wanted) != KEY_ABSENT;
    if (found)
        note_finding(inquiry, thread, stmt, order, undefined);
    else if (!answer.exact && answer.skipped.length == 0)
        inquiry->undecided++;
    answer_free(&answer);
    program_free(program);
    return found;
}

static void try_orders(Inquiry *inquiry, uint32_t thread, const Stmt *stmt) {
    bool implied[ORDER_COUNT] = {false};
    for (Order order = ORDER_ACQ_REL; order >= ORDER_RELAXED; order--)
        if (!implied[order] && is_weaker(order, stmt->order) && can_take(stmt, order) &&
            permits(inquiry, thread, stmt, order))
            for (Order weaker = ORDER_RELAXED; weaker < order; weaker++)
                implied[weaker] |= is_weaker(weaker, order);
}

static bool is_first_copy(const Thread *thread, uint32_t at) {
    for (uint32_t earlier = 0; earlier < at; earlier++)
        if (same_in_source(&thread->statements[earlier], &thread->statements[at]))
            return false;
    return true;
}

void explain_weakenings(Text *out, const Config *config, const Model *model, const Program *program,
                        const Prop *wanted) {
    Inquiry inquiry = {.config = config, .model = model, .program = program, .wanted = wanted};
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++)
            if (is_first_copy(&program->threads[t], at))
                try_orders(&inquiry, t, &program->threads[t].statements[at]);
    if (inquiry.findings.length > 0)
        text_printf(out, "Any one of these weakenings would permit it:\n%s",
                    text_string(&inquiry.findings));
    else if (inquiry.undecided == 0)
        text_append(out, "No weakening of a single access or fence would permit it.\n");
    if (inquiry.undecided > 0)
        text_printf(out, "The budget ran out on %" PRIu32 " of the weakenings.\n",
                    inquiry.undecided);
    text_free(&inquiry.findings);
}
