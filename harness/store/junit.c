#include "harness/store/views.h"

#include <inttypes.h>
#include <string.h>

#include "harness/store/reader.h"
#include "harness/store/summary.h"

/* The text is valid UTF-8. XML has no way to write most control characters, U+FFFE or U+FFFF. */
static void append_escaped(Text *out, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&\"'\n\r\t", *text)) {
            text_printf(out, "&#%d;", *text);
        } else if (strncmp(text, "\xef\xbf\xbe", 3) == 0 || strncmp(text, "\xef\xbf\xbf", 3) == 0) {
            text_append_char(out, '?');
            text += 2;
        } else {
            text_append_bytes(out, (unsigned char)*text < ' ' ? "?" : text, 1);
        }
    }
}

static void append_attribute(Text *out, const char *name, const char *value) {
    text_printf(out, " %s=\"", name);
    append_escaped(out, value);
    text_append_char(out, '"');
}

static void append_problem(Text *out, const char *element, const char *type, const char *message) {
    text_printf(out, "      <%s", element);
    append_attribute(out, "type", type);
    append_attribute(out, "message", message);
    text_append(out, "/>\n");
}

static void append_verdict(Text *out, const json_t *record) {
    static const char *const elements[VERDICT_COUNT] = {[VERDICT_VIOLATION] = "failure",
                                                        [VERDICT_UNDEFINED] = "skipped",
                                                        [VERDICT_UNDECIDED] = "error",
                                                        [VERDICT_SKIPPED] = "skipped",
                                                        [VERDICT_ERROR] = "error"};
    const Verdict verdict = record_verdict(record);
    if (record_is_known_violation(record)) {
        Text message = {0};
        text_printf(&message, "known violation: %s", member_string(record, "known"));
        append_problem(out, "skipped", "known", text_string(&message));
        text_free(&message);
    } else if (elements[verdict]) {
        append_problem(out, elements[verdict], verdict_name(verdict),
                       member_string(record, "reason"));
    }
}

void junit_case(Text *out, const json_t *record) {
    const char *evidence = member_string(record, "evidence");
    Text scratch = {0};
    text_printf(&scratch, "%s.%s%s", member_string(record, "model"),
                member_string(record, "backend"),
                strcmp(evidence, "emulated") == 0 ? ".emulated" : "");
    text_append(out, "    <testcase");
    append_attribute(out, "name", member_string(record, "id"));
    append_attribute(out, "classname", text_string(&scratch));
    text_printf(out, " time=\"%.3f\">\n", json_number_value(json_object_get(record, "seconds")));
    append_verdict(out, record);
    text_clear(&scratch);
    text_printf(&scratch, "%" PRIu64 " iterations, evidence: %s",
                member_count(record, "iterations"), evidence);
    text_append(out, "      <system-out>");
    append_escaped(out, text_string(&scratch));
    text_append(out, "</system-out>\n    </testcase>\n");
    text_free(&scratch);
}

void junit_document(Text *out, const json_t *run, const Summary *summary, const Text *cases) {
    const uint64_t *verdicts = summary->verdicts;
    const bool unfinished = !run_is_finished(run);
    text_append(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite");
    append_attribute(out, "name", "fenceline");
    append_attribute(out, "hostname", member_string(json_object_get(run, "machine"), "label"));
    append_attribute(out, "timestamp", member_string(run, "started"));
    text_printf(out,
                " tests=\"%" PRIu64 "\" failures=\"%" PRIu64 "\" errors=\"%" PRIu64
                "\" skipped=\"%" PRIu64 "\">\n",
                summary->records + unfinished, verdicts[VERDICT_VIOLATION] - summary->known,
                verdicts[VERDICT_UNDECIDED] + verdicts[VERDICT_ERROR] + unfinished,
                verdicts[VERDICT_UNDEFINED] + verdicts[VERDICT_SKIPPED] + summary->known);
    text_append(out, text_string(cases));
    if (unfinished) {
        text_append(out, "    <testcase name=\"the whole suite\" classname=\"fenceline\">\n");
        append_problem(out, "error", "interrupted",
                       "the run stopped early; --resume does the rest");
        text_append(out, "    </testcase>\n");
    }
    text_append(out, "  </testsuite>\n</testsuites>\n");
}
