/* spikesom report RESULT.h5 */
#include "report/report.h"
#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

static bool report(const struct arguments *arguments, struct ss_error *error)
{
    const char *result = arguments->files[0];
    char *output = output_path(arguments, ".html", error);
    struct ss_page *page = output ? ss_page_create(output, basename(result), error) : NULL;
    struct ss_phrase figures = {""};
    if (page)
        ss_report(page, result);
    if (page && ss_page_figure_folder(page))
        figures = ss_phrase(", and each figure in %s", ss_page_figure_folder(page));
    bool ok = page && ss_page_commit(page, error);
    if (ok)
        print_line("wrote", "%s%s", output, figures.text);
    free(output);
    return ok;
}

const struct command report_command = {
    .name = "report",
    .usage = "report RESULT.h5 [-o PAGE.html]",
    .summary = "draw a result on one self-contained page, with each figure also in PAGE-figures",
    .flags = FLAG_OUTPUT | FLAG_QUIET,
    .extensions = ".html|.htm",
    .least_files = 1,
    .most_files = 1,
    .run = report};
