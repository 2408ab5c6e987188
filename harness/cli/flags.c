#include "harness/cli/flags.h"

#include <string.h>

#include "harness/config/suggest.h"
#include "model/support/alloc.h"

static const Option common_options[] = {
    {"--config", "FILE", "the settings (default: ./config.yaml, if there is one)", NULL},
    {"--help", NULL, "show this help", "-h"},
    {0},
};

bool asks_for_help(StringList words) {
    for (size_t i = 0; i < words.count && strcmp(words.items[i], "--") != 0; i++)
        if (strcmp(words.items[i], "--help") == 0 || strcmp(words.items[i], "-h") == 0)
            return true;
    return false;
}

static bool option_at(const Option *options, size_t *index, Option *option) {
    for (; options && options->flag; options++, --*index) {
        if (*index == 0) {
            *option = *options;
            return true;
        }
    }
    return false;
}

bool command_flag_at(const Command *command, size_t index, Option *option,
                     const Setting **setting) {
    *setting = NULL;
    if (option_at(command->options, &index, option))
        return true;
    for (const char *const *key = command->settings; key && *key; key++, index--) {
        if (index == 0) {
            *setting = setting_find(*key);
            REQUIRE(*setting && (*setting)->flag);
            *option = (Option){(*setting)->flag, (*setting)->value, (*setting)->help, NULL};
            return true;
        }
    }
    return option_at(common_options, &index, option);
}

bool setting_can_be_off(const Setting *setting) {
    return setting && (setting->kind == SETTING_SWITCH || setting->kind == SETTING_PATH_OR_OFF);
}

/* Finds `--flag`, `-f` or `--no-flag`. For the last, `*implied` is the value that it stands for. */
static bool find_flag(const Command *command, const char *name, Option *option,
                      const char **implied, Error *error) {
    Suggestion suggestion = {.typed = name};
    const Setting *setting;
    for (size_t i = 0; command_flag_at(command, i, option, &setting); i++) {
        *implied = option->value ? NULL : "";
        if (strcmp(name, option->flag) == 0 ||
            (option->short_flag && strcmp(name, option->short_flag) == 0))
            return true;
        *implied = "off";
        if (setting_can_be_off(setting) && strncmp(name, "--no-", 5) == 0 &&
            strcmp(name + 5, option->flag + 2) == 0)
            return true;
        suggestion_offer(&suggestion, option->flag);
    }
    return FAIL(error, "%s has no flag '%s'%s\nTry 'fenceline %s --help'.", command->name, name,
                suggestion.hint, command->name);
}

static bool read_flag(Invocation *invocation, StringList words, size_t *at, Error *error) {
    const char *word = words.items[*at], *equals = strchr(word, '=');
    const char *name =
        equals ? arena_format(&invocation->arena, "%.*s", (int)(equals - word), word) : word;
    Option option;
    const char *value;
    if (!find_flag(invocation->command, name, &option, &value, error))
        return false;
    if (value && equals)
        return FAIL(error, "%s takes no value", name);
    if (!value && !equals && *at + 1 == words.count)
        return FAIL(error, "%s needs a value: %s %s", name, name, option.value);
    if (!value)
        value = equals ? equals + 1 : words.items[++*at];
    string_list_add(&invocation->flags, &invocation->arena, option.flag);
    string_list_add(&invocation->values, &invocation->arena, value);
    return true;
}

static bool read_words(Invocation *invocation, StringList words, Error *error) {
    const char **arguments = arena_alloc(&invocation->arena, (words.count + 1) * sizeof *arguments);
    invocation->arguments.items = arguments;
    bool flags_ended = false;
    for (size_t at = 0; at < words.count; at++) {
        const char *word = words.items[at];
        if (flags_ended || word[0] != '-' || !word[1])
            arguments[invocation->arguments.count++] = word;
        else if (strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!read_flag(invocation, words, &at, error))
            return false;
    }
    if (invocation->arguments.count > 0 && !*invocation->command->arguments)
        return FAIL(error, "%s takes no argument such as '%s'", invocation->command->name,
                    arguments[0]);
    return true;
}

static const Setting *setting_with_flag(const Command *command, const char *flag) {
    Option option;
    const Setting *setting;
    for (size_t i = 0; command_flag_at(command, i, &option, &setting); i++)
        if (strcmp(option.flag, flag) == 0)
            return setting;
    return NULL;
}

bool invocation_apply(const Invocation *invocation, Config *config, Error *error) {
    Layer layer = {.config = config};
    for (size_t i = 0; i < invocation->flags.count; i++) {
        const Setting *setting = setting_with_flag(invocation->command, invocation->flags.items[i]);
        const char *value = invocation->values.items[i];
        if (setting && !layer_set(&layer, setting,
                                  setting->kind == SETTING_SWITCH && !*value ? "on" : value, error))
            return FAIL(error, "%s: %s", setting->flag, error->message);
    }
    return config_check_models(config, error);
}

bool invocation_read(Invocation *invocation, const Command *command, StringList words,
                     Error *error) {
    *invocation = (Invocation){
        .command = command, .flags = string_list_empty(), .values = string_list_empty()};
    return read_words(invocation, words, error) &&
           config_load(&invocation->config, invocation_value(invocation, "--config"), error) &&
           invocation_apply(invocation, &invocation->config, error);
}

void invocation_free(Invocation *invocation) {
    config_free(&invocation->config);
    arena_free(&invocation->arena);
}
