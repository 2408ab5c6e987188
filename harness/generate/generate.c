/* The `generate` command. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backends/host/files.h"
#include "harness/cli/command.h"
#include "harness/generate/enumerate.h"
#include "harness/generate/litmus.h"
#include "harness/generate/name.h"
#include "model/lang/parse.h"

enum {
    DEFAULT_SIZE = 6,
    DEFAULT_THREADS = 4,
    LONG_CYCLE_SIZE = 8
};

static const char default_edges[] =
    "Rfe Fre Coe Rfi Fri Coi PosRR Rmw Pod** Pod*WRlxRel PodR*AcqRlx Pod*RScSc "
    "FenceScd** FenceReldWW FenceAcqdRR DpAddrdR DpDatadW DpCtrldW";

/* Few cycles of the default size have four threads, so the standard suite goes on with these. */
static const char long_cycle_edges[] =
    "Rfe Fre Coe Pod** Pod*WRlxRel PodR*AcqRlx FenceScd** DpAddrdR DpDatadW";

static const char examples[] = "  fenceline generate -o generated\n"
                               "  fenceline generate SB+fences\n"
                               "  fenceline generate PodWW Rel Rfe Acq PodRR Fre\n"
                               "  fenceline generate --size 8 --edges 'Rfe Fre Coe Pod**' --list\n";

/* Where the tests go. */
typedef struct Sink {
    const char *folder; /* NULL for the standard output */
    const char *name;   /* in place of the conventional one, or NULL */
    bool lists;
    uint64_t count;
} Sink;

static bool save(const Sink *sink, const char *name, const Text *test, Error *error) {
    if (sink->count == 0 && !folder_make(sink->folder, error))
        return false;
    char *path = xformat("%s/%s.litmus", sink->folder, name);
    const bool saved = file_write(path, test->bytes, test->length, error);
    free(path);
    return saved;
}

static bool deliver_named(const Sink *sink, const Cycle *cycle, const char *name, Error *error) {
    if (strlen(name) > MAX_NAME_LENGTH)
        return FAIL(error,
                    "the test's name would be past the limit of %d characters; give a "
                    "shorter one with --name",
                    MAX_NAME_LENGTH);
    Text text = {0};
    bool delivered = true;
    if (sink->lists) {
        cycle_print(&text, cycle);
        printf("%s: %s\n", name, text_string(&text));
    } else {
        cycle_write_test(&text, cycle, name);
        if (sink->folder)
            delivered = save(sink, name, &text, error);
        else
            printf("%s%s", sink->count > 0 ? "\n" : "", text_string(&text));
    }
    text_free(&text);
    return delivered;
}

static bool deliver(void *context, const Cycle *cycle, Error *error) {
    Sink *sink = context;
    Text name = {0};
    cycle_name(&name, cycle);
    const bool delivered =
        deliver_named(sink, cycle, sink->name ? sink->name : text_string(&name), error);
    text_free(&name);
    sink->count++;
    return delivered;
}

static bool deliver_closed(Sink *sink, const Cycle *cycle, Error *error) {
    const Cycle canonical = cycle_canonical(cycle);
    return deliver(sink, &canonical, error);
}

static bool is_name(const char *word) {
    Cycle cycle;
    Error unused;
    return strchr(word, '+') || cycle_from_name(word, &cycle, &unused);
}

static bool generate_named(StringList names, Sink *sink, Error *error) {
    if (sink->name && names.count > 1)
        return FAIL(error, "--name names one test, not %zu", names.count);
    for (size_t i = 0; i < names.count; i++) {
        Cycle cycle;
        if (!cycle_from_name(names.items[i], &cycle, error) || !deliver_closed(sink, &cycle, error))
            return false;
    }
    return true;
}

static bool generate_cycle(StringList words, Sink *sink, Error *error) {
    Text text = {0};
    for (size_t i = 0; i < words.count; i++)
        text_printf(&text, "%s ", words.items[i]);
    Cycle cycle;
    const bool parsed = cycle_parse(text_string(&text), &cycle, error);
    text_free(&text);
    return parsed && deliver_closed(sink, &cycle, error);
}

static bool count(void *context, const Cycle *cycle, Error *error) {
    (void)cycle;
    (void)error;
    ++*(uint64_t *)context;
    return true;
}

static bool generate_from(const char *list, Bounds bounds, CycleVisitor *visit, void *context,
                          Error *error) {
    EdgeList edges = {0};
    const bool done =
        edges_parse(list, &edges, error) && enumerate_cycles(&edges, bounds, visit, context, error);
    free(edges.items);
    return done;
}

static bool asks_for_standard_suite(const Invocation *invocation) {
    return !invocation_value(invocation, "--size") && !invocation_value(invocation, "--edges");
}

