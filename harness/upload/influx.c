/* InfluxDB's line protocol, in the subset that InfluxDB and VictoriaMetrics read alike. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "harness/upload/payload.h"
#include "model/support/hash.h"

/* InfluxDB refuses a series key or a string over 64 KB; VictoriaMetrics, a label over 4 KB. */
enum {
    LONGEST_VALUE = 2048,
    NANOSECONDS = 1000000000
};

/* How much of the value is kept: never part of a UTF-8 character. */
static size_t kept_length(const char *value) {
    size_t length = strnlen(value, LONGEST_VALUE);
    while (length > 0 && ((unsigned char)value[length] & 0xc0) == 0x80)
        length--;
    return length;
}

/* The protocol has no way to write a newline in a tag, and the two servers disagree on a backslash
 * unless an ordinary character follows it. Those become %XX, as does a % that would look like one,
 * so that different names stay different. */
static bool needs_percent(const char *at) {
    if (*at == '\\')
        return !isalnum((unsigned char)at[1]);
    if (*at == '%')
        return isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
    return iscntrl((unsigned char)*at);
}

static void append_tag(Text *line, const char *key, const char *value) {
    if (!*value) /* An empty tag is an error. */
        return;
    text_printf(line, ",%s=", key);
    const size_t length = kept_length(value);
    for (const char *at = value; at < value + length; at++) {
        if (needs_percent(at))
            text_printf(line, "%%%02X", (unsigned char)*at);
        else
            text_printf(line, "%s%c", strchr(", =", *at) ? "\\" : "", *at);
    }
    if (value[length])
        text_printf(line, "...%s", hash_digest(value, strlen(value)).hex);
}

static void append_string_field(Text *line, const char *key, const char *value) {
    if (!*value)
        return;
    text_printf(line, ",%s=\"", key);
    for (const char *at = value, *end = value + kept_length(value); at < end; at++)
        text_printf(line, "%s%c", strchr("\"\\", *at) ? "\\" : "",
                    iscntrl((unsigned char)*at) ? ' ' : *at);
    text_append_char(line, '"');
}

static void append_count_field(Text *line, const char *key, uint64_t count) {
    text_printf(line, ",%s=%" PRIu64 "i", key, count);
}

/* A tag for the run would add every series anew each night, and InfluxDB 1.x stops at a million.
 * So the timestamp names the run: its start, and a fraction of a second drawn from its id. */
static void finish_line(Text *line, const CatalogRun *run, ItemVisitor *visit, void *context) {
    const uint64_t fraction = hash_bytes(run->id, strlen(run->id), 0) % NANOSECONDS;
    text_printf(line, " %" PRId64 "%09" PRIu64 "\n", run->started, fraction);
    visit(line->bytes, line->bytes, context);
    text_free(line);
}

static Text start_line(const char *measurement, const CatalogRun *run, const json_t *record) {
    Text line = {0};
    text_append(&line, measurement);
    append_tag(&line, "backend", member_string(record, "backend"));
    append_tag(&line, "evidence", member_string(record, "evidence"));
    append_tag(&line, "machine", run->machine);
    append_tag(&line, "model", member_string(record, "model"));
    append_tag(&line, "test", record_id(record));
    return line;
}

static void record_lines(const CatalogRun *run, json_t *record, ItemVisitor *visit, void *context) {
    size_t i;
    const json_t *histogram = json_object_get(record, "histogram"), *entry;
    json_array_foreach(histogram, i, entry) {
        Text line = start_line("fenceline_outcome", run, record);
        append_tag(&line, "class", outcome_class_name(outcome_class(entry)));
        append_tag(&line, "outcome", member_string(entry, "state"));
        text_printf(&line, " count=%" PRIu64 "i", member_count(entry, "count"));
        finish_line(&line, run, visit, context);
    }

    Text line = start_line("fenceline_result", run, record);
    append_tag(&line, "verdict", member_string(record, "verdict"));
    text_printf(&line, " seconds=%.6f", json_number_value(json_object_get(record, "seconds")));
    append_count_field(&line, "iterations", member_count(record, "iterations"));
    append_count_field(&line, "weak", record_count(record, OUTCOME_WEAK));
    append_count_field(&line, "forbidden", record_count(record, OUTCOME_FORBIDDEN));
    append_count_field(&line, "unseen", member_count(record, "unseen_count"));
    append_count_field(&line, "known", record_is_known(record));
    append_string_field(&line, "reason", member_string(record, "reason"));
    finish_line(&line, run, visit, context);
}

static void run_line(const CatalogRun *run, ItemVisitor *visit, void *context) {
    Text line = {0};
    text_append(&line, "fenceline_run");
    append_tag(&line, "machine", run->machine);
    append_tag(&line, "run", run->id);
    text_printf(&line, " planned=%" PRIu64 "i", member_count(run->run, "planned"));
    append_count_field(&line, "finished", run_is_finished(run->run));
    append_count_field(&line, "blind", json_is_true(json_object_get(run->run, "blind")));
    finish_line(&line, run, visit, context);
}

static void open_nothing(const CatalogRun *run, Text *body) {
    (void)run, (void)body;
}

const PayloadFormat influx_format = {
    .name = "influx",
    .content_type = "text/plain; charset=utf-8",
    .token_scheme = "Token",
    .open = open_nothing,
    .separator = "",
    .close = "",
    .record_items = record_lines,
    .run_items = run_line,
};
