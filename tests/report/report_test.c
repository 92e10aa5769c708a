#include "base/memory.h"
#include "report/markup.h"
#include "store/metrics.h"
#include "store/store.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#define DATA SOURCE_DIR "/experiments/data/"

static const char *run_and_report(const char *experiment)
{
    spikesom_ok(scratch_text("job.ini", experiment), "--threads", "1");
    spikesom_ok("report", "job.h5");
    return slurp(scratch_path("job.html"), NULL);
}

/* Exactly these, each on the page and in a file. */
static void assert_figures(const char *html, const char *const *names)
{
    size_t count = 0;
    for (const char *c = html; (c = strstr(c + 1, "<figure"));)
        count++;
    for (; *names; names++, count--) {
        assert_contains(html, SS_AT("<code>%s</code>", *names));
        cr_assert_eq(access(scratch_path(SS_AT("job-figures/%s", *names)), R_OK), 0, "%s", *names);
    }
    cr_assert_eq(count, 0);
    cr_assert(!strstr(html, "<script") && !strstr(html, "http://") && !strstr(html, "https://"));
}
#define ASSERT_FIGURES(html, ...) assert_figures(html, (const char *[]){__VA_ARGS__, NULL})

Test(report, of_a_map_of_pictures)
{
    const char *html = run_and_report(
        "[experiment]\nmodel = som\nbaselines = kmeans\n[som]\nrows = 2\ncolumns = 3\n"
        "[data]\ntrain = " DATA "photographs/test/chelsea.png\npatch = 8\n"
        "train_samples = 50\ntest_samples = 30\n");
    ASSERT_FIGURES(html, "codebook.png", "learning-rms.svg", "u-matrix.svg", "hits.svg",
                   "plane.svg", "reconstruction-chelsea.svg", "raster.svg",
                   "raster-first-sample.svg");
    assert_contains(html, "rows = 2");
    assert_contains(slurp(scratch_path("job-figures/learning-rms.svg"), NULL), ">k-means<");
    assert_contains(slurp(scratch_path("job-figures/raster.svg"), NULL), ">time (ms)<");

    const char *info = spikesom_ok("info", "job.h5");
    assert_contains(info, "6, on a map of 2 x 3");
    assert_contains(info, "30, from the training data");
    assert_contains(info, "real, 6 x 64");
}

Test(report, a_hexagonal_map_is_drawn_as_hexagons)
{
    run_and_report("[experiment]\nmodel = som\n[som]\nrows = 3\ncolumns = 4\ngrid = hexagonal\n"
                   "[data]\ntrain = " DATA "iris.csv\nlabel = 5\ntrain_samples = 1000\n");
    const char *names[] = {"u-matrix", "hits", "components"};
    for (size_t i = 0; i < 3; i++) {
        size_t hexagons = 0;
        const char *svg = slurp(scratch_path(SS_AT("job-figures/%s.svg", names[i])), NULL);
        while ((svg = strstr(svg + 1, "z\" fill=\"#")))
            hexagons++;
        cr_assert_eq(hexagons, i < 2 ? 12 : 4 * 12, "%s has %zu", names[i], hexagons);
    }
}

Test(report, of_a_classifier)
{
    const char *html = run_and_report(
        "[experiment]\nmodel = classifier\n[classifier]\nfolds = 1\n"
        "[data]\ntrain = " DATA "ring.csv\nlabel = class\ntrain_samples = 10\ntest_samples = 10\n");
    ASSERT_FIGURES(html, "codebook.svg", "learning-accuracy.svg", "plane.svg", "confusion.svg",
                   "decision.svg", "raster.svg", "raster-first-sample.svg");
    assert_contains(html, "in their own units");
}

Test(report, of_a_network)
{
    const char *html = run_and_report(
        "[experiment]\nmodel = network\nduration = 200\n"
        "[population in]\ntype = poisson\nsize = 20\nrate = 50\n"
        "[population mute]\ntype = poisson\nsize = 1\nrate = 0\n"
        "[population cell]\ntype = lif\nsize = 2\nrecord_potentials = all\n"
        "[projection learnt]\nfrom = in\nto = cell\nweight = 0.5\nplasticity = pair\n"
        "weight_interval = 50\n");
    ASSERT_FIGURES(html, "weights-learnt.svg", "weight-history-learnt.svg", "raster.svg",
                   "rates.svg", "potentials-cell.svg");
    const char *raster = slurp(scratch_path("job-figures/raster.svg"), NULL);
    cr_assert_lt(strstr(raster, ">in<"), strstr(raster, ">cell<"), "in the network's order");
    cr_assert_null(strstr(raster, ">mute<"));
    assert_contains(html, "in bins of 2 ms");
}

