#include "harness/cli/help.h"

#include "harness/cli/flags.h"
#include "model/model.h"

enum {
    FLAG_COLUMN = 24
};

void help_overview(FILE *out, const Command *const *commands) {
    fputs("Usage: fenceline COMMAND [ARGUMENT...] [FLAG...]\n\n"
          "Checks whether this machine, under a compilation mapping, ever does something that a\n"
          "language's memory model forbids.\n\nCommands:\n",
          out);
    for (; *commands; commands++)
        fprintf(out, "  %-10s %s\n", (*commands)->name, (*commands)->summary);
    fputs("\nModels:\n", out);
    for (size_t i = 0; model_at(i); i++)
        fprintf(out, "  %-20s %s\n", model_at(i)->name, model_at(i)->summary);
    fputs("\nBack ends:\n ", out);
    for (size_t i = 0; backend_name_at(i); i++)
        fprintf(out, " %s", backend_name_at(i));
    fputs("\n\nExit codes:\n"
          "  0  all conforms\n"
          "  1  a violation\n"
          "  2  bad usage, configuration or input\n"
          "  3  incomplete: undecided, crashed, interrupted, nothing ran, or an upload is queued\n"
          "\nExamples:\n"
          "  fenceline run                  check the shipped suite on this machine\n"
          "  fenceline outcomes SB.litmus   list what the model permits\n"
          "  fenceline run --help           flags and examples, for any command\n"
          "  fenceline --version\n",
          out);
}

static void print_flag(FILE *out, const Option *option, const Setting *setting) {
    Text spelling = {0};
    if (option->short_flag)
        text_printf(&spelling, "%s, ", option->short_flag);
    text_append(&spelling, option->flag);
    if (option->value)
        text_printf(&spelling, " %s", option->value);
    if (setting_can_be_off(setting))
        text_printf(&spelling, ", --no-%s", option->flag + 2);
    fprintf(out, "  %-*s  %s", FLAG_COLUMN + 1, text_string(&spelling), option->help);
    if (setting && setting->initial)
        fprintf(out, " (default: %s)", setting->initial);
    fputc('\n', out);
    text_free(&spelling);
}

void help_command(FILE *out, const Command *command) {
    fprintf(out, "Usage: fenceline %s%s%s [FLAG...]\n\n%s\n", command->name,
            *command->arguments ? " " : "", command->arguments, command->summary);
    if (command->details)
        fprintf(out, "\n%s", command->details);
    fputs("\nFlags:\n", out);
    Option option;
    const Setting *setting;
    for (size_t i = 0; command_flag_at(command, i, &option, &setting); i++)
        print_flag(out, &option, setting);
    fprintf(out, "\nExamples:\n%s", command->examples);
}