/* Counts first, so that a request that is too large writes nothing. */
static bool generate_all(const Invocation *invocation, Sink *sink, Error *error) {
    uint64_t size = DEFAULT_SIZE, threads = DEFAULT_THREADS, total = 0;
    if (!invocation_count(invocation, "--size", MAX_CYCLE, &size, error) ||
        !invocation_count(invocation, "--threads", MAX_CYCLE, &threads, error))
        return false;
    if (sink->name)
        return FAIL(error, "--name names one test: give its usual name or its edges too");
    const char *given = invocation_value(invocation, "--edges");
    const char *list = given ? given : default_edges;
    const Bounds bounds = {1, (uint32_t)size, (uint32_t)threads};
    if (!generate_from(list, bounds, count, &total, error))
        return false;
    if (total == 0)
        return FAIL(error, "these edges make no cycle of up to %u edges and %u threads",
                    bounds.size, bounds.threads);
    const Bounds longer = {DEFAULT_SIZE + 1, LONG_CYCLE_SIZE, bounds.threads};
    return generate_from(list, bounds, deliver, sink, error) &&
           (!asks_for_standard_suite(invocation) ||
            generate_from(long_cycle_edges, longer, deliver, sink, error));
}

static bool generate(const Invocation *invocation, Sink *sink, Error *error) {
    static const char name_characters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+-._";
    const StringList words = invocation->arguments;
    if (sink->name && (!*sink->name || sink->name[strspn(sink->name, name_characters)]))
        return FAIL(error, "--name takes letters, digits and + - . _, not '%s'", sink->name);
    if (sink->lists && sink->folder)
        return FAIL(error, "--list writes no tests, so it cannot go with --out");
    if (words.count == 0 && asks_for_standard_suite(invocation) && !sink->lists &&
        !invocation_value(invocation, "--out"))
        return FAIL(error,
                    "say what to write, as in one of these:\n%sTry 'fenceline generate --help'.",
                    examples);
    if (words.count == 0)
        return generate_all(invocation, sink, error);
    if (invocation_value(invocation, "--size") || invocation_value(invocation, "--threads") ||
        invocation_value(invocation, "--edges"))
        return FAIL(error,
                    "--size, --threads and --edges ask for all cycles, so they cannot go "
                    "with '%s'",
                    words.items[0]);
    return is_name(words.items[0]) ? generate_named(words, sink, error)
                                   : generate_cycle(words, sink, error);
}

static ExitCode run_generate(const Invocation *invocation) {
    const char *out = invocation_value(invocation, "--out");
    Sink sink = {.folder = out && strcmp(out, "-") != 0 ? out : NULL,
                 .name = invocation_value(invocation, "--name"),
                 .lists = invocation_value(invocation, "--list") != NULL};
    Error error;
    if (!generate(invocation, &sink, &error))
        return complain(EXIT_BAD_INPUT, "%s", error.message);
    if (sink.folder)
        printf("Wrote %llu test%s to %s\n", (unsigned long long)sink.count,
               sink.count == 1 ? "" : "s", sink.folder);
    return EXIT_CONFORMS;
}

const Command generate_command = {
    .name = "generate",
    .arguments = "[NAME... | EDGE...]",
    .summary = "Write tests from cycles of edges",
    .details =
        "Writes the test of one cycle, given by its conventional name or by its edges; or with\n"
        "--size the tests of all cycles; or with -o alone the standard suite, of about 10,000.\n"
        "Sequential consistency forbids each test's condition.\n"
        "\n"
        "Edges are spelled as in diy7. X and Y are R or W; d changes the location, s keeps it.\n"
        "  Rfe Fre Coe                  reads-from, from-reads, coherence: between threads\n"
        "  Rfi Fri Coi                  the same within a thread\n"
        "  PodXY PosXY                  program order\n"
        "  DpAddrdY DpDatadW DpCtrldY   address, data and control dependencies\n"
        "  FenceScdXY                   a fence; also FenceAcq, FenceRel and FenceAR\n"
        "  Rmw                          the read and the write of an exchange\n"
        "Two of Rlx, Acq, Rel, AR and Sc after an edge give the orders of its ends, as in\n"
        "PodWWRlxRel. In --edges, a * stands for each direction or order.\n",
    .examples = examples,
    .settings = (const char *const[]){NULL},
    .options =
        (const Option[]){
            {"--size", "N", "all cycles of up to N edges (default 6)", NULL},
            {"--threads", "N", "only cycles of up to N threads (default 4)", NULL},
            {"--edges", "LIST", "all cycles of these edges (default: some of every kind)", NULL},
            {"--out", "DIR", "write each test to DIR/NAME.litmus, not to the standard output",
             "-o"},
            {"--name", "NAME", "the name of a single test", NULL},
            {"--list", NULL, "print each name and cycle instead of the test", NULL},
            {0},
        },
    .run = run_generate,
};
