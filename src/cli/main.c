#include "base/path.h"
#include "base/words.h"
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

const struct command *command_named(const char *name)
{
    for (const struct command *const *command = commands; name && *command; command++)
        if ((*command)->name && strcmp((*command)->name, name) == 0)
            return *command;
    return &run_command;
}

/* Refuses only an extension that plainly promises another format. */
static bool output_suits(const struct command *command, const char *output, struct ss_error *error)
{
    static const char formats[] =
        ".h5|.hdf5|.html|.htm|.csv|.tsv|.txt|.json|.xml|.ini|.md|.pdf|.svg|"
        ".png|.jpg|.jpeg|.tif|.tiff|.xls|.xlsx|.docx|.mat|.npy|.npz|.nwb|.zip|.gz";
    if (!output || !command->extensions)
        return true;
    const char *extension = ss_extension(output);
    return ss_word_index(formats, extension) < 0 ||
           ss_word_index(command->extensions, extension) >= 0 ||
           ss_reject(error, "%s: this command does not write %s files; end the name in %s", output,
                     extension, ss_word_at(command->extensions, 0).text);
}

static bool obey(const struct command *command, struct arguments *arguments, enum request request,
                 struct ss_error *error)
{
    if (request == REQUEST_HELP)
        return print_help(command, arguments->file_count ? arguments->files[0] : NULL, error);
    if (request == REQUEST_VERSION) {
        printf("%s (%s vector code)\n", PACKAGE_STRING, ss_simd_best()->name);
        return true;
    }
    if (arguments->file_count < command->least_files || arguments->file_count > command->most_files)
        return ss_reject(error, "usage: spikesom %s (see spikesom --help)", command->usage);
    return output_suits(command, arguments->output, error) && command->run(arguments, error);
}

int main(int count, char **words)
{
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then gives an error that we can explain */
    char help_flag[] = "--help";
    if (count > 1 && strcmp(words[1], "help") == 0)
        words[1] = help_flag;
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
    if (!ok && error.status == SS_BAD_INPUT)
        add_hint(command, &arguments, &error);
    free((char *)arguments.options.output);
    free(arguments.settings);
    if (!ok)
        print_message(error.message);
    return ok ? SS_OK : (int)error.status;
}
