#include "model/bubbly/analysis.h"

#include <string.h>

static bool set_has(const uint64_t *set, int32_t reg) {
    return reg != NO_REGISTER && (set[reg / 64] >> (reg % 64) & 1);
}

static void set_add(uint64_t *set, int32_t reg) {
    set[reg / 64] |= (uint64_t)1 << (reg % 64);
}

static void set_remove(uint64_t *set, int32_t reg) {
    if (reg != NO_REGISTER)
        set[reg / 64] &= ~((uint64_t)1 << (reg % 64));
}

static void add_operands(uint64_t *set, const Expr *expr) {
    if (!expr)
        return;
    if (expr->kind == EXPR_REGISTER)
        set_add(set, expr->reg);
    add_operands(set, expr->left);
    add_operands(set, expr->right);
}

static bool is_action(const Stmt *stmt) {
    return stmt->kind != STMT_ASSIGN && stmt->kind < STMT_IF;
}

static int32_t result_register(const Stmt *stmt) {
    const bool assigns = stmt->kind == STMT_ASSIGN || stmt->kind == STMT_LOAD ||
                         stmt->kind == STMT_RMW || stmt->kind == STMT_CAS;
    return assigns ? stmt->reg : NO_REGISTER;
}

static int32_t flag_register(const Stmt *stmt) {
    return stmt->kind == STMT_CAS ? stmt->flag : NO_REGISTER;
}

static uint32_t end_of_if(const Thread *thread, const Stmt *stmt) {
    const Stmt *partner = &thread->statements[stmt->partner];
    return partner->kind == STMT_ELSE ? partner->partner : stmt->partner;
}

/* Strong liveness, backwards from the last set. An assignment or a branch needs its operands only
 * if it has an effect: an action, or an assignment that is itself needed. */
static void find_needed(const Thread *thread, uint32_t words, uint64_t *sets) {
    uint32_t next_effect = thread->statement_count;
    for (uint32_t pc = thread->statement_count; pc-- > 0;) {
        const Stmt *stmt = &thread->statements[pc];
        uint64_t *set = sets + (size_t)pc * words;
        const bool jumps = stmt->kind == STMT_IF || stmt->kind == STMT_ELSE;
        for (uint32_t i = 0; i < words; i++)
            set[i] = (stmt->kind == STMT_ELSE ? 0 : set[words + i]) |
                     (jumps ? sets[(size_t)(stmt->partner + 1) * words + i] : 0);
        if (stmt->kind == STMT_IF && next_effect < end_of_if(thread, stmt))
            add_operands(set, stmt->value);
        if (!is_action(stmt) && !set_has(set, result_register(stmt)))
            continue;
        next_effect = pc;
        set_remove(set, result_register(stmt));
        set_remove(set, flag_register(stmt));
        add_operands(set, stmt->value);
        add_operands(set, stmt->expected);
        add_operands(set, stmt->address.index);
    }
}

static uint32_t set_words(const Thread *thread) {
    return thread->register_count / 64 + 1;
}

static size_t sets_size(const Thread *thread) {
    return (size_t)(thread->statement_count + 1) * set_words(thread) * sizeof(uint64_t);
}

static void analyse_thread(Analysis *analysis, uint32_t t) {
    const Program *program = analysis->program;
    const Thread *thread = &program->threads[t];
    ThreadFacts *facts = &analysis->threads[t];
    facts->words = set_words(thread);
    for (Need need = 0; need < NEED_COUNT; need++)
        facts->needed[need] = arena_alloc(&analysis->arena, sets_size(thread));
    uint64_t *last =
        facts->needed[NEED_FOR_OUTCOME] + (size_t)thread->statement_count * facts->words;
    for (uint32_t i = 0; i < program->observed_count; i++)
        if (program->observed[i].thread == (int32_t)t)
            set_add(last, (int32_t)program->observed[i].index);
    for (Need need = 0; need < NEED_COUNT; need++)
        find_needed(thread, facts->words, facts->needed[need]);

    facts->settled = arena_alloc(&analysis->arena, thread->register_count * sizeof(uint32_t));
    for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
        const Stmt *stmt = &thread->statements[pc];
        facts->actions += is_action(stmt);
        if (result_register(stmt) != NO_REGISTER)
            facts->settled[stmt->reg] = pc + 1;
        if (flag_register(stmt) != NO_REGISTER)
            facts->settled[stmt->flag] = pc + 1;
    }
}