Test(report, marks_the_onsets_of_a_pattern_whose_spikes_are_not_recorded)
{
    const char *html = run_and_report(
        "[experiment]\nmodel = network\nduration = 1000\n[population cell]\nsize = 1\n"
        "[population in]\ntype = pattern\nsize = 5\nrecord_spikes = no\n");
    assert_contains(html, "each onset of the pattern");
}

Test(report, of_a_study_names_every_line_and_column)
{
    spikesom_ok("sweep", "--threads", "1",
                scratch_text("job.ini", "[experiment]\nmodel = som\nbaselines = kmeans\n"
                                        "[data]\ntrain = " DATA "iris.csv\ntrain_samples = 50\n"
                                        "[sweep]\nsom.rows = 1, 2, 3\nsom.columns = 2, 3\n"
                                        "stdp.learning_rate = 0.01, 0.1\n"));
    spikesom_ok("report", "job.h5");
    assert_contains(slurp(scratch_path("job.html"), NULL), "<th>k-means accuracy</th>");
    const char *svg = slurp(scratch_path("job-figures/rms-by-som-columns.svg"), NULL);
    assert_contains(svg, ">rows = 3, learning_rate = 0.01<");
    assert_contains(svg, ">k-means, rows = 3<");
    cr_assert_null(strstr(svg, "\u2026"));
}

Test(report, long_names_are_whole)
{
    scratch_text("t.csv", "Alkalinity of the ash (mg/L),b,c,d,e,kind\n"
                          "1,2,3,4,5,Barbera from the upper valley\n5,4,3,2,1,Barolo\n");
    const char *html = run_and_report("[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 2\n"
                                      "[data]\ntrain = t.csv\nlabel = kind\ntrain_samples = 20\n");
    cr_assert_null(strstr(html, "\u2026"));
}

Test(report, names_stay_text)
{
    scratch_text("t.csv", "<i>x,y&z,kind\n1,2,<script>\n2,1,\033[2J\xc2\x9b\n3,3,<script>\n");
    const char *html = run_and_report("[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 2\n"
                                      "[data]\ntrain = t.csv\nlabel = kind\ntrain_samples = 20\n");
    assert_contains(html, "&#60;script&#62;");
    cr_assert(!strstr(html, "<script") && !strstr(html, "<i>") && !strstr(html, "y&z"));
    const char *info = spikesom_ok("info", "job.h5");
    assert_contains(info, "<script>");
    cr_assert(!strpbrk(html, "\033\x9b") && !strpbrk(info, "\033\x9b"));
}

static void write_winners(int32_t last)
{
    struct ss_error error;
    struct ss_store *store = ss_store_create(scratch_path("job.h5"), &error);
    cr_assert_not_null(store);
    ss_store_array(store, "/test/winners", ((int32_t[]){2, -1, last}), SS_EXTENT(3), NULL);
    ss_store_real(store, "/metrics/rms", 0.25);
    cr_assert(ss_store_commit(store, &error));
}

Test(report, shows_what_little_a_file_holds_and_refuses_nonsense)
{
    write_winners(2);
    spikesom_ok("report", "job.h5");
    const char *html = slurp(scratch_path("job.html"), NULL);
    ASSERT_FIGURES(html, "hits.svg");
    assert_contains(html, "without a winner: 1.");
    assert_contains(html, "<td>0.25</td>");
    cr_assert_null(strstr(html, "Parameters"));

    write_winners(INT32_MAX);
    assert_refused(spikesom("report", "job.h5"), "job.h5: /test/winners is out of range");
    cr_assert_str_eq(slurp(scratch_path("job.html"), NULL), html);
    assert_refused(spikesom("report", "job.h5", "-o", "job.h5"), "end the name in .html");
    assert_refused(spikesom("info", "job.html"), "not an HDF5 file");
}

