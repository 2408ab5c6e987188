/* Calls of <stdatomic.h>, of locks, and of the few functions that belong to litmus tests. */
#include "model/lang/parser/parser.h"

#include <string.h>

/* A signature has a letter for each argument:
 *   a  an address               v  an integer         e  a compare-exchange's expected value
 *   o  an order, if _explicit   O  an order, always   s  a string, which may be left out
 * or a digit, for an integer that the function implies. */
typedef struct Builtin {
    const char *name, *signature;
    BuiltinKind kind;
    Order order; /* unless an argument gives it */
    Operator op;
} Builtin;

static const Builtin builtins[] = {
    {"atomic_load", "ao", BUILTIN_LOAD, .order = ORDER_SEQ_CST},
    {"atomic_store", "avo", BUILTIN_STORE, .order = ORDER_SEQ_CST},
    {"atomic_init", "av", BUILTIN_STORE, .order = ORDER_PLAIN},
    {"atomic_exchange", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_SECOND},
    {"atomic_fetch_add", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_ADD},
    {"atomic_fetch_sub", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_SUB},
    {"atomic_fetch_and", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_AND},
    {"atomic_fetch_or", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_OR},
    {"atomic_fetch_xor", "avo", BUILTIN_RMW, ORDER_SEQ_CST, OP_XOR},
    {"atomic_flag_test_and_set", "a1o", BUILTIN_RMW, ORDER_SEQ_CST, OP_SECOND},
    {"atomic_flag_clear", "a0o", BUILTIN_STORE, .order = ORDER_SEQ_CST},
    {"atomic_compare_exchange_strong", "aevoo", BUILTIN_STRONG_CAS, .order = ORDER_SEQ_CST},
    {"atomic_compare_exchange_weak", "aevoo", BUILTIN_WEAK_CAS, .order = ORDER_SEQ_CST},
    {"SCAS", "aev", BUILTIN_STRONG_CAS, .order = ORDER_SEQ_CST},
    {"WCAS", "aev", BUILTIN_WEAK_CAS, .order = ORDER_SEQ_CST},
    {"atomic_thread_fence", "O", .kind = BUILTIN_FENCE},
    {"atomic_signal_fence", "O", .kind = BUILTIN_SIGNAL_FENCE},
    {"lock", "a", BUILTIN_LOCK, .order = ORDER_ACQUIRE},
    {"mtx_lock", "a", BUILTIN_LOCK, .order = ORDER_ACQUIRE},
    {"pthread_mutex_lock", "a", BUILTIN_LOCK, .order = ORDER_ACQUIRE},
    {"unlock", "a", BUILTIN_UNLOCK, .order = ORDER_RELEASE},
    {"mtx_unlock", "a", BUILTIN_UNLOCK, .order = ORDER_RELEASE},
    {"pthread_mutex_unlock", "a", BUILTIN_UNLOCK, .order = ORDER_RELEASE},
    {"undef", "s", .kind = BUILTIN_UNDEF},
    {"loop_bound", "", .kind = BUILTIN_BOUND},
};

/* A call while its arguments are being read. */
typedef struct Call {
    const Token *name;
    const Builtin *builtin;
    bool is_explicit;
    uint32_t written, operand_count, order_count;
    const Node *operands[3];
    Order orders[2];
    const char *cause;
} Call;

static Call start_call(Parser *parser) {
    const Token *name = advance(parser);
    for (size_t i = 0; i < COUNT_OF(builtins); i++) {
        const Builtin *builtin = &builtins[i];
        if (!starts_with(name->text, builtin->name))
            continue;
        const char *suffix = name->text + strlen(builtin->name);
        if (*suffix == '\0' || (strchr(builtin->signature, 'o') && !strcmp(suffix, "_explicit")))
            return (Call){.name = name,
                          .builtin = builtin,
                          .is_explicit = *suffix != '\0',
                          .orders = {builtin->order, builtin->order},
                          .cause = "undef()"};
    }
    FAIL_AT(parser, name, "unknown function '%s'", name->text);
}

/* order = "memory_order_" ("relaxed" | "consume" | "acquire" | "release" | "acq_rel" | "seq_cst")
 */
