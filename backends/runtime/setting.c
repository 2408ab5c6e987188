#include "setting.h"

#include <string.h>

/* A knob's choices are words, or numbers that double from `least`, or else 0, 1, 2... */
typedef struct KnobSpec {
    const char *name;
    uint32_t count, least;
    uint8_t usual;
    const char *words[4];
} KnobSpec;

static const KnobSpec knobs[KNOB_COUNT] = {
    [KNOB_COPIES] = {"copies", 8, .least = MOST_COPIES >> 7, .usual = 5},
    [KNOB_GROUP] = {"group", 12, .least = 1, .usual = 6},
    [KNOB_LAYOUT] = {"layout", 3, .words = {"apart", "aliased", "together"}},
    [KNOB_STRIDE] = {"stride", 8, .least = 4},
    [KNOB_ORDER] = {"order", 3, .words = {"forward", "shuffled", "leaping"}},
    [KNOB_RESET] = {"reset", 4, .words = {"reader", "writer", "slices", "any"}},
    [KNOB_CACHE] = {"cache", 4, .words = {"left", "touched", "flushed", "mixed"}},
    [KNOB_RELEASE] = {"release", 3, .words = {"flags", "fenced", "timebase"}},
    [KNOB_PERIOD] = {"period", 8, .least = 32, .usual = 3},
    [KNOB_SKEW] = {"skew", 12, .least = 1},
    [KNOB_LAG] = {"lag", 12, .least = 1},
    [KNOB_PATTERN] = {"pattern", 256},
    [KNOB_STRESS] = {"stress", 3, .words = {"none", "snoop", "stream"}},
};

typedef struct Spelling {
    char text[16];
} Spelling;

static uint32_t choice_value(const KnobSpec *spec, uint32_t choice) {
    return spec->least ? spec->least << choice : choice;
}

static Spelling spell(const KnobSpec *spec, uint32_t choice) {
    Spelling spelling;
    if (spec->words[0])
        snprintf(spelling.text, sizeof spelling.text, "%s", spec->words[choice]);
    else
        snprintf(spelling.text, sizeof spelling.text, "%u", choice_value(spec, choice));
    return spelling;
}

uint32_t setting_value(const Setting *setting, Knob knob) {
    return choice_value(&knobs[knob], setting->choices[knob]);
}

static bool spells(const char *word, const char *text, size_t length) {
    return strlen(word) == length && memcmp(word, text, length) == 0;
}

static void parse_choice(Setting *setting, const char *text, size_t length) {
    const size_t name_length = strcspn(text, "=,");
    uint32_t knob = 0;
    while (knob < KNOB_COUNT && !spells(knobs[knob].name, text, name_length))
        knob++;
    if (knob == KNOB_COUNT || name_length == length)
        die(STATUS_BAD_USAGE, "--setting: '%.*s' is not KNOB=CHOICE for any knob", (int)length,
            text);
    const KnobSpec *spec = &knobs[knob];
    for (uint32_t choice = 0; choice < spec->count; choice++) {
        const Spelling spelling = spell(spec, choice);
        if (spells(spelling.text, text + name_length + 1, length - name_length - 1)) {
            setting->choices[knob] = (uint8_t)choice;
            return;
        }
    }
    const Spelling first = spell(spec, 0), second = spell(spec, 1);
    const Spelling third = spell(spec, 2), last = spell(spec, spec->count - 1);
    die(STATUS_BAD_USAGE, "--setting: '%.*s' is not one of %s, %s, %s%s%s", (int)length, text,
        first.text, second.text, third.text, spec->count > 3 ? " ... " : "",
        spec->count > 3 ? last.text : "");
}

Setting setting_parse(const char *text) {
    Setting setting;
    for (uint32_t knob = 0; knob < KNOB_COUNT; knob++)
        setting.choices[knob] = knobs[knob].usual;
    while (*text) {
        const size_t length = strcspn(text, ",");
        parse_choice(&setting, text, length);
        text += length + (text[length] == ',');
    }
    return setting;
}

void setting_print(FILE *out, const Setting *setting) {
    for (uint32_t knob = 0; knob < KNOB_COUNT; knob++) {
        if (knob > 0 && setting->choices[knob] == knobs[knob].usual)
            continue;
        const Spelling spelling = spell(&knobs[knob], setting->choices[knob]);
        fprintf(out, "%s%s=%s", knob > 0 ? "," : "", knobs[knob].name, spelling.text);
    }
}

/* The defaults are the cheap choices, and a setting with every knob turned is slow. */
Setting setting_random(Dice *dice) {
    Setting setting;
    for (uint32_t knob = 0; knob < KNOB_COUNT; knob++) {
        const bool turned = knob == KNOB_GROUP || dice_roll(dice, 3) != 0;
        setting.choices[knob] =
            turned ? (uint8_t)dice_roll(dice, knobs[knob].count) : knobs[knob].usual;
    }
    return setting;
}

static void turn_knob(Setting *setting, uint32_t knob, Dice *dice) {
    const KnobSpec *spec = &knobs[knob];
    uint8_t *choice = &setting->choices[knob];
    if (spec->least && *choice > 0 && dice_roll(dice, 3) != 0) {
        const bool up = *choice + 1U < spec->count && dice_roll(dice, 2);
        *choice = (uint8_t)(up ? *choice + 1 : *choice - 1);
    } else {
        *choice = (uint8_t)((*choice + 1 + dice_roll(dice, spec->count - 1)) % spec->count);
    }
}

void setting_mutate(Setting *setting, Dice *dice) {
    do
        turn_knob(setting, dice_roll(dice, KNOB_COUNT), dice);
    while (dice_roll(dice, 5) < 2);
}

void setting_simplify(Setting *setting, bool has_spare_cpus) {
    if (setting_value(setting, KNOB_RELEASE) != RELEASE_TIMEBASE)
        setting->choices[KNOB_PERIOD] = knobs[KNOB_PERIOD].usual;
    if (!has_spare_cpus)
        setting->choices[KNOB_STRESS] = STRESS_NONE;
}
