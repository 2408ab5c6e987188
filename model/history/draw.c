#include "model/history/draw.h"

#include <inttypes.h>

#include "model/lang/outcome.h"

void draw_place(Text *out, const History *history, uint32_t access) {
    if (access == INITIAL)
        text_append(out, "the initial write");
    else if (history->accesses[access].thread == history->program->thread_count)
        text_append(out, "at the end");
    else
        text_printf(out, "P%" PRIu32 " line %" PRIu32, history->accesses[access].thread,
                    history_stmt(history, access)->line);
}

void draw_deed(Text *out, const History *history, uint32_t access) {
    static const char *const verbs[] = {[STMT_LOAD] = "read",
                                        [STMT_STORE] = "write",
                                        [STMT_LOCK] = "lock",
                                        [STMT_UNLOCK] = "unlock"};
    const Program *program = history->program;
    const Access *it = &history->accesses[access];
    const Location *location = &program->locations[it->location];
    const bool has_value = it->kind == STMT_LOAD || it->kind == STMT_STORE;
    text_printf(out, "%s%s %s", has_value && it->synchronises ? "volatile " : "", verbs[it->kind],
                location->name);
    if (has_value) {
        text_append(out, " = ");
        value_format(out, it->value, program->variables[location->variable].type);
    }
}

void draw_access(Text *out, const History *history, uint32_t access) {
    draw_place(out, history, access);
    text_append(out, ": ");
    draw_deed(out, history, access);
}

void draw_source(Text *out, const History *history, uint32_t access) {
    const Access *it = &history->accesses[access];
    if (it->source == NO_ACCESS || (it->kind != STMT_LOAD && it->source == INITIAL))
        return;
    text_append(out, it->kind == STMT_LOAD ? ", seeing " : ", after ");
    draw_place(out, history, it->source);
}

static void draw_quoted(Text *out, const char *string) {
    text_append_char(out, '"');
    for (; *string; string++) {
        if (*string == '"' || *string == '\\')
            text_append_char(out, '\\');
        text_append_char(out, *string);
    }
    text_append_char(out, '"');
}

static void draw_thread(Text *out, const History *history, uint32_t thread, AccessSet shown,
                        const char *const *remarks) {
    text_printf(out, "  subgraph cluster_%" PRIu32 " {\n    label=\"\"; color=gray;\n", thread);
    FOR_EACH_ACCESS (access, shown) {
        if (history->accesses[access].thread != thread)
            continue;
        text_printf(out, "    a%" PRIu32 " [label=\"", access);
        draw_access(out, history, access);
        if (remarks[access])
            text_printf(out, "\\n%s", remarks[access]);
        text_append(out, "\"];\n");
    }
    text_append(out, "  }\n");
}

static void draw_edges_into(Text *out, const History *history, uint32_t access, AccessSet shown) {
    const Access *it = &history->accesses[access];
    AccessSet immediate = it->before & shown;
    FOR_EACH_ACCESS (earlier, it->before & shown)
        immediate &= ~history->accesses[earlier].before;
    FOR_EACH_ACCESS (earlier, it->before & shown) {
        const Access *other = &history->accesses[earlier];
        bool last_of_thread = other->thread == it->thread;
        FOR_EACH_ACCESS (between, it->before & shown)
            last_of_thread &= history->accesses[between].thread != it->thread ||
                              !access_in(history->accesses[between].before, earlier);
        if (last_of_thread)
            text_printf(out, "  a%" PRIu32 " -> a%" PRIu32 ";\n", earlier, access);
        else if (access_in(immediate, earlier))
            text_printf(out,
                        "  a%" PRIu32 " -> a%" PRIu32 " [xlabel=hb color=blue fontcolor=blue];\n",
                        earlier, access);
    }
    if (it->kind == STMT_LOAD && it->source != NO_ACCESS)
        text_printf(out,
                    "  a%" PRIu32 " -> a%" PRIu32
                    " [label=sees color=red fontcolor=red style=dashed constraint=%s];\n",
                    it->source, access, it->source == INITIAL ? "true" : "false");
}

void draw_history(Text *out, const History *history, AccessSet shown, const char *const *remarks) {
    text_append(out, "digraph witness {\n  newrank=true; nodesep=0.8; labelloc=t; label=");
    draw_quoted(out, history->program->name);
    text_append(out, ";\n  node [shape=box];\n");
    for (uint32_t t = 0; t <= history->program->thread_count; t++)
        draw_thread(out, history, t, shown, remarks);
    bool initial_seen = false;
    FOR_EACH_ACCESS (access, shown) {
        const Access *it = &history->accesses[access];
        draw_edges_into(out, history, access, shown);
        initial_seen |= it->kind == STMT_LOAD && it->source == INITIAL;
    }
    if (initial_seen)
        text_printf(out, "  a%d [label=\"initial writes\" shape=plaintext];\n", INITIAL);
    text_append(out, "}\n");
}