static Order memory_order(Parser *parser) {
    static const char prefix[] = "memory_order_";
    if (accept(parser, "memory_order_consume"))
        return ORDER_ACQUIRE;
    if (!starts_with(parser->token->text, prefix))
        fail_expected(parser, "a memory order such as memory_order_relaxed");
    const Token *token = advance(parser);
    for (Order order = ORDER_RELAXED; order <= ORDER_SEQ_CST; order++)
        if (strcmp(token->text + strlen(prefix), order_name(order)) == 0)
            return order;
    FAIL_AT(parser, token, "unknown memory order '%s'", token->text);
}

static void order_argument(Parser *parser, Call *call) {
    const Token *token = parser->token;
    const Order order = memory_order(parser);
    const BuiltinKind kind = call->builtin->kind;
    const bool is_failure = call->order_count == 1;
    const bool invalid = kind == BUILTIN_STORE
                             ? order == ORDER_ACQUIRE || order == ORDER_ACQ_REL
                             : (kind == BUILTIN_LOAD || is_failure) &&
                                   (order == ORDER_RELEASE || order == ORDER_ACQ_REL);
    if (invalid)
        FAIL_AT(parser, token, "%s is not a valid order for %s", token->text,
                is_failure             ? "a compare-exchange that fails"
                : kind == BUILTIN_LOAD ? "a load"
                                       : "a store");
    call->orders[call->order_count++] = order;
}

/* Tests that were never compiled pass `a[i]` where C needs `&a[i]`. */
static const Node *address_argument(Parser *parser) {
    const Node *node = parse_assignment(parser);
    if (node->kind == NODE_DEREFERENCE && token_is(node->token, "["))
        return node->a;
    return require_pointer(parser, node);
}

/* expected = "&" register | address */
static const Node *expected_argument(Parser *parser) {
    const Token *start = parser->token;
    if (accept(parser, "&") && parser->token->kind == TOKEN_NAME) {
        const Node *name = resolve_name(parser, advance(parser));
        if (name->kind == NODE_REGISTER)
            return name;
    }
    parser->token = start;
    if (start->kind == TOKEN_NUMBER || (start->kind == TOKEN_NAME && token_is(start + 1, ",") &&
                                        resolve_name(parser, start)->kind == NODE_REGISTER))
        FAIL_AT(
            parser, start,
            "the expected value is passed by address: write '&r' for a register r that holds it");
    return address_argument(parser);
}

static void separate_argument(Parser *parser, Call *call) {
    if (next_is(parser, ")"))
        FAIL_AT(parser, parser->token, "too few arguments to %s", call->name->text);
    if (call->written++ > 0)
        expect(parser, ",");
}

static void argument(Parser *parser, Call *call, char letter) {
    if (letter == 's') {
        if (parser->token->kind == TOKEN_STRING) {
            const char *quoted = advance(parser)->text;
            call->cause =
                arena_format(&parser->scratch, "%.*s", (int)strlen(quoted) - 2, quoted + 1);
        }
    } else if (letter == '0' || letter == '1') {
        call->operands[call->operand_count++] =
            new_constant(parser, call->name, letter - '0', TYPE_I32);
    } else if (letter == 'O' || (letter == 'o' && call->is_explicit)) {
        separate_argument(parser, call);
        order_argument(parser, call);
    } else if (letter != 'o') {
        separate_argument(parser, call);
        call->operands[call->operand_count++] =
            letter == 'a'   ? address_argument(parser)
            : letter == 'e' ? expected_argument(parser)
                            : require_integer(parser, parse_assignment(parser));
    }
}

/* call = name "(" (argument ("," argument)*)? ")" */
const Node *parse_call(Parser *parser) {
    Call call = start_call(parser);
    const Builtin *builtin = call.builtin;
    expect(parser, "(");
    for (const char *letter = builtin->signature; *letter; letter++)
        argument(parser, &call, *letter);
    if (next_is(parser, ","))
        FAIL_AT(parser, parser->token, "too many arguments to %s%s", call.name->text,
                strchr(builtin->signature, 'o') && !call.is_explicit
                    ? ": only its _explicit form takes a memory order"
                    : "");
    expect(parser, ")");

    Node *node = new_node(parser, NODE_CALL, call.name, call.operands[0], call.operands[1],
                          call.operands[2]);
    node->builtin = builtin->kind;
    node->op = builtin->op;
    node->order = call.orders[0];
    node->failure_order = call.orders[1];
    node->cause = call.cause;
    node->assigns |= strchr(builtin->signature, 'e') != NULL;
    return node;
}
