/* Threads run one after another, as far as their next synchronising action. A read takes the value
 * of a write that is already there, or promises one that another thread has on offer; a
 * branch of the search ends when a promise can no longer be kept. */
#include "model/history/consistent.h"

#include <stdlib.h>
#include <string.h>

typedef struct Offer {
    uint32_t thread, location;
    Value value;
} Offer;

typedef struct Walk {
    Enumeration *rules;
    Inquiry *inquiry;
    const Program *program;
    bool synchronises;
    uint32_t storing[MAX_LOCATIONS]; /* the threads with a store to each location, as bits */
    uint16_t stores_end[MAX_LOCATIONS][MAX_THREADS]; /* the pc after the thread's last such store */

    History history;
    uint32_t pcs[MAX_THREADS];
    Value *registers[MAX_THREADS];
    Action next[MAX_THREADS];
    bool stopped[MAX_THREADS];

    /* Scratch space for each depth of the search. */
    Value *saved_registers[MAX_ACCESSES];
    ValueSet values[MAX_ACCESSES + 1];

    KeySet seen;
    Arena arena;
} Walk;

static void extend(Walk *walk, AccessSet promises);

static void offer(Enumeration *rules, uint32_t thread, uint32_t location, Value value) {
    const Offer it = {thread, location, value};
    inquiry_intern(rules->inquiry, &rules->offers, &it, sizeof it, NULL);
}

static uint32_t cells_reached(const Program *program, const Address *address) {
    const Variable *variable = address_variable(program, address);
    return address->index ? variable->first_location + variable->cells - address->location : 1;
}

/* A store of a constant offers it, and any other store offers `values`. */
void consistent_offer_thin_air(Enumeration *enumeration, const ValueSet *values) {
    const Program *program = enumeration->inquiry->program;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            const Stmt *stmt = &program->threads[t].statements[pc];
            if (stmt->kind != STMT_STORE)
                continue;
            const bool fixed = stmt->value->kind == EXPR_CONSTANT;
            const Value *offered = fixed ? &stmt->value->constant : values->items;
            for (size_t i = 0; i < (fixed ? 1 : values->count); i++) {
                if (inquiry_over(enumeration->inquiry))
                    return;
                for (uint32_t cell = cells_reached(program, &stmt->address); cell-- > 0;)
                    offer(enumeration, t, stmt->address.location + cell,
                          value_convert(offered[i], stmt->address.type));
            }
        }
}

static bool is_open(const Walk *walk, const Offer *it, const Access *read) {
    return it->location == read->location && it->thread != read->thread &&
           walk->pcs[it->thread] < walk->stores_end[it->location][it->thread] &&
           !walk->stopped[it->thread];
}

static bool is_on_offer(const Walk *walk, const Access *read) {
    const KeySet *offers = &walk->rules->offers;
    for (size_t i = 0; i < offers->keys.count; i++) {
        const Offer *it = offers->keys.items[i].bytes;
        if (it->value == read->value && is_open(walk, it, read))
            return true;
    }
    return false;
}

/* Removes the promises that are kept. False if one never will be. */
static bool review_promises(const Walk *walk, AccessSet *promises) {
    FOR_EACH_ACCESS (read, *promises) {
        if (history_sources(&walk->history, read))
            *promises &= ~access_bit(read);
        else if (!is_on_offer(walk, &walk->history.accesses[read]))
            return false;
    }
    return true;
}

static bool is_synchronising(const Walk *walk, const Stmt *stmt) {
    return stmt->kind == STMT_LOCK || stmt->kind == STMT_UNLOCK ||
           (stmt_accesses_memory(stmt) && stmt->order == ORDER_SEQ_CST &&
            walk->rules->volatility != VOLATILE_UNORDERED);
}

static Access next_access(const Walk *walk, uint32_t thread) {
    const Action *action = &walk->next[thread];
    return (Access){.kind = action->stmt->kind,
                    .thread = thread,
                    .pc = walk->pcs[thread],
                    .location = action->location,
                    .source = NO_ACCESS,
                    .synchronises = is_synchronising(walk, action->stmt),
                    .value = action->value,
                    .before = history_before_next(&walk->history, thread)};
}

static void perform(Walk *walk, const Access *access, AccessSet promises) {
    History *history = &walk->history;
    if (!inquiry_has_room(walk->inquiry, history, 1))
        return;
    const uint32_t t = access->thread;
    const Thread *thread = &walk->program->threads[t];
    const size_t size = thread->register_count * sizeof(Value);
    const Action action = walk->next[t];
    Value *saved = memcpy(walk->saved_registers[history->count], walk->registers[t], size);

    history->accesses[history->count++] = *access;
    step_past_action(thread, &walk->pcs[t], walk->registers[t], access->value, false);
    walk->next[t] = step_to_action(thread, &walk->pcs[t], walk->registers[t]);
    extend(walk, promises);

    history->count--;
    walk->pcs[t] = access->pc;
    walk->next[t] = action;
    memcpy(walk->registers[t], saved, size);
}

