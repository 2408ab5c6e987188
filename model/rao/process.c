#include "model/rao/process.h"

#include <string.h>

/* A pass over all the statements of a thread, as the guarded assignments of the paper's calculus.
 */
typedef struct Pass {
    Process *process;
    Inquiry *inquiry;
    bool with_skipped;
    uint32_t thread;
    AccessSet *registers; /* what each one needs */
    AccessSet *variables; /* the guards of the stores to each that were skipped or indexed */
    AccessSet *guards;    /* of the enclosing conditionals, from 1 */
    uint32_t depth;
    AccessSet halts;  /* guards of an earlier statement at which the thread would have stopped */
    AccessSet before; /* of the next step */
    AccessSet sealed; /* the steps before the last volatile access */
} Pass;

AccessSet process_steps(const Process *process, uint32_t thread, uint32_t from, uint32_t to) {
    AccessSet found = 0;
    for (uint32_t i = 0; i < process->steps.count; i++) {
        const Access *it = &process->steps.accesses[i];
        if (it->thread == thread && it->pc >= from && it->pc < to)
            found |= access_bit(i);
    }
    return found;
}

bool thread_stores_later(const Program *program, uint32_t thread, uint32_t pc, uint32_t location) {
    const Thread *code = &program->threads[thread];
    for (uint32_t at = pc + 1; at < code->statement_count; at++)
        if (code->statements[at].kind == STMT_STORE &&
            program->locations[code->statements[at].address.location].variable ==
                program->locations[location].variable)
            return true;
    return false;
}

void process_drop(Process *process, AccessSet dropped) {
    process->writes = (process->writes | process->dropped) & ~dropped;
    process->dropped = dropped;
    FOR_EACH_ACCESS (write, process->silent)
        process->steps.accesses[write].silent = access_in(dropped, write);
}

static AccessSet expr_needs(const Pass *pass, const Expr *expr) {
    if (!expr)
        return 0;
    if (expr->kind == EXPR_REGISTER)
        return pass->registers[expr->reg];
    return expr_needs(pass, expr->left) | expr_needs(pass, expr->right);
}

/* Under a guard, the register may keep its old value. */
static void assign(Pass *pass, int32_t reg, AccessSet needs) {
    if (reg != NO_REGISTER)
        pass->registers[reg] = needs | (pass->depth > 0 ? pass->registers[reg] : 0);
}

static bool add_skipped(Pass *pass, uint32_t pc, const Stmt *stmt, uint32_t *step) {
    Process *process = pass->process;
    History *steps = &process->steps;
    if (!inquiry_has_room(pass->inquiry, steps, 1))
        return false;
    const uint32_t next = access_first(process_steps(process, pass->thread, pc, UINT32_MAX));
    *step = steps->count++;
    steps->accesses[*step] = (Access){.kind = STMT_STORE,
                                      .thread = pass->thread,
                                      .pc = pc,
                                      .location = stmt->address.location,
                                      .source = NO_ACCESS,
                                      .silent = true,
                                      .before = pass->before};
    process->skipped |= access_bit(*step);
    if (next != NO_ACCESS)
        history_order(steps, access_bit(*step), next);
    return true;
}

static bool pass_access(Pass *pass, uint32_t pc, const Stmt *stmt, AccessSet guard) {
    Process *process = pass->process;
    uint32_t step = history_find(&process->steps, pass->thread, pc);
    const bool performed = step != NO_ACCESS;
    if (!performed && stmt->kind == STMT_STORE && pass->with_skipped &&
        stmt->order != ORDER_SEQ_CST && !stmt->address.index && !add_skipped(pass, pc, stmt, &step))
        return false;
    guard |= expr_needs(pass, stmt->address.index);
    const AccessSet needs = guard | expr_needs(pass, stmt->value);
    if (stmt->order == ORDER_SEQ_CST)
        pass->sealed = process_steps(process, pass->thread, 0, pc);
    process->pinned |= needs & pass->sealed;
    if (step != NO_ACCESS) {
        process->guards[step] = guard;
        process->needs[step] = needs;
        process->sealed[step] = pass->sealed;
        pass->before = history_up_to(&process->steps, step);
    }
    AccessSet *obstacles =
        &pass->variables[pass->inquiry->program->locations[stmt->address.location].variable];
    if (stmt->kind == STMT_STORE && (stmt->address.index || !performed))
        *obstacles |= guard;
    if (stmt->kind == STMT_LOAD && performed)
        process->obstacles[step] = *obstacles;
    if (stmt->kind == STMT_LOAD)
        assign(pass, stmt->reg, guard | (performed ? access_bit(step) : 0));
    return true;
}

