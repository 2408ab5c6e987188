/* The bytes are: the last write; for each thread its position, `seen` and `fenced`; `point`; the
 * number of writes to each location; and the writes, by location, each a value and a view. */
#include "model/bubbly/storage.h"

#include <stdlib.h>
#include <string.h>

enum {
    WORD = sizeof(uint32_t)
};

static size_t thread_size(const ProgramState *state) {
    return WORD + 2 * state->locations;
}

static size_t write_size(const ProgramState *state) {
    return state->value_size + state->locations;
}

static uint8_t *thread_record(const ProgramState *state, uint32_t thread) {
    return state->bytes.items + WORD + thread * thread_size(state);
}

static uint8_t *seen(const ProgramState *state, uint32_t thread) {
    return thread_record(state, thread) + WORD;
}

static uint8_t *fenced(const ProgramState *state, uint32_t thread) {
    return seen(state, thread) + state->locations;
}

static uint8_t *point(const ProgramState *state) {
    return thread_record(state, state->threads);
}

static uint8_t *counts(const ProgramState *state) {
    return point(state) + state->locations;
}

static uint8_t *write_record(const ProgramState *state, uint32_t location, uint32_t write) {
    const uint8_t *count = counts(state);
    for (uint32_t x = 0; x < location; x++)
        write += count[x];
    return counts(state) + state->locations + write * write_size(state);
}

static uint8_t *write_view(const ProgramState *state, uint32_t location, uint32_t write) {
    return write_record(state, location, write) + state->value_size;
}

static uint8_t *end(const ProgramState *state) {
    return state->bytes.items + state->bytes.count;
}

static uint32_t load_word(const uint8_t *at) {
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

static void store_value(const ProgramState *state, uint8_t *record, Value value) {
    const int32_t narrow = (int32_t)value;
    if (state->value_size == sizeof value)
        memcpy(record, &value, sizeof value);
    else
        memcpy(record, &narrow, sizeof narrow);
}

ProgramState program_state_start(const Program *program) {
    ProgramState state = {program->thread_count, program->location_count, sizeof(int32_t), {0}};
    for (uint32_t i = 0; i < program->variable_count; i++)
        if (program->variables[i].type != TYPE_I32)
            state.value_size = sizeof(Value);
    state.bytes.count = state.bytes.capacity =
        WORD + state.threads * thread_size(&state) + state.locations * (2 + write_size(&state));
    state.bytes.items = xcalloc(state.bytes.count, 1);
    memset(counts(&state), 1, state.locations);
    for (uint32_t x = 0; x < state.locations; x++)
        store_value(&state, write_record(&state, x, 0), program->locations[x].initial);
    return state;
}

ProgramState program_state_copy(const ProgramState *state) {
    ProgramState copy = {state->threads, state->locations, state->value_size, {0}};
    program_state_load(&copy, state->bytes.items, state->bytes.count);
    return copy;
}

void program_state_load(ProgramState *state, const void *bytes, size_t length) {
    VECTOR_RESERVE(state->bytes, length);
    memcpy(state->bytes.items, bytes, length);
    state->bytes.count = length;
}

void program_state_free(ProgramState *state) {
    free(state->bytes.items);
}

uint32_t program_state_position(const ProgramState *state, uint32_t thread) {
    return load_word(thread_record(state, thread));
}

void program_state_move(ProgramState *state, uint32_t thread, uint32_t position) {
    memcpy(thread_record(state, thread), &position, WORD);
}

uint32_t program_state_last_write(const ProgramState *state) {
    return load_word(state->bytes.items);
}

void program_state_set_last_write(ProgramState *state, uint32_t access) {
    memcpy(state->bytes.items, &access, WORD);
}

void program_state_sort_twins(ProgramState *state, const Analysis *analysis) {
    const size_t size = thread_size(state);
    uint8_t spare[WORD + 2 * MAX_LOCATIONS];
    for (uint32_t t = 0; t < state->threads; t++)
        for (uint32_t u = t + 1; u < state->threads; u++) {
            uint8_t *first = thread_record(state, t), *second = thread_record(state, u);
            if (analysis->threads[t].twin != analysis->threads[u].twin ||
                memcmp(first, second, size) >= 0)
                continue;
            memcpy(spare, first, size);
            memcpy(first, second, size);
            memcpy(second, spare, size);
        }
}

uint32_t storage_writes(const ProgramState *state, uint32_t location) {
    return counts(state)[location];
}

Value storage_value(const ProgramState *state, uint32_t location, uint32_t write) {
    const uint8_t *record = write_record(state, location, write);
    if (state->value_size == WORD)
        return (int32_t)load_word(record);
    Value value;
    memcpy(&value, record, sizeof value);
    return value;
}

Value storage_last_value(const ProgramState *state, uint32_t location) {
    return storage_value(state, location, storage_writes(state, location) - 1);
}

uint32_t storage_seen(const ProgramState *state, uint32_t thread, uint32_t location) {
    return seen(state, thread)[location];
}

static void join(const ProgramState *state, uint8_t *into, const uint8_t *view) {
    for (uint32_t x = 0; x < state->locations; x++)
        into[x] = into[x] < view[x] ? view[x] : into[x];
}

/* Joins `point` into the view, and closes it. `point` is closed already. */
static void close_view(const ProgramState *state, uint8_t *view) {
    uint8_t closed[MAX_LOCATIONS];
    memcpy(closed, point(state), state->locations);
    join(state, view, closed);
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t x = 0; x < state->locations; x++)
            while (closed[x] < view[x]) {
                join(state, view, write_view(state, x, ++closed[x]));
                grew = true;
            }
    }
}

