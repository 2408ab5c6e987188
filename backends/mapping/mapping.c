#include "backends/mapping/mapping.h"

#include <string.h>

#include "backends/order.h"

static const struct {
    const char *name;
    Operation operation;
    Order order;
} keys[MAPPING_ROWS] = {
    {"load.plain", OPERATION_LOAD, ORDER_PLAIN},
    {"load.relaxed", OPERATION_LOAD, ORDER_RELAXED},
    {"load.acquire", OPERATION_LOAD, ORDER_ACQUIRE},
    {"load.seq_cst", OPERATION_LOAD, ORDER_SEQ_CST},
    {"store.plain", OPERATION_STORE, ORDER_PLAIN},
    {"store.relaxed", OPERATION_STORE, ORDER_RELAXED},
    {"store.release", OPERATION_STORE, ORDER_RELEASE},
    {"store.seq_cst", OPERATION_STORE, ORDER_SEQ_CST},
    {"fence.acquire", OPERATION_FENCE, ORDER_ACQUIRE},
    {"fence.release", OPERATION_FENCE, ORDER_RELEASE},
    {"fence.acq_rel", OPERATION_FENCE, ORDER_ACQ_REL},
    {"fence.seq_cst", OPERATION_FENCE, ORDER_SEQ_CST},
    {"rmw.relaxed", OPERATION_RMW, ORDER_RELAXED},
    {"rmw.acquire", OPERATION_RMW, ORDER_ACQUIRE},
    {"rmw.release", OPERATION_RMW, ORDER_RELEASE},
    {"rmw.acq_rel", OPERATION_RMW, ORDER_ACQ_REL},
    {"rmw.seq_cst", OPERATION_RMW, ORDER_SEQ_CST},
    {"cas.relaxed", OPERATION_CAS, ORDER_RELAXED},
    {"cas.acquire", OPERATION_CAS, ORDER_ACQUIRE},
    {"cas.release", OPERATION_CAS, ORDER_RELEASE},
    {"cas.acq_rel", OPERATION_CAS, ORDER_ACQ_REL},
    {"cas.seq_cst", OPERATION_CAS, ORDER_SEQ_CST},
    {"lock", OPERATION_LOCK, ORDER_SEQ_CST},
    {"unlock", OPERATION_UNLOCK, ORDER_SEQ_CST},
    {"load.overwritten", OPERATION_LOAD, ORDER_RELAXED},
};

/* A relaxed load's row when is_overwritten. It follows load.relaxed unless a mapping gives it. */
enum {
    KEY_OVERWRITTEN = MAPPING_ROWS - 1
};

static bool find_key(const char *name, size_t *key, Error *error) {
    for (*key = 0; *key < MAPPING_ROWS; ++*key)
        if (strcmp(name, keys[*key].name) == 0)
            return true;
    error_set(error, "there is no such row; the rows are %s", keys[0].name);
    for (size_t i = 1; i < MAPPING_ROWS; i++)
        error_set(error, "%s, %s", error->message, keys[i].name);
    return false;
}

static bool apply_row(Mapping *mapping, const MappingSpec *spec, size_t index, Error *error) {
    const RowSpec *row = &spec->rows[index];
    size_t key;
    if (!find_key(row->operation, &key, error))
        return false;
    for (size_t i = 0; i < index; i++)
        if (strcmp(spec->rows[i].operation, row->operation) == 0)
            return FAIL(error, "the row is given twice");
    mapping->written[key] = row;
    return row_parse(&mapping->rows[key], row->sequence, keys[key].operation, mapping->architecture,
                     error);
}

bool mapping_apply(Mapping *mapping, const MappingSpec *spec, Error *error) {
    for (size_t i = 0; i < spec->row_count; i++)
        if (strcmp(spec->rows[i].operation, "load.relaxed") == 0)
            mapping->written[KEY_OVERWRITTEN] = NULL;
    for (size_t i = 0; i < spec->row_count; i++)
        if (!apply_row(mapping, spec, i, error))
            return FAIL(error, "%s: mapping \"%s\", row \"%s\": %s", spec->rows[i].place,
                        spec->name, spec->rows[i].operation, error->message);
    return true;
}

/* An operation's rows go from weak to strong, and the first that is strong enough serves. */
static size_t weakest_key(Operation operation, Order order) {
    for (size_t key = 0; key < MAPPING_ROWS; key++)
        if (keys[key].operation == operation &&
            order_join(keys[key].order, order) == keys[key].order)
            return key;
    UNREACHABLE();
}

/* Success and failure share their fences, so the row has to be strong enough for both. */
static size_t compare_exchange_key(const Mapping *mapping, const Stmt *stmt) {
    const Order order = order_join(stmt->order, stmt->failure_order);
    const size_t key = weakest_key(OPERATION_CAS, order);
    return mapping->written[key] ? key : weakest_key(OPERATION_RMW, order);
}

/* Whether a later store with no fence of its own may overwrite what the load read, or a value that
 * may have been computed from it. The cells of an array count as one. */
static bool is_overwritten(const Program *program, const Thread *thread, const Stmt *load) {
    bool holds_value[MAX_LOCATIONS] = {false};
    holds_value[address_variable(program, &load->address)->first_location] = true;
    for (const Stmt *later = load; later < thread->statements + thread->statement_count; later++) {
        if (later->kind != STMT_STORE || order_releases(later->order))
            continue;
        bool *holds = &holds_value[address_variable(program, &later->address)->first_location];
        if (*holds)
            return true;
        *holds = later->value->kind != EXPR_CONSTANT;
    }
    return false;
}

const Row *mapping_row(const Mapping *mapping, const Program *program, const Thread *thread,
                       const Stmt *stmt) {
    static const Operation operations[] = {
        [STMT_LOAD] = OPERATION_LOAD, [STMT_STORE] = OPERATION_STORE,
        [STMT_RMW] = OPERATION_RMW,   [STMT_FENCE] = OPERATION_FENCE,
        [STMT_LOCK] = OPERATION_LOCK, [STMT_UNLOCK] = OPERATION_UNLOCK};
    REQUIRE(stmt->kind == STMT_FENCE || stmt_accesses_memory(stmt));
    if (stmt->kind == STMT_LOAD && stmt->order == ORDER_RELAXED &&
        mapping->written[KEY_OVERWRITTEN] && is_overwritten(program, thread, stmt))
        return &mapping->rows[KEY_OVERWRITTEN];
    return &mapping
                ->rows[stmt->kind == STMT_CAS ? compare_exchange_key(mapping, stmt)
                                              : weakest_key(operations[stmt->kind], stmt->order)];
}