static void perform_read(Walk *walk, Access read, AccessSet promises) {
    const History *history = &walk->history;
    const Enumeration *rules = walk->rules;
    ValueSet *values = &walk->values[history->count];
    values->count = 0;
    history_values(history, read.location,
                   history_visible_after(history, read.location, read.before), values);
    const Stmt *stmt = walk->next[read.thread].stmt;
    if (rules->unfounded && stmt->order != ORDER_SEQ_CST &&
        (walk->storing[read.location] & ~(1U << read.thread)))
        for (size_t i = 0; i < rules->unfounded->count; i++)
            value_set_add(values, value_convert(rules->unfounded->items[i], stmt->address.type));
    const size_t unpromised = values->count;
    for (size_t i = 0; i < rules->offers.keys.count; i++) {
        const Offer *it = rules->offers.keys.items[i].bytes;
        if (is_open(walk, it, &read))
            value_set_add(values, it->value);
    }
    for (size_t i = 0; i < values->count; i++) {
        read.value = values->items[i];
        perform(walk, &read, promises | (i < unpromised ? 0 : access_bit(history->count)));
    }
}

static bool rewrites_value_read(const History *history, const Access *write) {
    for (uint32_t i = history->count; i-- > 0;) {
        const Access *it = &history->accesses[i];
        if (it->thread == write->thread && (it->synchronises || it->location == write->location))
            return !it->synchronises && it->value == write->value &&
                   (it->kind == STMT_LOAD || it->silent);
    }
    return false;
}

static void perform_ordinary(Walk *walk, uint32_t thread, AccessSet promises) {
    Access access = next_access(walk, thread);
    if (access.kind == STMT_LOAD) {
        perform_read(walk, access, promises);
    } else {
        access.silent = walk->rules->silent_stores && rewrites_value_read(&walk->history, &access);
        perform(walk, &access, promises);
    }
    if (walk->rules->prefixes) {
        walk->stopped[thread] = true;
        extend(walk, promises);
        walk->stopped[thread] = false;
    }
}

static bool synchronises_with(Volatility volatility, const Access *earlier, const Access *later) {
    const bool same_location = earlier->location == later->location;
    const bool write_to_read = earlier->kind == STMT_STORE && later->kind == STMT_LOAD;
    return earlier->synchronises &&
           ((volatility == VOLATILE_EARLIER_WRITES && write_to_read && same_location) ||
            (volatility == VOLATILE_ALL_WRITES && write_to_read) ||
            (volatility == VOLATILE_SAME_LOCATION && same_location) ||
            volatility == VOLATILE_ALL_ACCESSES);
}

static void perform_synchronising(Walk *walk, uint32_t thread, AccessSet promises) {
    const History *history = &walk->history;
    Access access = next_access(walk, thread);
    if (access.kind != STMT_UNLOCK)
        access.source = history_last(history, access.kind == STMT_LOCK ? STMT_UNLOCK : STMT_STORE,
                                     access.location);
    if (access.kind == STMT_LOAD)
        access.value = history_written(history, access.location, access.source);
    if (access.kind == STMT_LOAD || access.kind == STMT_LOCK)
        access.before |= history_up_to(history, access.source);
    for (uint32_t i = 0; i < history->count; i++)
        if (synchronises_with(walk->rules->volatility, &history->accesses[i], &access))
            access.before |= history_up_to(history, i);
    perform(walk, &access, promises);
}

/* The thread that holds the lock, or MAX_THREADS. */
static uint32_t holder(const History *history, uint32_t lock) {
    const uint32_t locked = history_last(history, STMT_LOCK, lock);
    const uint32_t unlocked = history_last(history, STMT_UNLOCK, lock);
    const bool held = locked != INITIAL && (unlocked == INITIAL || unlocked < locked);
    return held ? history->accesses[locked].thread : MAX_THREADS;
}

/* How the thread ends if the history stops here: ENDING_PREFIX when it can move. */
static Ending thread_ending(const Walk *walk, uint32_t thread) {
    const Action *action = &walk->next[thread];
    if (!action->stmt)
        return ENDING_FINISHED;
    const StmtKind kind = action->stmt->kind;
    if (kind == STMT_UNDEF || kind == STMT_BOUND)
        return kind == STMT_UNDEF ? ENDING_UNDEF : ENDING_BOUND;
    if (kind != STMT_LOCK && kind != STMT_UNLOCK)
        return ENDING_PREFIX;
    const uint32_t owner = holder(&walk->history, action->location);
    if ((owner == thread) == (kind == STMT_LOCK))
        return ENDING_LOCK_MISUSED;
    return kind == STMT_LOCK && owner != MAX_THREADS ? ENDING_DEADLOCK : ENDING_PREFIX;
}

