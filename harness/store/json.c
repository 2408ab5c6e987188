#include "harness/store/json.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "model/support/alloc.h"

enum {
    LONGEST_CHARACTER = 4
};

/* The length of the valid character that starts here, as jansson judges it; or 0. */
static size_t character_length(const char *text) {
    const size_t available = strnlen(text, LONGEST_CHARACTER);
    for (size_t length = 1; length <= available; length++) {
        json_t *string = json_stringn(text, length);
        const bool valid = string != NULL;
        json_decref(string);
        if (valid)
            return length;
    }
    return 0;
}

json_t *json_from_text(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *mended = xstrdup(text);
    for (char *at = mended; *at;) {
        const size_t length = character_length(at);
        if (length == 0)
            *at = '?';
        at += length;
    }
    string = json_string(mended);
    free(mended);
    return string;
}

json_t *json_from_count(uint64_t count) {
    return json_integer((json_int_t)count);
}

json_t *json_now(void) {
    const time_t now = time(NULL);
    struct tm parts;
    char text[sizeof "2026-12-20T01:50:55Z"];
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    return json_string(text);
}

void member_set_text(json_t *object, const char *key, const char *text) {
    json_object_set_new(object, key, json_from_text(text));
}

void member_set_count(json_t *object, const char *key, uint64_t count) {
    json_object_set_new(object, key, json_from_count(count));
}
