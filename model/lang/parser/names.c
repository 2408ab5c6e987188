/* What the names in a thread mean. As in herd7, a thread has one register of each name, whichever
 * block declares it, so that the final condition can name a register of an inner block. */
#include "model/lang/parser/parser.h"

static const Binding *find_binding(const Parser *parser, const Token *name) {
    for (size_t i = parser->bindings.count; i-- > 0;)
        if (token_is(name, parser->bindings.items[i].name->text))
            return &parser->bindings.items[i];
    return NULL;
}

static int32_t find_local(const ThreadSyntax *thread, const Token *name) {
    for (size_t i = 0; i < thread->locals.count; i++)
        if (!thread->locals.items[i].is_private &&
            token_is(name, thread->locals.items[i].name->text))
            return (int32_t)i;
    return -1;
}

static uint32_t add_local(Parser *parser, ThreadSyntax *thread, Local local) {
    if (thread->locals.count == MAX_REGISTERS)
        fail_limit(parser, local.name, "registers in a thread", MAX_REGISTERS);
    VECTOR_PUSH(thread->locals, local);
    return (uint32_t)thread->locals.count - 1;
}

static bool types_agree(CType a, CType b) {
    return a.kind == KIND_VOID || b.kind == KIND_VOID || (a.kind == b.kind && a.value == b.value);
}

uint32_t declare_local(Parser *parser, ThreadSyntax *thread, const Token *name, CType type) {
    if (type.kind == KIND_LOCK)
        FAIL_AT(parser, name, "a lock must be shared: make '%s' a parameter", name->text);
    const int32_t found = find_local(thread, name);
    if (found < 0)
        return add_local(parser, thread, (Local){.name = name, .type = type});
    Local *local = &thread->locals.items[found];
    if (!types_agree(local->type, type))
        FAIL_AT(parser, name, "'%s' has another type on line %u; a thread has only one '%s'",
                name->text, local->name->line, name->text);
    if (type.kind != KIND_VOID)
        local->type = type;
    return (uint32_t)found;
}

void bind_name(Parser *parser, Binding binding) {
    const Binding *old = find_binding(parser, binding.name);
    if (old && old->kind == binding.kind && old->index == binding.index)
        return;
    if (parser->bindings.count == MAX_REGISTERS + MAX_LOCATIONS)
        fail_limit(parser, binding.name, "names in a thread", MAX_REGISTERS + MAX_LOCATIONS);
    VECTOR_PUSH(parser->bindings, binding);
}

static Node *new_name(Parser *parser, const Token *name, NodeKind kind, uint32_t index) {
    Node *node = new_node(parser, kind, name, NULL, NULL, NULL);
    node->index = index;
    node->is_pointer = kind != NODE_REGISTER;
    return node;
}

static void warn_of_redeclaration(Program *program, const Token *name) {
    if (!program->warning)
        program->warning = arena_format(&program->arena,
                                        "%s:%u: warning: '%s' is declared again; as in herd7, and "
                                        "unlike C, it is still the same register",
                                        program->path, name->line, name->text);
}

/* herd7 has no `for`, so a counter follows C: it hides a register of its name, and may be hidden.
 */
Node *bind_register(Parser *parser, const Token *name, CType type, bool is_counter) {
    ThreadSyntax *thread = parser->thread;
    const Binding *visible = find_binding(parser, name);
    if (visible && visible->kind == NODE_SHARED)
        FAIL_AT(parser, name, "'%s' is already a parameter of this thread", name->text);
    const bool follows_c = is_counter || (visible && visible->follows_c);
    const int32_t old = find_local(thread, name);
    const bool hides =
        follows_c && (visible || (old >= 0 && !types_agree(thread->locals.items[old].type, type)));
    const uint32_t index =
        hides ? add_local(parser, thread, (Local){.name = name, .type = type, .is_private = true})
              : declare_local(parser, thread, name, type);
    if (visible && visible->kind == NODE_REGISTER && !hides)
        warn_of_redeclaration(parser->program, name);
    bind_name(parser, (Binding){name, NODE_REGISTER, .index = index, .follows_c = follows_c});
    return new_name(parser, name, NODE_REGISTER, index);
}

/* A location may be used without being a parameter. Any other new name is a register. */
Node *resolve_name(Parser *parser, const Token *name) {
    const Binding *binding = find_binding(parser, name);
    if (binding) {
        Node *node = new_name(parser, name, binding->kind, binding->index);
        node->type = binding->type;
        return node;
    }
    const int32_t shared = find_shared(parser, name->text);
    if (shared >= 0 && find_local(parser->thread, name) < 0)
        return new_name(parser, name, NODE_SHARED, (uint32_t)shared);
    const CType untyped = {KIND_VOID, TYPE_I32};
    return new_name(parser, name, NODE_REGISTER,
                    declare_local(parser, parser->thread, name, untyped));
}