static void report(Walk *walk, bool movable) {
    History *history = &walk->history;
    history->ending = ENDING_FINISHED;
    for (uint32_t t = 0; t < walk->program->thread_count; t++) {
        const Ending ending = thread_ending(walk, t);
        history_note_ending(history, movable && ending < ENDING_UNDEF ? ENDING_PREFIX : ending,
                            walk->next[t].stmt);
    }
    for (uint32_t i = 0; i < history->count; i++) {
        const Access *it = &history->accesses[i];
        if (it->kind == STMT_STORE && !it->synchronises)
            offer(walk->rules, it->thread, it->location, it->value);
    }
    walk->inquiry->answer->states++;
    walk->rules->visit(walk->rules->context, history, walk->next);
}

/* Orders of synchronising actions that commute give the same history, numbered differently. The
 * key numbers the accesses thread by thread. */
static bool first_arrival(Walk *walk) {
    const History *history = &walk->history;
    uint32_t number[NO_ACCESS + 1] = {[INITIAL] = INITIAL, [NO_ACCESS] = NO_ACCESS}, count = 0;
    for (uint32_t t = 0; t < walk->program->thread_count; t++)
        for (uint32_t i = 0; i < history->count; i++)
            if (history->accesses[i].thread == t)
                number[i] = count++;
    struct {
        Value value;
        AccessSet before;
        uint32_t place, source;
    } key[MAX_ACCESSES];
    for (uint32_t i = 0; i < history->count; i++) {
        const Access *it = &history->accesses[i];
        key[number[i]].value = it->value;
        key[number[i]].place = it->pc * MAX_THREADS + it->thread;
        key[number[i]].source = number[it->source];
        key[number[i]].before = 0;
        FOR_EACH_ACCESS (earlier, it->synchronises ? it->before : 0)
            key[number[i]].before |= access_bit(number[earlier]);
    }
    bool added;
    inquiry_intern(walk->inquiry, &walk->seen, key, count * sizeof *key, &added);
    return added;
}

static void extend(Walk *walk, AccessSet promises) {
    if (inquiry_over(walk->inquiry) || !review_promises(walk, &promises))
        return;
    uint32_t movable = 0, running = 0;
    for (uint32_t i = 0; i < walk->program->thread_count; i++) {
        const uint32_t t = (walk->rules->first_thread + i) % walk->program->thread_count;
        if (thread_ending(walk, t) != ENDING_PREFIX)
            continue;
        movable |= 1U << t;
        if (walk->stopped[t])
            continue;
        running |= 1U << t;
        if (!is_synchronising(walk, walk->next[t].stmt)) {
            perform_ordinary(walk, t, promises);
            return;
        }
    }
    if (walk->synchronises && !first_arrival(walk))
        return;
    if (!promises && (!movable || walk->rules->prefixes))
        report(walk, movable != 0);
    for (uint32_t t = 0; t < walk->program->thread_count; t++)
        if (running >> t & 1)
            perform_synchronising(walk, t, promises);
}

/* Returns the number of loads. */
static uint32_t survey(Walk *walk) {
    const Program *program = walk->program;
    uint32_t loads = 0;
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t pc = 0; pc < program->threads[t].statement_count; pc++) {
            const Stmt *stmt = &program->threads[t].statements[pc];
            loads += stmt->kind == STMT_LOAD;
            walk->synchronises |= is_synchronising(walk, stmt);
            if (stmt->kind != STMT_STORE)
                continue;
            for (uint32_t cell = cells_reached(program, &stmt->address); cell-- > 0;) {
                walk->storing[stmt->address.location + cell] |= 1U << t;
                walk->stores_end[stmt->address.location + cell][t] = (uint16_t)(pc + 1);
            }
        }
    return loads;
}

static void start_threads(Walk *walk) {
    size_t largest = 0;
    for (uint32_t t = 0; t < walk->program->thread_count; t++) {
        const Thread *thread = &walk->program->threads[t];
        const size_t size = thread->register_count * sizeof(Value);
        largest = size > largest ? size : largest;
        walk->history.registers[t] = walk->registers[t] = arena_alloc(&walk->arena, size);
        walk->next[t] = step_to_action(thread, &walk->pcs[t], walk->registers[t]);
    }
    for (uint32_t depth = 0; depth < MAX_ACCESSES; depth++)
        walk->saved_registers[depth] = arena_alloc(&walk->arena, largest);
}

/* A value that passes through n reads is on offer after n + 1 rounds. A round that adds no offer
 * has seen every history. */
bool consistent_enumerate(Enumeration *enumeration) {
    Inquiry *inquiry = enumeration->inquiry;
    Walk walk = {.rules = enumeration,
                 .inquiry = inquiry,
                 .program = inquiry->program,
                 .history.program = inquiry->program};
    consistent_offer_thin_air(enumeration, &(ValueSet){0});
    start_threads(&walk);
    bool closed = false;
    for (uint32_t rounds = survey(&walk) + 2; rounds > 0 && !closed; rounds--) {
        const size_t known = enumeration->offers.keys.count;
        extend(&walk, 0);
        closed = enumeration->offers.keys.count == known;
        inquiry_release(inquiry, &walk.seen);
    }
    for (uint32_t depth = 0; depth <= MAX_ACCESSES; depth++)
        free(walk.values[depth].items);
    arena_free(&walk.arena);
    return closed;
}
