/* Whole files and folders. Every error names the path and the cause. */
#pragma once

#include <stdbool.h>

#include "model/support/error.h"
#include "model/support/text.h"

/* Appends the file to `out`. */
bool file_read(const char *path, Text *out, Error *error);
bool file_read_at_most(const char *path, size_t most_bytes, Text *out, Error *error);
bool file_write(const char *path, const void *bytes, size_t length, Error *error);

typedef enum Durability {
    NOT_DURABLE,
    DURABLE
} Durability;

/* A reader sees the old file or the whole new one; if DURABLE, also after a power cut. */
bool file_replace(const char *path, const void *bytes, size_t length, Durability durability,
                  Error *error);

/* Writes all the bytes, or returns false with errno set. */
bool descriptor_write(int descriptor, const void *bytes, size_t length);

/* Makes the folder and its parents, where they are missing. */
bool folder_make(const char *path, Error *error);
/* Makes the folder's list of files durable. */
bool folder_sync(const char *path, Error *error);
/* A new private folder under TMPDIR, or NULL. The caller removes it and frees the name. */
char *folder_make_temporary(Error *error);
void folder_remove(const char *path);

bool path_exists(const char *path);
bool path_is_folder(const char *path);
/* The folder that holds `path`. The caller frees it. */
char *path_parent(const char *path);
