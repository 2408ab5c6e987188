/* Control flow. A loop becomes nested branches, one for each turn. A jump sets a register, and
 * whatever it would skip goes under a test of that register. */
#include "model/lang/parser/lower.h"

typedef enum Jump {
    JUMP_CONTINUE = 1,
    JUMP_BREAK = 2,
    JUMP_RETURN = 4,
} Jump;

/* The jumps that may be under way when a statement ends. */
typedef uint32_t JumpSet;

static JumpSet lower_statement(Lowering *lowering, const Node *node);

static JumpSet lower_jump(Lowering *lowering, const Node *node, Jump jump) {
    if (node->a)
        lower_effects(lowering, node->a);
    if (lowering->jump == NO_REGISTER)
        lowering->jump = add_temporary(lowering, TYPE_I32);
    emit_assign(lowering, lowering->jump, constant_operand(lowering, jump, TYPE_I32));
    return jump;
}

static void open_unless_jumping(Lowering *lowering) {
    emit_if(lowering,
            compare_with_zero(lowering, OP_EQ, register_operand(lowering, lowering->jump)));
}

/* This is where `jump` lands: if it is under way, it ends. */
static JumpSet land_jump(Lowering *lowering, JumpSet jumps, Jump jump) {
    if (!(jumps & jump))
        return jumps;
    const JumpSet others = jumps & ~(JumpSet)jump;
    Operand rest = constant_operand(lowering, others, TYPE_I32);
    if (others)
        rest = binary_operand(lowering, OP_AND, register_operand(lowering, lowering->jump), rest);
    emit_assign(lowering, lowering->jump, rest);
    return others;
}

static JumpSet lower_block(Lowering *lowering, const Node *block) {
    const size_t depth = lowering->open.count;
    JumpSet jumps = 0;
    for (const Node *item = block->a; item; item = item->next) {
        const JumpSet taken = lower_statement(lowering, item);
        jumps |= taken;
        if (taken && item->next)
            open_unless_jumping(lowering);
    }
    emit_ends(lowering, depth);
    return jumps;
}

/* The scratch registers of a test are free again as soon as its branch has read them. */
static Operand lower_test(Lowering *lowering, const Node *test) {
    const size_t held = lowering->held.count;
    const Operand value = lower_value(lowering, test);
    release_scratch(lowering, held);
    return value;
}

static JumpSet lower_if(Lowering *lowering, const Node *node) {
    const size_t depth = lowering->open.count;
    emit_if(lowering, lower_test(lowering, node->a));
    JumpSet jumps = lower_statement(lowering, node->b);
    if (node->c) {
        emit_else(lowering);
        jumps |= lower_statement(lowering, node->c);
    }
    emit_ends(lowering, depth);
    return jumps;
}

/* Tests the loop's condition before a turn. False when the loop is sure to end here. */
static bool enter_turn(Lowering *lowering, const Node *loop, uint32_t turn) {
    if (loop->kind == NODE_DO && turn == 0)
        return true;
    const Operand test = lower_test(lowering, loop->a);
    if (!test.range.is_static)
        emit_if(lowering, test);
    return !range_is(test.range, 0);
}

static JumpSet lower_turn(Lowering *lowering, const Node *loop) {
    const JumpSet jumps = land_jump(lowering, lower_statement(lowering, loop->b), JUMP_CONTINUE);
    if (jumps)
        open_unless_jumping(lowering);
    if (loop->c)
        lower_statement(lowering, loop->c);
    return jumps;
}

/* Whether the expression reads a register whose value is known here, as a loop's counter is. */
static bool reads_counter(const Lowering *lowering, const Node *node) {
    if (!node)
        return false;
    if (node->kind == NODE_REGISTER)
        return lowering->slots.items[node->index].range.is_static;
    return reads_counter(lowering, node->a) || reads_counter(lowering, node->b);
}

static bool assigns_counter(const Lowering *lowering, size_t first) {
    for (size_t i = first; i < lowering->statements.count; i++) {
        const int32_t reg = lowering->statements.items[i].reg;
        if (reg != NO_REGISTER && lowering->slots.items[reg].range.is_static)
            return true;
    }
    return false;
}

/* Goes on past the bound, from inside `turn`, in case the loop is sure to end within MAX_UNROLL
 * turns. If it is not, takes those turns back and returns false. A failure is remembered, or
 * nested loops would multiply their attempts. */
static bool finish_counted_loop(Lowering *lowering, const Node *loop, uint32_t turn,
                                JumpSet *jumps) {
    const size_t statements = lowering->statements.count, depth = lowering->open.count;
    const char *const *place = &loop->token->at;
    if (keyset_find(&lowering->endless, place, sizeof *place) != KEY_ABSENT)
        return false;
    while (turn < MAX_UNROLL && reads_counter(lowering, loop->a)) {
        const size_t first = lowering->statements.count;
        *jumps |= lower_turn(lowering, loop);
        if (!enter_turn(lowering, loop, ++turn))
            return true;
        if (!assigns_counter(lowering, first))
            break;
    }
    if (turn >= MAX_UNROLL)
        keyset_add(&lowering->endless, place, sizeof *place, NULL);
    forget_since(lowering, statements);
    lowering->statements.count = statements;
    lowering->open.count = depth;
    return false;
}

static JumpSet lower_loop(Lowering *lowering, const Node *loop) {
    const size_t depth = lowering->open.count;
    JumpSet jumps = 0;
    for (uint32_t turn = 0; enter_turn(lowering, loop, turn); turn++) {
        if (turn < lowering->parser->program->unroll) {
            jumps |= lower_turn(lowering, loop);
            continue;
        }
        if (!finish_counted_loop(lowering, loop, turn, &jumps)) {
            lowering->token = loop->token;
            emit(lowering, new_stmt(lowering, STMT_BOUND));
        }
        break;
    }
    emit_ends(lowering, depth);
    return land_jump(lowering, jumps, JUMP_BREAK);
}

/* The pointer's index stays in a scratch register until the block around it ends. */
static void bind_alias(Lowering *lowering, const Node *node) {
    Pointer pointer = lower_pointer(lowering, node->a, NULL);
    pointer.index = saved_operand(lowering, pointer.index);
    lowering->aliases[node->index] = pointer;
}

static JumpSet dispatch(Lowering *lowering, const Node *node) {
    switch (node->kind) {
    case NODE_BLOCK:
        return lower_block(lowering, node);
    case NODE_BIND_ALIAS:
        bind_alias(lowering, node);
        return 0;
    case NODE_IF:
        return lower_if(lowering, node);
    case NODE_LOOP:
    case NODE_DO:
        return lower_loop(lowering, node);
    case NODE_BREAK:
        return lower_jump(lowering, node, JUMP_BREAK);
    case NODE_CONTINUE:
        return lower_jump(lowering, node, JUMP_CONTINUE);
    case NODE_RETURN:
        return lower_jump(lowering, node, JUMP_RETURN);
    default:
        lower_effects(lowering, node);
        return 0;
    }
}

static JumpSet lower_statement(Lowering *lowering, const Node *node) {
    visit(lowering, node);
    const size_t held = lowering->held.count;
    const JumpSet jumps = dispatch(lowering, node);
    if (node->kind != NODE_BIND_ALIAS)
        release_scratch(lowering, held);
    return jumps;
}

void lower_body(Lowering *lowering, const Node *body) {
    lower_statement(lowering, body);
}
