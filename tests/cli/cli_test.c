#include "config.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

static const char *small_experiment(const char *more)
{
    char text[1024];
    snprintf(text, sizeof text,
             "[experiment]\nmodel = som\n[data]\ntrain = " SOURCE_DIR
             "/experiments/data/iris.csv\nlabel = 5\ntrain_samples = 300\n[som]\n%s",
             more);
    return scratch_text("small.ini", text);
}

Test(cli, help_and_version_go_to_standard_output)
{
    assert_contains(spikesom_ok("--version"), PACKAGE_STRING);
    assert_contains(spikesom_ok("--help"), "--resume");
    assert_contains(spikesom_ok("help"), "--resume");
    assert_contains(spikesom_ok("--help", "som"), "refractory");
}

Test(cli, json_is_one_object_with_the_metrics_of_the_file)
{
    struct outcome outcome = spikesom(small_experiment(""), "--json", "--quiet");
    json_t *object = json_loads(output_of_success(outcome), 0, NULL);
    double rms, train, test, total;
    cr_assert_eq(json_unpack(object, "{s{sF}s{sFsFsF}}", "metrics", "rms", &rms, "seconds", "train",
                             &train, "test", &test, "total", &total),
                 0);
    cr_assert_eq(rms, result_metric("small.h5", "rms"));
    cr_assert(train > 0 && test > 0 && total >= train + test);
    cr_assert_str_empty(outcome.err);
    json_decref(object);
}

Test(cli, a_wrong_key_is_named_with_its_line_and_a_suggestion)
{
    struct outcome outcome = spikesom(small_experiment("colums = 3\n"));
    assert_refused(outcome, "small.ini:8");
    assert_contains(outcome.err, "colums");
    assert_contains(outcome.err, "columns");
    assert_refused(spikesom(small_experiment("rows = 0\n")), "small.ini:8: [som] rows");
}

Test(cli, bad_usage_is_refused)
{
    const char *experiment = small_experiment("");
    assert_refused(spikesom(experiment, "--sed", "1"), "--sed");
    assert_refused(spikesom(experiment, "--threads", "many"), "many");
    assert_refused(spikesom(experiment, "-o", experiment), "small.ini");
    assert_refused(spikesom("absent.ini"), "absent.ini");
}

Test(cli, files_and_sections_of_the_wrong_kind_are_explained)
{
    const char *experiment = small_experiment("rows = 2\n");
    assert_refused(spikesom(experiment, "-o", "out.CSV"), "end the name in .h5");
    spikesom_ok(experiment, "-o", "out.1", "--threads", "1");
    assert_refused(spikesom("report", "out.1", "-o", "page.pdf"), "end the name in .html");
    assert_refused(spikesom("out.1"), "spikesom info");
    assert_refused(spikesom(experiment, "--set", "experiment.model=cluster"),
                   "belongs to model = som");
}

Test(cli, the_page_of_keys_is_current)
{
    cr_assert(strcmp(spikesom_ok("--help", "keys"), slurp(SOURCE_DIR "/docs/keys.md", NULL)) == 0,
              "run: ./spikesom --help keys >docs/keys.md");
}

Test(cli, a_population_that_only_the_command_line_names_is_pointed_out)
{
    const char *net = scratch_text(
        "net.ini", "[experiment]\nmodel = network\nduration = 1\n[population a]\nsize = 2\n");
    assert_contains(spikesom(net, "--set", "population.A.size=3").err, "no [population A]");
    cr_assert_null(strstr(spikesom(net, "--set", "population.a.size=3").err, "new population"));
}
