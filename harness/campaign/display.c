#include "harness/campaign/display.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/campaign/record.h"
#include "harness/config/quantity.h"
#include "harness/store/reader.h"

enum {
    WIDEST_NAME = 44,
    MOST_PERMITTED_ROWS = 40,
    MOST_NAMED_VIOLATIONS = 10
};

static int wider(int width, const char *text) {
    const int length = (int)strnlen(text, WIDEST_NAME);
    return length > width ? length : width;
}

static int column_width(StringList list) {
    int width = 0;
    for (size_t i = 0; list.count > 1 && i < list.count; i++)
        width = wider(width, list.items[i]);
    return width;
}

Display display_new(const Config *config, const Roster *roster) {
    const char *terminal = getenv("TERM");
    Display display = {.model_width = column_width(config->models),
                       .backend_width = column_width(config->backends),
                       .has_terminal =
                           isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0)};
    for (size_t i = 0; i < roster->tests.count; i++)
        display.name_width = wider(display.name_width, roster->tests.items[i].id);
    return display;
}

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

static void print_list(const char *noun, StringList list) {
    printf(", %s%s", noun, plural(list.count));
    for (size_t i = 0; i < list.count; i++)
        printf("%s %s", i ? " and" : "", list.items[i]);
}

void display_heading(const Config *config, const Roster *roster, const Store *store) {
    const size_t cpus =
        json_array_size(json_object_get(json_object_get(store->run, "topology"), "cpus"));
    printf("%s test%s", count_phrase(roster->tests.count).text, plural(roster->tests.count));
    if (config->shard.count > 0)
        printf(" (shard %" PRIu32 " of %" PRIu32 ")", config->shard.index, config->shard.count);
    print_list("model", config->models);
    print_list("back end", config->backends);
    printf(", %zu CPU%s, seed %" PRIu64 "\n", cpus, plural(cpus), config->seed);
    if (run_is_finished(store->run))
        printf("%s has finished already, so nothing runs. Leave out --resume for a new run.\n",
               store->folder);
    else if (store->summary.records > 0)
        printf("Resuming %s, which has %s of its results.\n", store->folder,
               count_phrase(store->summary.records).text);
    putchar('\n');
    fflush(stdout);
}

void display_erase_progress(Display *display) {
    if (display->progress_shown)
        fputs("\r\033[K", stderr);
    display->progress_shown = false;
}

void display_progress(Display *display, size_t done, size_t total, const char *activity,
                      double seconds_left) {
    if (!display->has_terminal)
        return;
    fprintf(stderr, "\r\033[K[%zu/%zu] %.36s", done, total, activity);
    if (seconds_left >= 0)
        fprintf(stderr, ", about %s left",
                seconds_left < 10 ? "10 s or less" : duration_phrase(seconds_left).text);
    display->progress_shown = true;
}

static void print_evidence(const json_t *record) {
    const json_t *coverage = json_object_get(record, "coverage");
    printf("  %-8s  %13s in %s", member_string(record, "evidence"),
           count_phrase(member_count(record, "iterations")).text,
           duration_phrase(json_number_value(json_object_get(record, "seconds"))).text);
    if (coverage)
        printf("  %" PRIu64 " of %" PRIu64 " outcomes", member_count(coverage, "seen"),
               member_count(coverage, "allowed"));
    else
        printf("  %zu outcomes", json_array_size(json_object_get(record, "histogram")));
    if (json_object_get(record, "discarded"))
        printf(", some iterations discarded");
    if (member_count(coverage, "beyond") > 0)
        printf(", and %" PRIu64 " that the architecture forbids", member_count(coverage, "beyond"));
}

void display_record(Display *display, const json_t *record) {
    display_erase_progress(display);
    printf("%-*s", display->name_width, member_string(record, "id"));
    if (display->model_width)
        printf("  %-*s", display->model_width, member_string(record, "model"));
    if (display->backend_width)
        printf("  %-*s", display->backend_width, member_string(record, "backend"));
    printf("  %-9s", member_string(record, "verdict"));
    if (strcmp(member_string(record, "evidence"), "none") != 0)
        print_evidence(record);
    const bool unreadable = json_is_true(json_object_get(record, "unreadable"));
    if (record_is_known_violation(record))
        printf("  known: %s", member_string(record, "known"));
    else if (*member_string(record, "reason"))
        printf("  %s",
               unreadable ? "the file cannot be read as a test" : member_string(record, "reason"));
    putchar('\n');
    fflush(stdout);
    if (unreadable)
        complain(EXIT_BAD_INPUT, "%s", member_string(record, "reason"));
}

static void print_histogram(const json_t *histogram) {
    size_t permitted = 0;
    for (size_t i = 0; i < json_array_size(histogram); i++) {
        const json_t *row = json_array_get(histogram, i);
        const bool forbidden = json_is_false(json_object_get(row, "permitted"));
        if (forbidden || ++permitted <= MOST_PERMITTED_ROWS)
            printf("  %15s  %s%s\n", count_phrase(member_count(row, "count")).text,
                   member_string(row, "state"), forbidden ? "  <-- forbidden" : "");
    }
    if (permitted > MOST_PERMITTED_ROWS)
        printf("  and %zu more permitted outcomes\n", permitted - MOST_PERMITTED_ROWS);
}

