#include "base/memory.h"
#include "base/words.h"
#include "cli/cli.h"
#include "config/reference.h"
#include "run/experiment.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool share_heading(const struct ss_section *a, const struct ss_section *b)
{
    return b->name && strcmp(a->name, b->name) == 0 &&
           strcmp(a->condition ? a->condition : "", b->condition ? b->condition : "") == 0;
}

static void print_keys(const char *section, const char *condition,
                       const struct ss_parameter *const *tables, size_t count, bool markdown)
{
    printf(markdown ? "\n### `[%s]`" : "\n[%s]", section);
    if (condition)
        printf(markdown ? " with `%s`" : " with %s", condition);
    printf(markdown ? "\n\n" : "\n");
    if (markdown)
        ss_parameters_markdown(stdout, tables, count);
    for (size_t i = 0; !markdown && i < count; i++)
        ss_parameters_help(stdout, tables[i]);
}

static void print_sections(const struct ss_section *sections, bool takes_data, bool markdown)
{
    size_t count;
    for (const struct ss_section *section = sections; section->name; section += count) {
        const struct ss_parameter *tables[8];
        for (count = 0; count < SS_COUNT(tables) && share_heading(section, section + count);
             count++)
            tables[count] = section[count].parameters;
        if (!section->choices && (takes_data || strcmp(section->name, "data") != 0))
            print_keys(section->name, section->condition, tables, count, markdown);
        for (int i = 0; section->choices && *ss_word_at(section->choices, i).text; i++) {
            tables[0] = section->keys_of(i);
            if (tables[0]->name)
                print_keys(
                    section->name,
                    SS_AT("%s = %s", section->condition, ss_word_at(section->choices, i).text),
                    tables, 1, markdown);
        }
    }
}

static void print_reference(void)
{
    printf("# Keys of an experiment file\n\n"
           "`spikesom --help keys` prints this page from the program's own tables.\n"
           "[Experiment files](experiments.md) describes the syntax.\n\n## Every model\n");
    print_sections(ss_common_sections, true, true);
    for (const struct ss_recipe *const *model = ss_recipes; *model; model++) {
        printf("\n## `model = %s`\n", (*model)->name);
        print_sections((*model)->sections, true, true);
    }
    for (const struct command *const *command = commands; *command; command++)
        if ((*command)->section.name) {
            printf("\n## `spikesom %s`, through `--set`\n", (*command)->name);
            print_sections((const struct ss_section[]){(*command)->section, {0}}, true, true);
        }
}

static void print_overview(void)
{
    printf("spikesom: an event-driven simulator for temporal spike codes\n\nUsage:\n");
    for (const struct command *const *command = commands; *command; command++)
        printf("  spikesom %s\n      %s\n", (*command)->usage, (*command)->summary);
    printf("\nFlags of a run:\n");
    print_flags(run_command.flags);
    printf("\nModels:\n");
    for (const struct ss_recipe *const *model = ss_recipes; *model; model++)
        printf("  %-12s%s\n", (*model)->name, (*model)->summary);
    printf("\nspikesom --help MODEL lists a model's keys, and spikesom COMMAND --help a command's\n"
           "flags. --version prints the version.\n"
           "Exit status: 0 done, 2 bad usage or input, 1 any other failure.\n");
}

bool print_help(const struct command *command, const char *topic, struct ss_error *error)
{
    if (command->name) {
        printf("Usage: spikesom %s\n  %s\n\n", command->usage, command->summary);
        print_flags(command->flags);
        print_sections((const struct ss_section[]){command->section, {0}}, true, false);
        return true;
    }
    if (!topic || strchr(topic, '.')) {
        print_overview();
        return true;
    }
    if (strcmp(topic, "keys") == 0) {
        print_reference();
        return true;
    }
    for (const struct command *const *named = commands; *named; named++)
        if ((*named)->name && strcmp(topic, (*named)->name) == 0)
            return print_help(*named, NULL, error);
    for (const struct ss_recipe *const *model = ss_recipes; *model; model++)
        if (strcasecmp(topic, (*model)->name) == 0) {
            printf("model = %s: %s\n", (*model)->name, (*model)->summary);
            print_sections(ss_common_sections, (*model)->learn, false);
            print_sections((*model)->sections, true, false);
            return true;
        }
    return ss_reject(error, "\"%s\" is no model or command; spikesom --help lists them", topic);
}
