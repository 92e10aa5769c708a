#include "base/memory.h"
#include "store/store.h"
#include "support/program.h"

#include <criterion/criterion.h>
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
