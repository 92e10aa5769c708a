#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <string.h>

#define IRIS "[data]\ntrain = " SOURCE_DIR "/experiments/data/iris.csv\nlabel = species\n"
#define GOING_ON "--set", "experiment.start_from=first.h5"
#define ONE_SAMPLE "--set", "data.train_samples=1"

/* Leaves first.h5, then after one more sample second.h5, and fresh.h5 from that sample alone. */
static void train_thrice(const char *experiment)
{
    scratch_text("first.ini", experiment);
    spikesom_ok("first.ini", "--threads", "1");
    spikesom_ok("first.ini", GOING_ON, ONE_SAMPLE, "-o", "second.h5", "--threads", "1");
    spikesom_ok("first.ini", ONE_SAMPLE, "-o", "fresh.h5", "--threads", "1");
}

static void assert_keeps(const char *metric)
{
    double first = result_metric("first.h5", metric), second = result_metric("second.h5", metric);
    double fresh = result_metric("fresh.h5", metric);
    cr_assert_lt(second, 1.2 * first, "%g, then %g", first, second);
    cr_assert_gt(fresh, 1.5 * first, "%g, and afresh %g", first, fresh);
}

static const char MAP[] =
    "[experiment]\nmodel = som\n[som]\nrows = 3\ncolumns = 4\n" IRIS "train_samples = 2000\n";

Test(inherit, a_map_keeps_what_it_learnt_and_its_scaling)
{
    train_thrice(MAP);
    assert_keeps("rms");

    scratch_text("few.csv", "sepal_length,sepal_width,petal_length,petal_width,species\n"
                            "5,3,1.4,0.2,setosa\n5.1,3.1,1.5,0.3,setosa\n");
    spikesom_ok("first.ini", GOING_ON, ONE_SAMPLE, "--set", "data.train=few.csv", "-o", "few.h5");
    struct ss_error error;
    double spans[4] = {0};
    struct ss_archive *few = ss_archive_open(scratch_path("few.h5"), &error);
    cr_assert(few && ss_archive_array(few, "/input/span", spans, SS_EXTENT(4), &error));
    ss_archive_close(few);
    cr_assert_float_eq(spans[0], 7.9 - 4.3, 1e-6);
}

Test(inherit, clusters_keep_what_they_learnt)
{
    train_thrice("[experiment]\nmodel = cluster\n[cluster]\ngroups = 6\n" IRIS
                 "train_samples = 150\ntest_samples = 30\n");
    assert_keeps("manhattan");
}

Test(inherit, clusters_keep_their_receptors)
{
    train_thrice("[experiment]\nmodel = cluster\n[cluster]\ngroups = 6\nmethod = neural_gas\n" IRIS
                 "train_samples = 40\ntest_samples = 30\n");
    cr_assert_eq(result_metric("second.h5", "manhattan"), result_metric("first.h5", "manhattan"));
}

Test(inherit, a_network_takes_its_plastic_weights)
{
    scratch_text("first.ini",
                 "[experiment]\nmodel = network\nduration = 500\n"
                 "[population in]\ntype = poisson\nsize = 20\nrate = 50\n"
                 "[population cell]\ntype = lif\nsize = 1\n"
                 "[projection p]\nfrom = in\nto = cell\nweight = 0.3\nplasticity = pair\n");
    spikesom_ok("first.ini");
    spikesom_ok("first.ini", GOING_ON, "--set", "projection.p.weight=0", "-o", "second.h5");
    spikesom_ok("first.ini", "--set", "projection.p.weight=0", "-o", "fresh.h5");
    cr_assert_gt(result_metric("second.h5", "rate_cell"), 0);
    cr_assert_eq(result_metric("fresh.h5", "rate_cell"), 0);
    assert_refused(spikesom("first.ini", GOING_ON, "--set", "population.in.size=9", "-o", "o.h5"),
                   "joins 20 neurons to 1, and here 9 to 1");
}

Test(inherit, a_model_that_does_not_fit_is_refused)
{
    spikesom_ok(scratch_text("first.ini", MAP), ONE_SAMPLE);
    assert_refused(spikesom("first.ini", GOING_ON), "would replace an input");
    assert_refused(spikesom("first.ini", GOING_ON, "--set", "som.rows=4", "-o", "o.h5"),
                   "its map has rows = 3 and columns = 4");
    assert_refused(spikesom("first.ini", GOING_ON, "--set", "data.ignore=1", "-o", "o.h5"),
                   "4 dimensions, and these have 3");
    assert_refused(
        spikesom(scratch_text("other.ini", "[experiment]\nmodel = cluster\n" IRIS), GOING_ON),
        "it holds model = som");
}

Test(inherit, such_a_run_resumes_exactly)
{
    spikesom_ok(scratch_text("first.ini", MAP), "--threads", "1");
    const char *second = scratch_text(
        "second.ini",
        "[experiment]\nmodel = som\nstart_from = first.h5\nbaselines = kmeans, kohonen\n"
        "[som]\nrows = 3\ncolumns = 4\n" IRIS "train_samples = 2500\n");
    cr_assert_gt(assert_resumes_exactly(second, 1), 3);
}
