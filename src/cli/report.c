/* spikesom report RESULT.h5 */
#include "report/report.h"
#include "cli/cli.h"

#include <string.h>

static bool report(struct arguments *arguments, struct ss_error *error)
{
    const char *result = arguments->files[0];
    struct ss_page *page = name_output(arguments, ".html", error)
                               ? ss_page_create(arguments->options.output, basename(result), error)
                               : NULL;
    if (!page)
        return false;
    ss_report(page, result);
    struct ss_phrase wrote = ss_phrase("%s", arguments->options.output);
    if (ss_page_figure_folder(page))
        ss_phrase_join(&wrote, ", and each figure in ", ss_page_figure_folder(page));
    bool ok = ss_page_commit(page, error);
    if (ok)
        print_labelled("wrote", wrote.text);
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
    .needs_result = true,
    .run = report};
