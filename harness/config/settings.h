/* The table of settings, which config.yaml, the flags, --help and run.json all follow. */
#pragma once

#include "harness/config/config.h"

typedef enum SettingKind {
    SETTING_TEXT,
    SETTING_PATH,
    SETTING_PATH_OR_OFF,
    SETTING_NAMES, /* a list; one item may hold several, with commas between */
    SETTING_WORDS, /* a list; one item may hold several, with spaces between */
    SETTING_PATHS,
    SETTING_COUNT,
    SETTING_SIZE,
    SETTING_DURATION,
    SETTING_SWITCH,
    SETTING_SHARD,
} SettingKind;

typedef struct Setting {
    const char *key; /* "upload.url" is `url` in the section `upload` */
    const char *flag;
    SettingKind kind;
    size_t offset;       /* in Config */
    const char *value;   /* what help calls it; NULL for a switch */
    const char *initial; /* the default, as it would be written; or NULL */
    const char *help;
    uint64_t least, most; /* for a count or a size; `most` is 0 for no limit */
    const char *alias;    /* another key for it, or NULL */
} Setting;

/* NULL past the end, and for an unknown key. */
const Setting *setting_at(size_t index);
const Setting *setting_find(const char *key);
bool setting_is_list(const Setting *setting);

/* One source of settings: the defaults, a file or the flags. A list that it names replaces the
 * earlier source's. So does any of `iterations`, `time` and `budget` replace all three, or the
 * default million iterations would cut `--time 1h` short. */
typedef struct Layer {
    Config *config;
    const char *folder; /* what relative paths start from, or NULL for the working folder */
    uint64_t named;     /* a bit for each setting that it has named */
} Layer;

bool layer_has_named(const Layer *layer, const Setting *setting);
/* Sets a value or adds to a list. The error has the cause; the caller adds the place. */
bool layer_set(Layer *layer, const Setting *setting, const char *text, Error *error);