uint32_t storage_first_slot(const ProgramState *state, uint32_t thread, uint32_t location,
                            bool after_barrier) {
    const uint32_t newest = storage_seen(state, thread, location);
    if (newest + 1 == storage_writes(state, location))
        return newest;
    uint8_t view[MAX_LOCATIONS];
    memcpy(view, after_barrier ? seen(state, thread) : fenced(state, thread), state->locations);
    close_view(state, view);
    return view[location] > newest ? view[location] : newest;
}

void storage_propagate(ProgramState *state, uint32_t thread, uint32_t location, uint32_t write) {
    const uint8_t *view = write_view(state, location, write);
    join(state, seen(state, thread), view);
    join(state, fenced(state, thread), view);
    seen(state, thread)[location] = (uint8_t)write;
}

static void shift_place(uint8_t *place, uint32_t above, int32_t by) {
    if (*place > above)
        *place = (uint8_t)(*place + by > 0 ? *place + by : 0);
}

/* In every view, moves the location's places that are greater than `above`. */
static void shift_places(ProgramState *state, uint32_t location, uint32_t above, int32_t by) {
    for (uint32_t t = 0; t < state->threads; t++) {
        shift_place(seen(state, t) + location, above, by);
        shift_place(fenced(state, t) + location, above, by);
    }
    shift_place(point(state) + location, above, by);
    for (uint8_t *record = write_record(state, 0, 0); record < end(state);
         record += write_size(state))
        shift_place(record + state->value_size + location, above, by);
}

void storage_accept_write(ProgramState *state, uint32_t thread, uint32_t location, uint32_t after,
                          Value value) {
    REQUIRE(storage_writes(state, location) < STORAGE_MOST_WRITES);
    if (after + 1 < storage_writes(state, location))
        shift_places(state, location, after, 1);
    VECTOR_RESERVE(state->bytes, state->bytes.count + write_size(state));
    uint8_t *record = write_record(state, location, after + 1);
    memmove(record + write_size(state), record, (size_t)(end(state) - record));
    state->bytes.count += write_size(state);
    counts(state)[location]++;
    store_value(state, record, value);
    memcpy(record + state->value_size, fenced(state, thread), state->locations);
    seen(state, thread)[location] = (uint8_t)(after + 1);
}

static void advance_point(ProgramState *state, uint8_t *view) {
    close_view(state, view);
    memcpy(point(state), view, state->locations);
}

void storage_reach_coherence_point(ProgramState *state, uint32_t location, uint32_t write) {
    uint8_t view[MAX_LOCATIONS] = {0};
    view[location] = (uint8_t)write;
    advance_point(state, view);
}

void storage_lwsync(ProgramState *state, uint32_t thread) {
    memcpy(fenced(state, thread), seen(state, thread), state->locations);
}

void storage_sync(ProgramState *state, uint32_t thread) {
    storage_lwsync(state, thread);
    uint8_t view[MAX_LOCATIONS];
    memcpy(view, seen(state, thread), state->locations);
    for (uint32_t t = 0; t < state->threads; t++)
        join(state, seen(state, t), view);
    advance_point(state, view);
}

void storage_forget_views(ProgramState *state, const Summary *const *futures) {
    for (uint32_t t = 0; t < state->threads; t++) {
        const Summary *future = futures[t];
        if (!future->writes)
            memset(fenced(state, t), 0, state->locations);
        for (uint32_t x = 0; !future->barrier && x < state->locations; x++)
            if (!((future->reads | future->writes) & location_bit(x)))
                seen(state, t)[x] = 0;
    }
}

/* Every thread that reads the location has seen the first write that stays, and so its view too. */
static void drop_writes(ProgramState *state, uint32_t location, uint32_t dropped) {
    uint8_t *first = write_record(state, location, 0);
    const size_t gone = dropped * write_size(state);
    memmove(first, first + gone, (size_t)(end(state) - first) - gone);
    state->bytes.count -= gone;
    counts(state)[location] = (uint8_t)(counts(state)[location] - dropped);
    memset(first + state->value_size, 0, state->locations);
    shift_places(state, location, 0, -(int32_t)dropped);
}

static bool is_within_point(const ProgramState *state, const uint8_t *view) {
    for (uint32_t x = 0; x < state->locations; x++)
        if (view[x] > point(state)[x])
            return false;
    return true;
}

/* The oldest write to the location that anything may yet read or follow, or whose view may yet add
 * to a closure. */
static uint32_t oldest_needed(const ProgramState *state, const Summary *const *futures,
                              uint32_t location, bool writes_to_come) {
    uint32_t read = storage_writes(state, location) - 1, followed = read;
    for (uint32_t t = 0; read > 0 && t < state->threads; t++) {
        const uint32_t newest = seen(state, t)[location];
        if ((futures[t]->reads & location_bit(location)) && newest < read)
            read = newest;
        if ((futures[t]->writes & location_bit(location)) && newest < followed)
            followed = newest;
    }
    uint32_t oldest = writes_to_come ? point(state)[location] : read;
    while (oldest < read && oldest < followed &&
           is_within_point(state, write_view(state, location, oldest + 1)))
        oldest++;
    return oldest < read ? oldest : read;
}

void storage_forget_writes(ProgramState *state, const Summary *const *futures) {
    bool writes_to_come = false;
    for (uint32_t t = 0; t < state->threads; t++)
        writes_to_come |= futures[t]->writes != 0;
    if (!writes_to_come)
        memset(point(state), 0, state->locations);
    for (uint32_t x = 0; x < state->locations; x++) {
        const uint32_t oldest = oldest_needed(state, futures, x, writes_to_come);
        if (oldest > 0)
            drop_writes(state, x, oldest);
    }
}
