/* spikesom info RESULT.h5 */
#include "cli/cli.h"
#include "report/outline.h"

#include <stdio.h>

static void print_outline_line(void *context, const char *label, const char *text)
{
    (void)context;
    print_line(label, "%s", text);
}

static bool info(struct arguments *arguments, struct ss_error *error)
{
    struct ss_outline_reader reader = {.line = print_outline_line};
    struct ss_contents contents;
    bool ok = ss_contents_open(&contents, arguments->files[0], error);
    if (arguments->given & FLAG_JSON) {
        ok = ok && print_contents_json(&contents);
        ss_contents_close(&contents);
        return ok;
    }
    ok = ok && ss_outline(&contents, reader);
    if (ok && contents.metrics.count > 0) {
        putchar('\n');
        print_metrics(&contents.metrics);
    }
    if (ok && contents.study.runs > 0) {
        putchar('\n');
        print_settings(&contents.study);
    }
    if (ok) {
        putchar('\n');
        ok = ss_outline_paths(&contents, reader);
    }
    ss_contents_close(&contents);
    return ok;
}

const struct command info_command = {.name = "info",
                                     .usage = "info RESULT.h5 [--json]",
                                     .flags = FLAG_JSON,
                                     .summary = "say what a result file holds",
                                     .least_files = 1,
                                     .most_files = 1,
                                     .needs_result = true,
                                     .run = info};
