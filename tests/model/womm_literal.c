#include "tests/model/womm_literal.h"

#include <string.h>

enum {
    PROCESSORS = 3,
    LENGTH = 21, /* instructions in a processor */
    INSTRUCTIONS = PROCESSORS * LENGTH,
    TOP = INSTRUCTIONS, /* the initial write item */
    CELLS = 8,
    REGISTERS = 16,
    STATE_LIMIT = 3000
};

typedef enum Status {
    UNISSUED,
    QUEUED,
    COMMITTED
} Status;

/* Code runs forwards only, so an instruction's number also names its item and its dynamic register.
 * The state is a hash key, and has no padding. */
typedef struct State {
    uint64_t items[CELLS], below[CELLS][INSTRUCTIONS]; /* each location's pomset */
    Value values[INSTRUCTIONS];
    uint8_t status[INSTRUCTIONS + 1], location[INSTRUCTIONS + 1];
    uint8_t owner[CELLS]; /* a processor + 1, or 0 */
    uint8_t pc[8];
} State;

typedef struct Explorer {
    const Program *program;
    bool in_order;
    OutcomeSet *outcomes;
    KeySet states;
} Explorer;

static uint64_t bit(uint32_t i) {
    return (uint64_t)1 << i;
}

static const Stmt *instruction(const Explorer *explorer, uint32_t i) {
    return &explorer->program->threads[i / LENGTH].statements[i % LENGTH];
}

/* The registers under the renaming that held when instruction `at` was issued. */
static uint32_t rename_registers(const Explorer *explorer, const State *state, uint32_t processor,
                                 uint32_t at, Value *registers) {
    uint32_t undefined = 0;
    memset(registers, 0, REGISTERS * sizeof *registers);
    for (uint32_t i = processor * LENGTH; i < processor * LENGTH + at; i++) {
        const Stmt *stmt = instruction(explorer, i);
        if (state->status[i] == UNISSUED || stmt->kind > STMT_LOAD || stmt->reg == NO_REGISTER)
            continue;
        registers[stmt->reg] = state->values[i];
        undefined &= ~(1U << stmt->reg);
        undefined |= (uint32_t)(state->status[i] == QUEUED) << stmt->reg;
    }
    return undefined;
}

static bool mentions(const Expr *expr, uint32_t registers) {
    return expr && ((expr->kind == EXPR_REGISTER && (registers >> expr->reg & 1)) ||
                    mentions(expr->left, registers) || mentions(expr->right, registers));
}

static bool evaluate(const Explorer *explorer, const State *state, uint32_t i, const Expr *expr,
                     Value *value) {
    Value registers[REGISTERS];
    if (mentions(expr, rename_registers(explorer, state, i / LENGTH, i % LENGTH, registers)))
        return false;
    *value = expr ? expr_evaluate(expr, registers) : 0;
    return true;
}

static bool is_branch(const Stmt *stmt) {
    return stmt->kind == STMT_IF;
}

static bool is_write(const Stmt *stmt) {
    return stmt->kind == STMT_STORE;
}

static bool is_acquire(const Stmt *stmt) {
    return stmt->kind == STMT_LOCK || (stmt->kind == STMT_LOAD && stmt->order == ORDER_ACQUIRE);
}

static bool is_release(const Stmt *stmt) {
    return stmt->kind == STMT_UNLOCK || (is_write(stmt) && stmt->order == ORDER_RELEASE);
}

/* The instructions of one kind that are before `i` in its queue. */
static uint64_t queued(const Explorer *explorer, const State *state, uint32_t i,
                       bool (*is_kind)(const Stmt *)) {
    uint64_t found = 0;
    for (uint32_t j = i / LENGTH * LENGTH; j < i; j++)
        if (state->status[j] == QUEUED && is_kind(instruction(explorer, j)))
            found |= bit(j);
    return found;
}

