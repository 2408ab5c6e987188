#include "harness/report/page.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "backends/host/files.h"
#include "harness/store/json.h"
#include "model/support/embed.h"

EMBED(page_html, "harness/report/page/page.html");
EMBED(page_css, "harness/report/page/page.css");
EMBED(page_script, BUILD_DIR "/report.js");

/* In JSON a `<` can only be inside a string. With none left, no text can end the script element. */
static void append_json(Text *page, const char *json, size_t length) {
    for (const char *angle; (angle = memchr(json, '<', length));) {
        text_append_bytes(page, json, (size_t)(angle - json));
        text_append(page, "\\u003c");
        length -= (size_t)(angle + 1 - json);
        json = angle + 1;
    }
    text_append_bytes(page, json, length);
}

/* Takes the reference. */
static void append_value(Text *page, json_t *value) {
    char *json = compact_json(value);
    append_json(page, json, strlen(json));
    free(json);
    json_decref(value);
}

static json_int_t index_json(uint32_t index) {
    return index == KEY_ABSENT ? -1 : (json_int_t)index;
}

static json_t *run_json(const SurveyRun *run) {
    static const char *const copied[] = {"id", "started", "status", "blind", "shard"};
    const CatalogRun *stored = run->stored;
    json_t *tally = json_array();
    for (size_t i = 0; i < STANDING_COUNT; i++)
        json_array_append_new(tally, json_integer((json_int_t)run->tally.standings[i]));
    json_t *object = json_pack("{ss ss so so sI sb}", "machine", stored->machine, "cpu",
                               member_string(json_object_get(stored->run, "machine"), "cpu"),
                               "folder", json_from_text(stored->folder), "tally", tally, "leader",
                               index_json(run->leader), "current", run->current);
    for (size_t i = 0; i < COUNT_OF(copied); i++)
        json_object_set(object, copied[i], json_object_get(stored->run, copied[i]));
    return object;
}

static json_t *overview_json(const Survey *survey) {
    json_t *standings = json_array(), *runs = json_array(), *notices = json_array();
    for (size_t i = 0; i < STANDING_COUNT; i++)
        json_array_append_new(standings, json_string(standing_names[i]));
    for (size_t i = 0; i < survey->runs.count; i++)
        json_array_append_new(runs, run_json(&survey->runs.items[i]));
    for (size_t i = 0; i < survey->notices.count; i++) {
        const Notice *notice = &survey->notices.items[i];
        json_array_append_new(notices,
                              json_pack("{ss so sI sb}", "kind", notice->kind, "text",
                                        json_from_text(notice->text), "run",
                                        index_json(notice->run), "current", notice->current));
    }
    return json_pack("{so so so}", "standings", standings, "runs", runs, "notices", notices);
}

static const char *comma(size_t index) {
    return index > 0 ? ",\n" : "\n";
}

/* The matrix is most of the page, and is JSON text already. */
static void append_survey(Text *page, const Survey *survey) {
    const Matrix *matrix = &survey->matrix;
    text_append(page, "{\"overview\":");
    append_value(page, overview_json(survey));
    text_append(page, ",\"sources\":[");
    for (size_t i = 0; i < matrix->sources.keys.count; i++) {
        const Key *source = &matrix->sources.keys.items[i];
        text_append(page, comma(i));
        append_json(page, source->bytes, source->length);
    }
    text_append(page, "],\"shown\":[");
    for (size_t i = 0; i < matrix->shown.count; i++) {
        const Shown *shown = &matrix->shown.items[i];
        text_printf(page, "%s{\"run\":%" PRIu32 ",\"source\":%lld,\"record\":", comma(i),
                    shown->run, index_json(shown->source));
        append_json(page, shown->json, strlen(shown->json));
        text_append_char(page, '}');
    }
    text_append(page, "],\"cells\":[");
    for (size_t i = 0; i < matrix->cells.count; i++) {
        const Cell *cell = &matrix->cells.items[i];
        text_printf(page,
                    "%s{\"latest\":%" PRIu32 ",\"violation\":%lld,\"isNew\":%s,\"trend\":\"%s\"}",
                    comma(i), cell->latest, index_json(cell->violation),
                    cell_violation_is_new(cell) ? "true" : "false", text_string(&cell->trend));
    }
    text_append(page, "]}");
}

/* Copies the template up to the marker, and returns what follows the marker. */
static const char *copy_until(Text *page, const char *template, const char *marker) {
    const char *found = strstr(template, marker);
    REQUIRE(found);
    text_append_bytes(page, template, (size_t)(found - template));
    return found + strlen(marker);
}

/* A web server never sees half a page; but a link, a pipe or a device must not be replaced. */
static bool save(const char *path, const Text *page, Error *error) {
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return file_write(path, page->bytes, page->length, error);
    char *folder = path_parent(path);
    const bool ok = folder_make(folder, error) &&
                    file_replace(path, page->bytes, page->length, NOT_DURABLE, error);
    free(folder);
    return ok;
}

bool page_write(const Survey *survey, const char *path, Error *error) {
    Text page = {0};
    const char *rest = copy_until(&page, page_html, "/* style */");
    text_append(&page, page_css);
    rest = copy_until(&page, rest, "/* survey */");
    append_survey(&page, survey);
    rest = copy_until(&page, rest, "/* script */");
    text_append(&page, page_script);
    text_append(&page, rest);
    const bool ok = save(path, &page, error);
    text_free(&page);
    return ok;
}
