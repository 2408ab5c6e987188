#include "model/history/history.h"

bool value_set_has(const ValueSet *set, Value value) {
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i] == value)
            return true;
    return false;
}

void value_set_add(ValueSet *set, Value value) {
    if (!value_set_has(set, value))
        VECTOR_PUSH(*set, value);
}

AccessSet history_all(const History *history) {
    return access_bit(history->count) - 1;
}

AccessSet history_of_kind(const History *history, StmtKind kind) {
    AccessSet found = 0;
    for (uint32_t i = 0; i < history->count; i++)
        if (history->accesses[i].kind == kind)
            found |= access_bit(i);
    return found;
}

const Stmt *history_stmt(const History *history, uint32_t access) {
    const Access *it = &history->accesses[access];
    return &history->program->threads[it->thread].statements[it->pc];
}

uint32_t history_find(const History *history, uint32_t thread, uint32_t pc) {
    for (uint32_t i = 0; i < history->count; i++)
        if (history->accesses[i].pc == pc && history->accesses[i].thread == thread)
            return i;
    return NO_ACCESS;
}

uint32_t history_last(const History *history, StmtKind kind, uint32_t location) {
    for (uint32_t i = history->count; i-- > 0;)
        if (history->accesses[i].kind == kind && history->accesses[i].location == location)
            return i;
    return INITIAL;
}

AccessSet history_up_to(const History *history, uint32_t access) {
    return access_bit(access) | (access == INITIAL ? 0 : history->accesses[access].before);
}

AccessSet history_before_next(const History *history, uint32_t thread) {
    for (uint32_t i = history->count; i-- > 0;)
        if (history->accesses[i].thread == thread)
            return history_up_to(history, i);
    return access_bit(INITIAL);
}

void history_order(History *history, AccessSet earlier, uint32_t later) {
    for (uint32_t i = 0; i < history->count; i++)
        if (access_in(history_up_to(history, i), later))
            history->accesses[i].before |= earlier;
}

static AccessSet visible(const History *history, uint32_t location, AccessSet before,
                         AccessSet read) {
    AccessSet writes = access_bit(INITIAL), hidden = 0;
    for (uint32_t i = 0; i < history->count; i++) {
        const Access *write = &history->accesses[i];
        if (write->location != location || write->kind != STMT_STORE || (write->before & read))
            continue;
        writes |= access_bit(i);
        if (access_in(before, i) && !write->silent)
            hidden |= write->before;
    }
    return writes & ~hidden;
}

AccessSet history_visible_after(const History *history, uint32_t location, AccessSet before) {
    return visible(history, location, before, 0);
}

AccessSet history_visible(const History *history, uint32_t read) {
    const Access *it = &history->accesses[read];
    return visible(history, it->location, it->before, access_bit(read));
}

Value history_written(const History *history, uint32_t location, uint32_t write) {
    return write == INITIAL ? history->program->locations[location].initial
                            : history->accesses[write].value;
}

AccessSet history_writing(const History *history, uint32_t location, AccessSet writes,
                          Value value) {
    AccessSet found = 0;
    FOR_EACH_ACCESS (write, writes)
        if (history_written(history, location, write) == value)
            found |= access_bit(write);
    return found;
}

void history_values(const History *history, uint32_t location, AccessSet writes, ValueSet *values) {
    FOR_EACH_ACCESS (write, writes)
        value_set_add(values, history_written(history, location, write));
}

AccessSet history_sources(const History *history, uint32_t read) {
    const Access *it = &history->accesses[read];
    if (it->synchronises)
        return access_bit(it->source);
    return history_writing(history, it->location, history_visible(history, read), it->value);
}

static bool can_come_next(const History *history, uint32_t access, AccessSet left,
                          const uint8_t *latest) {
    const Access *it = &history->accesses[access];
    if (it->before & left)
        return false;
    if (it->kind == STMT_LOCK || it->kind == STMT_UNLOCK)
        return true;
    if (it->synchronises)
        return latest[it->location] == it->source;
    return it->kind == STMT_STORE ||
           history_written(history, it->location, latest[it->location]) == it->value;
}

/* Only writes are choices: anything else that can come next loses nothing by doing so. */
static bool interleave(const History *history, AccessSet left, uint8_t *latest, Budget *budget) {
    if (!left)
        return true;
    AccessSet writes = 0;
    FOR_EACH_ACCESS (access, left) {
        if (!can_come_next(history, access, left, latest))
            continue;
        if (history->accesses[access].kind != STMT_STORE)
            return interleave(history, left & ~access_bit(access), latest, budget);
        writes |= access_bit(access);
    }
    FOR_EACH_ACCESS (write, writes) {
        uint8_t *cell = &latest[history->accesses[write].location];
        const uint8_t replaced = *cell;
        *cell = (uint8_t)write;
        if (!budget_spent(budget, 0) &&
            interleave(history, left & ~access_bit(write), latest, budget))
            return true;
        *cell = replaced;
    }
    return false;
}

bool history_is_sequential(const History *history, AccessSet accesses, Budget *budget) {
    uint8_t latest[MAX_LOCATIONS];
    for (uint32_t i = 0; i < MAX_LOCATIONS; i++)
        latest[i] = INITIAL;
    return interleave(history, accesses, latest, budget);
}

void history_note_ending(History *history, Ending ending, const Stmt *culprit) {
    if (ending > history->ending) {
        history->ending = ending;
        history->culprit = culprit;
    }
}