static bool queue_is_empty(const State *state, uint32_t processor, uint32_t before) {
    return !memchr(&state->status[processor * LENGTH], QUEUED, before);
}

static void add_edge(State *state, uint32_t cell, uint32_t from, uint32_t to) {
    const uint64_t lower = bit(from) | (from == TOP ? 0 : state->below[cell][from]);
    for (uint32_t i = 0; i < INSTRUCTIONS; i++)
        if (i == to || (state->below[cell][i] & bit(to)))
            state->below[cell][i] |= lower;
}

static void issue_update(State *state, uint32_t cell, uint32_t item) {
    add_edge(state, cell, TOP, item);
    for (uint32_t i = item / LENGTH * LENGTH; i < item; i++)
        if (state->items[cell] & bit(i))
            add_edge(state, cell, i, item);
    state->items[cell] |= bit(item);
}

static void commit_update(const Explorer *explorer, State *state, uint32_t acquire) {
    for (uint32_t i = 0; i < INSTRUCTIONS; i++)
        if (state->status[i] == COMMITTED && instruction(explorer, i)->kind == STMT_UNLOCK &&
            state->location[i] == state->location[acquire])
            for (uint32_t cell = 0; cell < CELLS; cell++)
                add_edge(state, cell, i, acquire);
}

/* ConsistentRead, for a read item that is above the items `lower`. */
static uint64_t consistent_read(const Explorer *explorer, const State *state, uint32_t cell,
                                uint64_t lower, uint64_t read) {
    uint64_t writes = bit(TOP), overwritten = 0;
    for (uint32_t i = 0; i < INSTRUCTIONS; i++) {
        if (!(state->items[cell] & bit(i)) || !is_write(instruction(explorer, i)) ||
            state->location[i] != cell)
            continue;
        if (state->status[i] == COMMITTED && !(state->below[cell][i] & read))
            writes |= bit(i);
        if (lower & bit(i))
            overwritten |= state->below[cell][i];
    }
    return writes & ~overwritten;
}

static Value value_of(const Explorer *explorer, const State *state, uint32_t cell, uint32_t write) {
    return write == TOP ? explorer->program->locations[cell].initial : state->values[write];
}

static void reach(Explorer *explorer, const State *state) {
    keyset_add(&explorer->states, state, sizeof *state, NULL);
}

static void issue(Explorer *explorer, State state, uint32_t processor) {
    const uint32_t pc = state.pc[processor], i = processor * LENGTH + pc;
    Value index;
    if (pc == explorer->program->threads[processor].statement_count ||
        queued(explorer, &state, i, is_branch) ||
        (explorer->in_order && !queue_is_empty(&state, processor, pc)))
        return;
    const Stmt *stmt = instruction(explorer, i);
    if (stmt->kind == STMT_BOUND || !evaluate(explorer, &state, i, stmt->address.index, &index))
        return;
    state.pc[processor] = (uint8_t)((stmt->kind == STMT_ELSE ? stmt->partner : pc) + 1);
    state.status[i] = stmt->kind == STMT_ELSE || stmt->kind == STMT_END ? COMMITTED : QUEUED;
    state.location[i] = (uint8_t)(stmt->address.location + index);
    const bool synchronises = is_acquire(stmt) || is_release(stmt);
    for (uint32_t cell = 0; cell < CELLS && stmt_accesses_memory(stmt); cell++)
        if (synchronises || cell == state.location[i])
            issue_update(&state, cell, i);
    reach(explorer, &state);
}

static void commit_read(Explorer *explorer, const State *state, uint32_t i) {
    const uint32_t cell = state->location[i];
    const uint64_t pending = queued(explorer, state, i, is_write);
    for (uint32_t write = 0; write < i; write++)
        if ((pending & bit(write)) && state->location[write] == cell)
            return;
    const uint64_t writes = consistent_read(explorer, state, cell, state->below[cell][i], bit(i));
    for (uint32_t write = 0; write <= TOP; write++) {
        if (!(writes & bit(write)))
            continue;
        State next = *state;
        next.values[i] = value_of(explorer, state, cell, write);
        if (is_acquire(instruction(explorer, i)) && write != TOP &&
            is_release(instruction(explorer, write)))
            for (uint32_t each = 0; each < CELLS; each++)
                add_edge(&next, each, write, i);
        reach(explorer, &next);
    }
}

