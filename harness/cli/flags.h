/* Turns the words after a command's name into an Invocation. */
#pragma once

#include "harness/cli/command.h"
#include "harness/config/settings.h"

bool asks_for_help(StringList words);

/* Loads the configuration and applies the flags over it. The invocation borrows the words; the
 * caller calls invocation_free whether or not this succeeds. */
bool invocation_read(Invocation *invocation, const Command *command, StringList words,
                     Error *error);
void invocation_free(Invocation *invocation);

/* Applies the flags that are settings to `config`. */
bool invocation_apply(const Invocation *invocation, Config *config, Error *error);

/* The command's flags in the order of its help: its own, its settings', and those of every
 * command. False past the end. `*setting` is NULL for a flag that is no setting. */
bool command_flag_at(const Command *command, size_t index, Option *option, const Setting **setting);

/* Whether --no-FLAG turns it off. */
bool setting_can_be_off(const Setting *setting);
