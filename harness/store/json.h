/* Making JSON values out of text that may not be valid UTF-8, such as a file's name. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* Each returns a new reference. Bytes that are not UTF-8 become '?'. */
json_t *json_from_text(const char *text);
json_t *json_from_count(uint64_t count);
/* The present moment in UTC, as "2026-12-20T01:50:55Z". */
json_t *json_now(void);

void member_set_text(json_t *object, const char *key, const char *text);
void member_set_count(json_t *object, const char *key, uint64_t count);
