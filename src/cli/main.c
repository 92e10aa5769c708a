#include "cli/cli.h"

#include <config.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct command *const commands[] = {
    &run_command,   &apply_command,  &report_command, &info_command,
    &sweep_command, &export_command, &live_command,   NULL,
};

static const struct command *command_named(const char *name)
{
    for (const struct command *const *command = commands; name && *command; command++)
        if ((*command)->name && strcmp((*command)->name, name) == 0)
            return *command;
    return &run_command;
}

static bool obey(const struct command *command, const struct arguments *arguments,
                 enum request request, struct ss_error *error)
{
    if (request == REQUEST_HELP)
        return print_help(command, arguments->file_count ? arguments->files[0] : NULL, error);
    if (request == REQUEST_VERSION) {
        printf("%s (%s vector code)\n", PACKAGE_STRING, ss_simd_best()->name);
        return true;
    }
    if (arguments->file_count < command->least_files || arguments->file_count > command->most_files)
        return ss_reject(error, "usage: spikesom %s (see spikesom --help)", command->usage);
    return command->run(arguments, error);
}

int main(int count, char **words)
{
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then gives an error that we can explain */
    const struct command *command = command_named(words[1]);
    int skipped = command->name ? 1 : 0;
    struct arguments arguments;
    enum request request;
    struct ss_error error;
    bool ok =
        parse_arguments(command, count - skipped, words + skipped, &arguments, &request, &error) &&
        obey(command, &arguments, request, &error) &&
        (fflush(stdout) == 0 ||
         ss_fail(&error, "cannot write to standard output: %s", strerror(errno)));
    free(arguments.settings);
    if (!ok)
        print_message(error.message);
    return ok ? SS_OK : (int)error.status;
}