bool analysis_needs_result(const Analysis *analysis, uint32_t thread, uint32_t pc, Need need) {
    const Stmt *stmt = &analysis->program->threads[thread].statements[pc];
    const uint64_t *after = analysis_needed(&analysis->threads[thread], need, pc + 1);
    return set_has(after, result_register(stmt)) || set_has(after, flag_register(stmt));
}

bool cas_acquires_one_way(const Stmt *stmt) {
    return stmt->kind == STMT_CAS &&
           order_acquires(stmt->order) != order_acquires(stmt->failure_order);
}

/* How the program uses one variable. The masks hold threads. */
typedef struct Usage {
    uint32_t accessors, writers;
    bool atomic, plain, steers;
} Usage;

static void note_access(Analysis *analysis, Usage *usages, uint32_t t, uint32_t pc) {
    const Program *program = analysis->program;
    const Stmt *stmt = &program->threads[t].statements[pc];
    Usage *usage = &usages[program->locations[stmt->address.location].variable];
    usage->accessors |= 1U << t;
    usage->writers |= (uint32_t)(stmt->kind != STMT_LOAD) << t;
    usage->plain |= stmt->order == ORDER_PLAIN;
    usage->atomic |= stmt->order != ORDER_PLAIN;
    usage->steers |=
        analysis_needs_result(analysis, t, pc, NEED_FOR_ACTIONS) || cas_acquires_one_way(stmt);
    analysis->writes += stmt->kind != STMT_LOAD;
}

/* Returns whether a state may have to name a thread: as a lock's holder, or as a party to a race.
 */
static bool analyse_locations(Analysis *analysis) {
    const Program *program = analysis->program;
    Usage usages[MAX_LOCATIONS] = {0};
    bool names_threads = false;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            const Stmt *stmt = &program->threads[t].statements[pc];
            if (stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK)
                names_threads = true;
            else if (stmt_accesses_memory(stmt))
                note_access(analysis, usages, t, pc);
            analysis->may_be_undefined |= stmt->kind == STMT_UNDEF;
        }
    for (uint32_t x = 0; x < program->location_count; x++) {
        const Usage *usage = &usages[program->locations[x].variable];
        const bool shared = (usage->accessors & (usage->accessors - 1)) != 0;
        analysis->locations[x] =
            (LocationFacts){.steers = usage->steers,
                            .non_atomic = usage->plain && !usage->atomic,
                            .may_race = usage->plain && usage->writers && shared};
        names_threads |= analysis->locations[x].may_race;
    }
    analysis->may_be_undefined |= names_threads;
    return names_threads;
}

static bool same_stmt(const Stmt *a, const Stmt *b) {
    return a->kind == b->kind && a->order == b->order && a->failure_order == b->failure_order &&
           a->weak == b->weak && a->op == b->op && a->reg == b->reg && a->flag == b->flag &&
           a->address.location == b->address.location &&
           expr_equal(a->address.index, b->address.index) && expr_equal(a->value, b->value) &&
           expr_equal(a->expected, b->expected);
}

static bool are_twins(const Analysis *analysis, uint32_t t, uint32_t u) {
    const Thread *a = &analysis->program->threads[t], *b = &analysis->program->threads[u];
    if (a->statement_count != b->statement_count || a->register_count != b->register_count)
        return false;
    for (uint32_t reg = 0; reg < a->register_count; reg++)
        if (a->registers[reg].type != b->registers[reg].type)
            return false;
    for (uint32_t pc = 0; pc < a->statement_count; pc++)
        if (!same_stmt(&a->statements[pc], &b->statements[pc]))
            return false;
    return memcmp(analysis_needed(&analysis->threads[t], NEED_FOR_OUTCOME, a->statement_count),
                  analysis_needed(&analysis->threads[u], NEED_FOR_OUTCOME, a->statement_count),
                  set_words(a) * sizeof(uint64_t)) == 0;
}

size_t analysis_cost(const Program *program) {
    size_t bytes = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        bytes += NEED_COUNT * sets_size(&program->threads[t]);
    return bytes;
}

void analysis_run(Analysis *analysis, const Program *program) {
    *analysis = (Analysis){.program = program};
    bool has_twins = false;
    for (uint32_t t = 0; t < program->thread_count; t++) {
        analyse_thread(analysis, t);
        uint32_t twin = 0;
        while (twin < t && !are_twins(analysis, twin, t))
            twin++;
        analysis->threads[t].twin = twin;
        has_twins |= twin != t;
    }
    analysis->symmetric = !analyse_locations(analysis) && has_twins;
}

void analysis_free(Analysis *analysis) {
    arena_free(&analysis->arena);
}