static void commit(Explorer *explorer, State state, uint32_t i) {
    const Stmt *stmt = instruction(explorer, i);
    const uint8_t me = (uint8_t)(i / LENGTH + 1);
    uint8_t *owner = &state.owner[state.location[i]];
    if (queued(explorer, &state, i, is_acquire) ||
        (is_acquire(stmt) && queued(explorer, &state, i, is_release)) ||
        (is_release(stmt) && !queue_is_empty(&state, i / LENGTH, i % LENGTH)) ||
        !evaluate(explorer, &state, i, stmt->value, &state.values[i]))
        return;
    state.status[i] = COMMITTED;
    if (stmt->kind == STMT_LOAD) {
        commit_read(explorer, &state, i);
        return;
    }
    if (stmt->kind == STMT_LOCK) {
        if (*owner && *owner != me)
            return;
        *owner = me;
        commit_update(explorer, &state, i);
    } else if (stmt->kind == STMT_UNLOCK) {
        if (*owner != me)
            return;
        *owner = 0;
    } else if (stmt->kind == STMT_IF && !state.values[i]) {
        state.pc[i / LENGTH] = (uint8_t)(stmt->partner + 1);
    }
    reach(explorer, &state);
}

static void observe(Explorer *explorer, const State *state, Value *row, uint32_t column) {
    const Program *program = explorer->program;
    if (column == program->observed_count) {
        outcome_set_add_final(explorer->outcomes, program, row);
        return;
    }
    const Observed *observed = &program->observed[column];
    if (observed->thread >= 0) {
        Value registers[REGISTERS];
        rename_registers(explorer, state, (uint32_t)observed->thread, state->pc[observed->thread],
                         registers);
        row[column] = registers[observed->index];
        observe(explorer, state, row, column + 1);
        return;
    }
    const uint64_t writes = consistent_read(explorer, state, observed->index, ~(uint64_t)0, 0);
    for (uint32_t write = 0; write <= TOP; write++)
        if (writes & bit(write)) {
            row[column] = value_of(explorer, state, observed->index, write);
            observe(explorer, state, row, column + 1);
        }
}

static void expand(Explorer *explorer, const State *state) {
    bool finished = true;
    for (uint32_t p = 0; p < explorer->program->thread_count; p++) {
        finished &= state->pc[p] == explorer->program->threads[p].statement_count &&
                    queue_is_empty(state, p, LENGTH);
        issue(explorer, *state, p);
    }
    for (uint32_t i = 0; i < INSTRUCTIONS; i++)
        if (state->status[i] == QUEUED)
            commit(explorer, *state, i);
    Value row[MAX_OBSERVED];
    if (finished)
        observe(explorer, state, row, 0);
}

bool womm_literal_outcomes(const Program *program, bool in_order, OutcomeSet *outcomes) {
    bool fits = program->thread_count <= PROCESSORS && program->location_count <= CELLS;
    for (uint32_t t = 0; t < program->thread_count; t++)
        fits &= program->threads[t].statement_count <= LENGTH &&
                program->threads[t].register_count <= REGISTERS;
    Explorer explorer = {program, in_order, outcomes, {.slots = NULL}};
    reach(&explorer, &(State){.pc = {0}});
    for (size_t i = 0; fits && i < explorer.states.keys.count; i++) {
        expand(&explorer, explorer.states.keys.items[i].bytes);
        fits = explorer.states.keys.count < STATE_LIMIT;
    }
    keyset_free(&explorer.states);
    return fits;
}