/* A map of 2 x 3 codewords in 4 dimensions, each of one value throughout, so that the RMS distance
 * between two is the difference of those values. */
static void write_map(void)
{
    static const double values[] = {0, 0.1, 0.4, 0.2, 0.1, 0.8};
    double codebook[6 * 4];
    for (size_t i = 0; i < SS_COUNT(codebook); i++)
        codebook[i] = 5 + 10 * values[i / 4];
    struct ss_error error;
    struct ss_store *store = ss_store_create(scratch_path("job.h5"), &error);
    cr_assert_not_null(store);
    ss_store_array(store, "/input/offset", ((double[]){5, 5, 5, 5}), SS_EXTENT(4), NULL);
    ss_store_array(store, "/input/span", ((double[]){10, 10, 10, 10}), SS_EXTENT(4), NULL);
    ss_store_array(store, "/codebook", codebook, SS_EXTENT(6, 4), NULL);
    ss_store_integer_attribute(store, "/codebook", "map_columns", 3);
    ss_store_array(store, "/test/winners", ((int32_t[]){1, 5, 5, 3, 5, 1}), SS_EXTENT(6), NULL);
    cr_assert(ss_store_commit(store, &error));
}

static double number_after(const char *text, const char *mark)
{
    cr_assert_not_null(text = strstr(text, mark), "%s", mark);
    return strtod(text + strlen(mark), NULL);
}

/* Reads a figure of that map as a person would: each cell's colour, against the colour bar, whose
 * scale two of its ticks give. */
static void assert_cells(const char *figure, const char *tick, const double expected[6])
{
    const char *svg = slurp(scratch_path(SS_AT("job-figures/%s", figure)), NULL);
    const char *bar = strstr(svg, "<image"), *label = strstr(bar, SS_AT(">%s<", tick));
    cr_assert_not_null(label, "%s has no tick at %s", figure, tick);
    while (strncmp(label, "<path", 5) != 0)
        label--;
    double height = number_after(bar, "height=\""), bottom = number_after(bar, " y=\"") + height;
    double darkest =
        strtod(tick, NULL) * height / (bottom - number_after(strstr(label, "\"M"), " "));
    const char *first = strstr(svg, "<rect x="), *cell = first;
    for (size_t i = 0; i < 6; i++, cell = strstr(cell + 1, "<rect x=")) {
        double across = number_after(cell, "x=\"") - number_after(first, "x=\"");
        double down = number_after(cell, " y=\"") - number_after(first, " y=\"");
        long place = 3 * lround(down / number_after(cell, "height=\"")) +
                     lround(across / number_after(cell, "width=\""));
        cr_assert_eq(place, (long)i);
        unsigned long colour = strtoul(strchr(cell, '#') + 1, NULL, 16);
        float rgb[3];
        ss_shade(expected[i] / darkest, rgb);
        for (size_t k = 0; k < 3; k++)
            cr_assert_float_eq((double)(colour >> (16 - 8 * k) & 255), 255 * rgb[k], 1.5,
                               "%s, cell %zu", figure, i);
    }
}

Test(report, the_u_matrix_and_the_hit_map_show_the_right_values)
{
    write_map();
    spikesom_ok("report", "job.h5");
    assert_cells("u-matrix.svg", "0.5",
                 (double[]){(0.1 + 0.2) / 2, (0.1 + 0.3 + 0) / 3, (0.3 + 0.4) / 2, (0.2 + 0.1) / 2,
                            (0.1 + 0 + 0.7) / 3, (0.4 + 0.7) / 2});
    assert_cells("hits.svg", "2", (double[]){0, 2, 0, 1, 0, 3});
}