static bool pass_thread(Pass *pass) {
    const Thread *thread = &pass->inquiry->program->threads[pass->thread];
    for (uint32_t pc = 0; pc < thread->statement_count; pc++) {
        const Stmt *stmt = &thread->statements[pc];
        const AccessSet guard = pass->guards[pass->depth] | pass->halts;
        if (stmt->kind == STMT_IF)
            pass->guards[++pass->depth] = guard | expr_needs(pass, stmt->value);
        else if (stmt->kind == STMT_END)
            pass->depth--;
        else if (stmt->kind == STMT_ASSIGN)
            assign(pass, stmt->reg, guard | expr_needs(pass, stmt->value));
        else if (stmt->kind == STMT_BOUND || stmt->kind == STMT_UNDEF)
            pass->halts = guard;
        else if (stmt_accesses_memory(stmt) && !pass_access(pass, pc, stmt, guard))
            return false;
    }
    return true;
}

static bool add_thread(Pass pass) {
    Process *process = pass.process;
    const Program *program = pass.inquiry->program;
    const Thread *thread = &program->threads[pass.thread];
    const size_t names = thread->register_count + program->variable_count;
    VECTOR_RESERVE(process->scratch, names + thread->statement_count + 1);
    pass.registers = process->scratch.items;
    pass.variables = pass.registers + thread->register_count;
    pass.guards = pass.registers + names;
    memset(pass.registers, 0, (names + 1) * sizeof(AccessSet));
    if (!pass_thread(&pass))
        return false;
    for (uint32_t i = 0; i < program->observed_count; i++)
        if (program->observed[i].thread == (int32_t)pass.thread)
            process->register_needs[i] = pass.registers[program->observed[i].index];
    return true;
}

static bool add_finals(Process *process, Inquiry *inquiry) {
    History *steps = &process->steps;
    const Program *program = inquiry->program;
    const AccessSet everything = history_all(steps) | access_bit(INITIAL);
    for (uint32_t i = 0; i < program->observed_count; i++) {
        const Observed *observed = &program->observed[i];
        process->final_of[i] = NO_ACCESS;
        if (observed->thread >= 0 || steps->ending != ENDING_FINISHED ||
            history_last(steps, STMT_STORE, observed->index) == INITIAL)
            continue;
        if (!inquiry_has_room(inquiry, steps, 1))
            return false;
        process->final_of[i] = (uint8_t)steps->count;
        process->finals |= access_bit(steps->count);
        process->obstacles[steps->count] = 0;
        steps->accesses[steps->count++] = (Access){.kind = STMT_LOAD,
                                                   .thread = program->thread_count,
                                                   .location = observed->index,
                                                   .source = NO_ACCESS,
                                                   .before = everything};
    }
    return true;
}

bool process_build(Process *process, const History *candidate, bool with_skipped,
                   Inquiry *inquiry) {
    process->steps = *candidate;
    process->writes = history_of_kind(candidate, STMT_STORE);
    process->silent = 0;
    FOR_EACH_ACCESS (write, process->writes)
        process->silent |= candidate->accesses[write].silent ? access_bit(write) : 0;
    process->dropped = process->skipped = process->finals = process->pinned = 0;
    for (uint32_t t = 0; t < inquiry->program->thread_count; t++)
        if (!add_thread((Pass){.process = process,
                               .inquiry = inquiry,
                               .with_skipped = with_skipped,
                               .thread = t,
                               .before = access_bit(INITIAL)}))
            return false;
    const bool fits = add_finals(process, inquiry);
    process->reads = history_of_kind(&process->steps, STMT_LOAD);
    return fits;
}
