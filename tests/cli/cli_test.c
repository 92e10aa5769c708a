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

Test(cli, a_mistaken_command_gets_a_hint)
{
    small_experiment("");
    assert_refused(spikesom("reprot", "small.h5"), "did you mean spikesom report?");
    assert_refused(spikesom("Sweep", "small.ini"), "did you mean spikesom sweep?");
    assert_refused(spikesom("predict", "small.h5", "x.csv"), "did you mean spikesom apply?");
    assert_refused(spikesom("version"), "did you mean spikesom --version?");
    assert_refused(spikesom("frobnicate", "small.ini"), "the commands are apply, report");
    assert_refused(spikesom("run", "small.ini"), "runs without one: spikesom small.ini");
    assert_refused(spikesom("small"), "did you mean small.ini?");
    assert_refused(spikesom("small.h5", "report"), "the command comes first: spikesom report");
    assert_refused(spikesom("--seed", "2", "sweep", "small.ini"), "the command comes first");
    assert_refused(spikesom("small.ini", "out.h5"), "write -o out.h5");
    assert_refused(spikesom("report", "small.ini"), "run it first: spikesom small.ini");
    assert_refused(spikesom("small.ini", "--treads", "2"), "did you mean --threads?");
    assert_refused(spikesom("small.ini", "-set", "som.rows=2"), "did you mean --set?");
}

Test(cli, a_mistaken_key_gets_a_hint)
{
    static const char *const cases[][2] = {
        {"rows=4", "did you mean som.rows?"},
        {"rwos=4", "did you mean som.rows?"},
        {"tau_m=4", "did you mean som.tau_m or encoder.tau_m?"}, /* and no other model's */
        {"[som]rows=4", "did you mean som.rows?"},
        {"som_rows=4", "did you mean som.rows?"},
        {"som.cols=4", "did you mean columns?"},
        {"som.ncols=4", "did you mean columns?"},
        {"stdp.lr=0.1", "did you mean learning_rate?"},
        {"grid.rows=4", "rows belongs in [som]"},
        {"som.rows=4,som.columns=4", "a --set of its own"},
        {"qwertyuiop=4", "spikesom --help MODEL"},
    };
    const char *experiment = small_experiment("");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(spikesom(experiment, "--set", cases[i][0]), cases[i][1]);
    assert_refused(spikesom(experiment, "--set", "som.rows", "=", "4"), "as one word");
    assert_refused(spikesom(experiment, "som.rows=4"), "needs a --set before it");
    assert_refused(spikesom(experiment, "--rows", "4"), "such as som.rows");
    assert_refused(spikesom(experiment, "--som.rows=4"), "such as som.rows");
    assert_refused(spikesom(small_experiment("cols = 3\n")), "did you mean columns?");
}

Test(cli, a_file_named_like_a_mistake_is_still_a_file)
{
    const char *text = slurp(small_experiment("rows = 2\n"), NULL);
    scratch_text("run", text);
    scratch_text("rows=2.ini", text);
    spikesom_ok("run", "--threads", "1");
    assert_refused(spikesom("rows=2.ini", "--set", "som.rows=0"), "out of range");
}