static void print_assembly(const Unit *unit) {
    Text assembly = {0};
    Error error;
    if (unit->rig->backend->mapping)
        code_emit_listing(unit->code, &assembly);
    else if (!toolchain_assembly(unit->rig->toolchain, &unit->source, &assembly, &error))
        text_append(&assembly, error.message);
    for (const char *line = text_string(&assembly); *line;) {
        const size_t length = strcspn(line, "\n");
        printf("    %.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
    text_free(&assembly);
}

void display_violation(const json_t *record, const Unit *unit, Blame blame,
                       const char *run_folder) {
    putchar('\n');
    print_histogram(json_object_get(record, "histogram"));
    putchar('\n');
    print_assembly(unit);
    printf("\n  %s.\n  Reproduce: %s\n", blame_explanation(blame),
           member_string(record, "command"));
    if (*member_string(record, "reproducer"))
        printf("  Without Fenceline: make run, in %s/%s\n", run_folder,
               member_string(record, "reproducer"));
    putchar('\n');
    fflush(stdout);
}

static void print_verdicts(const Summary *summary, double seconds) {
    printf("\n%s result%s in %s: %s conform", count_phrase(summary->records).text,
           plural(summary->records), duration_phrase(seconds).text,
           count_phrase(summary->verdicts[VERDICT_CONFORMS]).text);
    for (Verdict verdict = VERDICT_VIOLATION; verdict <= VERDICT_ERROR; verdict++) {
        const uint64_t count = summary->verdicts[verdict];
        const bool is_noun = verdict == VERDICT_VIOLATION || verdict == VERDICT_ERROR;
        if (count > 0)
            printf(", %s %s%s", count_phrase(count).text, verdict_name(verdict),
                   is_noun ? plural(count) : "");
        if (verdict == VERDICT_VIOLATION && summary->known > 0)
            printf(" (%s known)", count_phrase(summary->known).text);
    }
    puts(".");
}

static bool name_violation(json_t *record, void *context) {
    uint64_t *named = context;
    if (record_verdict(record) == VERDICT_VIOLATION && !record_is_known_violation(record))
        printf("%s%s (%s, %s)", (*named)++ ? ", " : "Violated: ", member_string(record, "id"),
               member_string(record, "model"), member_string(record, "backend"));
    return *named < MOST_NAMED_VIOLATIONS;
}

/* Their lines may be thousands of lines up, or from before the run was resumed. */
static void print_violations(const Store *store) {
    const uint64_t count = store->summary.verdicts[VERDICT_VIOLATION] - store->summary.known;
    uint64_t named = 0;
    Error ignored;
    if (count > 0)
        store_read_lines(store->folder, "results.jsonl", name_violation, &named, &ignored);
    if (named > 0)
        puts(named < count ? " and more." : ".");
}

static void print_control(const json_t *control) {
    const uint64_t weak = member_count(control, "weak");
    printf("Control for %s (%s): ", member_string(control, "backend"),
           member_string(control, "evidence"));
    if (weak > 0)
        printf("store buffering showed %s times in %s.\n", count_phrase(weak).text,
               count_phrase(member_count(control, "iterations")).text);
    else
        printf("no weak outcome, so this run was blind: it could not have seen a reordering.%s%s\n",
               *member_string(control, "reason") ? " " : "", member_string(control, "reason"));
}

static void print_strength(const Summary *summary) {
    if (summary->allowed > 0)
        printf("Saw %s of the %s outcomes that the architecture allows (%.1f%%).\n",
               count_phrase(summary->allowed_seen).text, count_phrase(summary->allowed).text,
               100 * (double)summary->allowed_seen / (double)summary->allowed);
    if (summary->fewest_iterations > 0)
        printf("An outcome that was not seen has a rate below %.2g (95%% upper bound, assuming "
               "independent iterations).\n",
               unseen_rate_bound(summary->fewest_iterations));
    if (summary->beyond_architecture > 0)
        printf("Warning: %s result%s showed an outcome that the architecture forbids.\n",
               count_phrase(summary->beyond_architecture).text,
               plural(summary->beyond_architecture));
    if (summary->folded > 0)
        printf("%s folded: more threads than CPUs, so some outcomes were out of reach.\n",
               count_phrase(summary->folded).text);
    if (summary->emulated > 0)
        printf("%s emulated: that tests the generated code, and is no evidence about the target's "
               "hardware.\n",
               count_phrase(summary->emulated).text);
}

void display_summary(Display *display, const Store *store, double seconds) {
    display_erase_progress(display);
    print_verdicts(&store->summary, seconds);
    print_violations(store);
    const json_t *controls = json_object_get(store->run, "controls");
    for (size_t i = 0; i < json_array_size(controls); i++)
        print_control(json_array_get(controls, i));
    print_strength(&store->summary);
    printf("Results: %s\n", store->folder);
    fflush(stdout);
}
