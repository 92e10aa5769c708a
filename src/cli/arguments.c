#include "base/atomic_file.h"
#include "base/memory.h"
#include "base/path.h"
#include "cli/cli.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

static const struct flag_row {
    enum flag flag;
    const char *name, *value, *meaning;
} flag_rows[] = {
    {FLAG_OUTPUT, "output", "PATH", "where to write; also -o"},
    {FLAG_SET, "set", "SECTION.KEY=VALUE", "change a key of the experiment; may be repeated"},
    {FLAG_SEED, "seed", "N", "short for --set experiment.seed=N"},
    {FLAG_THREADS, "threads", "N", "default: all cores; never changes a result"},
    {FLAG_JSON, "json", NULL, "print the summary as one JSON object"},
    {FLAG_QUIET, "quiet", NULL, "show no progress and no notices"},
    {FLAG_RESUME, "resume", NULL, "go on from where an interrupted run got to"},
    {FLAG_TO, "to", "TARGET", "the simulator or format to export to"},
    {FLAG_LISTEN, "listen", "ADDRESS:PORT", "where spikes come in; default: loopback"},
    {FLAG_SEND, "send", "ADDRESS:PORT", "where spikes go; default: back to their sender"},
    {FLAG_SPEED, "speed", "FACTOR", "short for --set live.speed=FACTOR"},
    {FLAG_TOOLCHAIN, "toolchain", NULL, "be the host of a board that sPyNNaker runs"},
};

enum { FIRST_ROW = 256, MOST_THREADS = 1024 };

void print_flags(unsigned flags)
{
    for (const struct flag_row *row = flag_rows; row < flag_rows + SS_COUNT(flag_rows); row++)
        if (flags & row->flag)
            printf("  --%s %-*s %s\n", row->name, 22 - (int)strlen(row->name),
                   row->value ? row->value : "", row->meaning);
}

struct ss_nearest nearest_flag(const struct command *command, const char *typed)
{
    struct ss_nearest nearest = {.typed = typed};
    ss_nearest_offer(&nearest, "help");
    ss_nearest_offer(&nearest, "version");
    for (const struct flag_row *row = flag_rows; row < flag_rows + SS_COUNT(flag_rows); row++)
        if (command->flags & row->flag)
            ss_nearest_offer(&nearest, row->name);
    return nearest;
}

static bool take_threads(const char *value, unsigned *threads, struct ss_error *error)
{
    char *end;
    long number = strtol(value, &end, 10);
    *threads = (unsigned)number;
    return (*end == '\0' && number >= 1 && number <= MOST_THREADS) ||
           ss_reject(error, "--threads takes a whole number from 1 to %d, not \"%s\"", MOST_THREADS,
                     value);
}

static bool take_flag(const struct command *command, enum flag flag, const char *value,
                      struct arguments *arguments, struct ss_error *error)
{
    arguments->given |= flag;
    if (flag == FLAG_OUTPUT)
        arguments->output = value;
    else if (flag == FLAG_SET && command->section.name &&
             ss_setting_is_in(command->section.name, value))
        arguments->own_settings[arguments->own_setting_count++] = value;
    else if (flag == FLAG_SET)
        arguments->settings[arguments->setting_count++] = value;
    else if (flag == FLAG_SEED)
        arguments->seed = value;
    else if (flag == FLAG_TO)
        arguments->target = value;
    else if (flag == FLAG_LISTEN)
        arguments->listen = value;
    else if (flag == FLAG_SEND)
        arguments->send = value;
    else if (flag == FLAG_SPEED)
        arguments->speed = value;
    else if (flag == FLAG_THREADS)
        return take_threads(value, &arguments->options.threads, error);
    return true;
}

bool parse_arguments(const struct command *command, int count, char **words,
                     struct arguments *arguments, enum request *request, struct ss_error *error)
{
    *arguments = (struct arguments){.words = words};
    *request = REQUEST_RUN;
    struct option options[SS_COUNT(flag_rows) + 3] = {{"help", no_argument, NULL, 'h'},
                                                      {"version", no_argument, NULL, 'V'}};
    for (size_t i = 0, used = 2; i < SS_COUNT(flag_rows); i++)
        if (command->flags & flag_rows[i].flag)
            options[used++] = (struct option){flag_rows[i].name,
                                              flag_rows[i].value ? required_argument : no_argument,
                                              NULL, FIRST_ROW + (int)i};
    if (!SS_NEW(arguments->settings, 2 * (size_t)count, error))
        return false;
    arguments->own_settings = arguments->settings + count;
    const char *letters = command->flags & FLAG_OUTPUT ? ":ho:" : ":h";
    for (int found; (found = getopt_long(count, words, letters, options, NULL)) != -1;) {
        if (found == ':')
            return ss_reject(error, "%s needs a value", words[optind - 1]);
        if (found == '?') {
            /* Within a word such as -set, getopt has not yet moved on. */
            const char *next = words[optind];
            bool is_within = optopt > 0 && optopt < FIRST_ROW &&
                             !(words[optind - 1][0] == '-' && words[optind - 1][1] == optopt) &&
                             next && next[0] == '-';
            arguments->unknown_flag = is_within ? next : words[optind - 1];
            return ss_reject(error, "%s is not a flag of this command (see spikesom --help)",
                             arguments->unknown_flag);
        }
        if (found == 'h' || found == 'V')
            *request = found == 'h' ? REQUEST_HELP : REQUEST_VERSION;
        else if (!take_flag(command, found == 'o' ? FLAG_OUTPUT : flag_rows[found - FIRST_ROW].flag,
                            optarg, arguments, error))
            return false;
    }
    arguments->options.resume = arguments->given & FLAG_RESUME;
    arguments->files = words + optind;
    arguments->file_count = (size_t)(count - optind);
    return true;
}

struct ss_config *load_experiment(const struct arguments *arguments, struct ss_error *error)
{
    const char *path = arguments->files[0];
    if (ss_is_hdf5(path)) {
        ss_error_set(error, SS_BAD_INPUT,
                     "%s: this is a result or other HDF5 file, not an experiment; spikesom info "
                     "and spikesom report show a result",
                     path);
        return NULL;
    }
    struct ss_config *config =
        ss_config_with(ss_config_load(path, error), arguments->settings, error);
    if (!arguments->seed)
        return config;
    return ss_config_with(
        config, (const char *[]){SS_PHRASE("experiment.seed=%s", arguments->seed), NULL}, error);
}

bool name_output(struct arguments *arguments, const char *extension, struct ss_error *error)
{
    const char *name = basename(arguments->files[0]);
    const char *path = arguments->options.output =
        arguments->output ? ss_copy_text(arguments->output, error)
                          : ss_format(error, "%.*s%s", ss_stem_length(name), name, extension);
    for (size_t i = 0; path && i < arguments->file_count; i++)
        if (!ss_output_spares(path, arguments->files[i], error))
            return false;
    return path;
}
