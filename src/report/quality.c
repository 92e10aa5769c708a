/* The scores of redrawn pictures: one by one, and against the bits that they cost. */
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { MOST_ROWS = 30, MOST_METHODS = 1 + SS_MOST_BASELINES };

/* Method 0 is the spiking model. */
static struct ss_baseline_name method_name(size_t method)
{
    return method ? ss_baseline_names[method - 1] : (struct ss_baseline_name){"", "spiking"};
}

struct column {
    struct ss_phrase heading;
    const char *metric;
    double *values;
};

/* The model's metrics, with each baseline's PSNR beside its own. */
static size_t read_columns(struct ss_contents *contents, size_t rows, struct column *columns)
{
    size_t count = 0;
    for (size_t i = 0; i < SS_PICTURE_METRICS; i++)
        for (size_t k = 0; method_name(k).prefix && (k == 0 || i == SS_PSNR); k++) {
            const char *metric = columns[count].metric = ss_picture_metric_names[i];
            struct ss_stored_path path =
                ss_stored_path(SS_PATH_TEST_PICTURE_METRIC, method_name(k).prefix, metric);
            columns[count].heading = ss_phrase("%s%s%s", k ? method_name(k).label : "",
                                               k ? " " : "", ss_metric_label(metric));
            count += ss_contents_has(contents, path.text) &&
                     ss_contents_head(contents, path.text, columns[count].values, SS_EXTENT(rows));
        }
    return count;
}

void ss_report_pictures(struct ss_page *page, struct ss_contents *contents)
{
    enum { MOST_COLUMNS = SS_PICTURE_METRICS + SS_MOST_BASELINES };
    struct ss_text_list names;
    if (!ss_contents_has(contents, SS_PATH_TEST_PICTURE_NAMES) ||
        !ss_archive_texts(contents->archive, SS_PATH_TEST_PICTURE_NAMES, &names, contents->error) ||
        !ss_pool_add(&contents->pool, names.items, contents->error) || names.count == 0)
        return;
    struct column columns[MOST_COLUMNS];
    size_t rows = SS_MIN(names.count, MOST_ROWS), count = read_columns(contents, rows, columns);
    const char *cells[1 + MOST_COLUMNS] = {"picture"};
    for (size_t i = 0; i < count; i++)
        cells[1 + i] = columns[i].heading.text;
    ss_page_row(page, SS_HEADINGS, cells, 1 + count);
    for (size_t row = 0; row < rows; row++) {
        struct ss_word texts[MOST_COLUMNS];
        cells[0] = names.items[row];
        for (size_t i = 0; i < count; i++) {
            texts[i] = ss_metric_text(columns[i].metric, columns[i].values[row]);
            cells[1 + i] = isnan(columns[i].values[row]) ? "" : texts[i].text;
        }
        ss_page_row(page, SS_CELLS, cells, 1 + count);
    }
    ss_page_shortfall(page, rows, names.count, "pictures' scores");
}

static void draw_against_bits(struct ss_page *page, struct ss_contents *contents,
                              const char *metric)
{
    const char *bits = ss_picture_metric_names[SS_PLAIN_BITS];
    struct ss_marks marks[MOST_METHODS];
    size_t count = 0;
    for (size_t k = 0; method_name(k).prefix; k++) {
        const char *prefix = method_name(k).prefix;
        struct ss_stored_path path = ss_stored_path(SS_PATH_TEST_STAGE_METRIC, prefix, metric);
        struct ss_extent extent = SS_EXTENT(contents->stages);
        double *x, *y;
        if (ss_contents_has(contents, path.text) &&
            ss_contents_load(contents, path.text, y, &extent) && !isnan(*y) &&
            ss_contents_load(contents, SS_AT(SS_PATH_TEST_STAGE_METRIC, prefix, bits), x, &extent))
            marks[count++] = (struct ss_marks){
                method_name(k).label, k ? SS_LINE : SS_LINE | SS_POINTS, k, contents->stages, x, y,
                .dashes = k};
    }
    struct ss_plot plot = {{ss_metric_label(bits), .from_zero = true},
                           {.label = ss_metric_label(metric)},
                           marks,
                           count};
    if (count > 0)
        ss_page_plot(
            page,
            (struct ss_caption){SS_PHRASE("stages-%s", metric),
                                SS_PHRASE("%s, stage by stage", ss_metric_label(metric)),
                                SS_PHRASE("The mean over the %s pictures, as each stage is added.",
                                          ss_contents_tested(contents))},
            &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

void ss_report_stages(struct ss_page *page, struct ss_contents *contents)
{
    draw_against_bits(page, contents, ss_picture_metric_names[SS_PSNR]);
    draw_against_bits(page, contents, ss_picture_metric_names[SS_SSIM]);
}