Test(report, says_what_it_leaves_out_of_a_large_network)
{
    struct ss_phrase text = {"[experiment]\nmodel = network\nduration = 300\n[population in]\ntype "
                             "= poisson\nsize = 2\nrate = 50\n"};
    for (int i = 0; i < 9; i++)
        text = ss_phrase(
            "%s[population c%d]\nsize = 5\nrecord_potentials = all\n[projection p%d]\nfrom = "
            "in\nto = c%d\nweight = 0.5\nplasticity = pair\nweight_interval = 1\n",
            text.text, i, i, i);
    const char *html = run_and_report(text.text);
    assert_contains(html, "first 8 of the 10 populations&#39; spikes");
    assert_contains(html, "first 8 of the 10 populations&#39; rates");
    assert_contains(html, "first 8 of the 9 populations&#39; potentials");
    assert_contains(html, "first 4 of 5 recorded neurons");
    assert_contains(html, "first 6 of the 9 plastic projections");
    assert_contains(html, "first 6 of the 9 histories");
    assert_contains(html, "in 200 of the 30");
}

Test(report, says_what_it_leaves_out_of_a_large_table)
{
    FILE *table = fopen(scratch_path("t.csv"), "w");
    for (int row = 0; row < 1100; row++) {
        for (int column = 0; column < 25; column++)
            fprintf(table, "%d,", row * (column + 1) % 17);
        fprintf(table, "k%d\n", row % 11);
    }
    fclose(table);
    const char *html = run_and_report("[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = "
                                      "2\n[data]\ntrain = t.csv\nlabel = 26\ntrain_samples = 20\n");
    assert_contains(html, "first 24 of 25 columns");
    assert_contains(html, "1000 of the 1100 training samples");
    assert_contains(html, "there are 11 of them and 10 colours");
    assert_contains(html, "too many classes");
}

Test(report, says_what_it_leaves_out_of_a_large_study)
{
    spikesom("sweep", "--threads", "1",
             scratch_text("job.ini",
                          "[experiment]\nmodel = network\nduration = 1\n[population a]\nsize = 1\n"
                          "[sweep]\nexperiment.duration = 1..1001\n"));
    spikesom_ok("report", "job.h5");
    const char *html = slurp(scratch_path("job.html"), NULL);
    assert_contains(html, "the first 200 settings");
    assert_contains(html, "Nothing is plotted against experiment.duration");

    struct ss_phrase text = {"[experiment]\nmodel = network\nduration = 1\n[sweep]\n"};
    for (int i = 0; i < 12; i++)
        ss_phrase_join(&text, "\n", SS_PHRASE("population.p%d.size = 1", i));
    assert_contains(spikesom_ok("sweep", scratch_text("keys.ini", text.text)), "2 more in the CSV");
}

Test(report, metrics_without_room_are_told_of)
{
    struct ss_error error;
    struct ss_store *store = ss_store_create(scratch_path("job.h5"), &error);
    for (int i = 0; i < SS_MOST_METRICS + 2; i++)
        ss_store_real(store, SS_AT("/metrics/m%d", i), i);
    cr_assert(ss_store_commit(store, &error));
    assert_contains(spikesom_ok("info", "job.h5"), "2 are not shown");

    struct outcome outcome =
        spikesom(scratch_text("job.ini", "[experiment]\nmodel = network\nduration = 1\n[population "
                                         "the_name_of_this_one_is_much_too_long]\nsize = 1\n"));
    assert_contains(outcome.err, "the_name_of_this_one_is_much_too_long");
}

Test(report, training_data_is_not_called_test_data)
{
    const char *html = run_and_report("[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 2\n"
                                      "[data]\ntrain = " DATA "iris.csv\ntrain_samples = 50\n");
    assert_contains(html, "these are scores on the training data");
    assert_contains(html, "<h2>Training samples</h2>");
    cr_assert_null(strcasestr(strstr(html, "<h2>Scores"), "test sample"));
}

Test(report, says_how_many_pictures_it_leaves_out)
{
    const char *html = run_and_report(
        "[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 2\nstages = 2\n[data]\ntrain = " DATA
        "photographs/train\nresize = 66\npatch = 8\ntrain_samples = 50\n");
    assert_contains(html, "first 3 of the 6 training pictures");
    assert_contains(html, "<td>rocket</td>");
    ASSERT_FIGURES(html, "stages-psnr.svg", "stages-ssim.svg", "codebook.png", "learning-rms.svg",
                   "u-matrix.svg", "codebook-stage-2.png", "hits.svg", "plane.svg",
                   "reconstruction-astronaut.svg", "reconstruction-brick.svg",
                   "reconstruction-coffee.svg", "raster.svg", "raster-first-sample.svg");
}
