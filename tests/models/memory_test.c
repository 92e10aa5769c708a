#include "base/memory.h"
#include "models/network_support.h"
#include "run/run.h"
#include "support/allocations.h"

#include <stdio.h>

static const char *experiment;

static bool build_and_run(struct ss_error *error)
{
    struct ss_config *config = ss_config_load(experiment, error);
    struct ss_run *run =
        config ? ss_run_create(config, (struct ss_run_options){.threads = 1}, error) : NULL;
    bool ok = run && ss_run_execute(run, error);
    ss_run_free(run);
    return ok;
}

Test(failed_allocation, in_a_network_is_reported_and_leaks_nothing)
{
    scratch_text("spikes.csv", "neuron,time\n0,1\n1,2\n");
    scratch_text("rates.csv", "neuron,rate\n0,900\n");
    scratch_text("synapses.csv", "pre,post,weight,delay\n0,1,0.5,1\n1,1,0.5,2\n");
    experiment = network_file(
        "duration = 20|[population list]|type = spike_list|size = 4|spikes = spikes.csv|"
        "[population noise]|type = gamma|size = 4|neurons = rates.csv|"
        "[population hidden]|type = pattern|size = 4|rate = 200|length = 5|share = 0.5|"
        "[population dense]|size = 4|drive = 3|v_init = uniform(0, 1)|record_potentials = all|"
        "[population sparse]|size = 4|drive = 3|"
        "[projection a]|from = noise|to = dense|weight = 0.1|plasticity = trace|"
        "weight_interval = 5|"
        "[projection b]|from = dense|to = dense|connect = grid|columns = 2|weight = 0.1|"
        "[projection c]|from = list|to = sparse|connect = list|synapses = synapses.csv|"
        "plasticity = pair|"
        "[projection d]|from = hidden|to = sparse|connect = random|in_degree = 2|weight = 0.1");
    cr_assert_gt(assert_survives_failed_allocations(build_and_run), 300);
}

Test(failed_allocation, in_windows_likewise)
{
    experiment =
        network_file("duration = 5|[population noise]|type = poisson|size = 4|rate = 5000|"
                     "[population cells]|size = 4|drive = 9|"
                     "[projection a]|from = noise|to = cells|connect = one_to_one|weight = 0.1|"
                     "[projection b]|from = cells|to = cells|weight = 0.1|delay = 0.5|"
                     "[projection c]|from = cells|to = cells|weight = 0.1|delay = uniform(0.5, 1)");
    cr_assert_gt(assert_survives_failed_allocations(build_and_run), 100);
}

Test(failed_allocation, in_any_other_model_likewise)
{
    const char *models[] = {
        "som\n[som]\nrows = 2\ncolumns = 2",
        "cluster\n[cluster]\ngroups = 2\ngroup_size = 2\n[input]\ngroup_size = 2",
        ("cluster\n[cluster]\ngroups = 2\nneuron = rulkov\nmethod = neural_gas\n"
         "[input]\ngroup_size = 2"),
        "classifier\n[classifier]\nstimulus = 5\nfolds = 2\n[receptors]\ncount = 2"};
    scratch_text("rows.csv", "x,y,kind\n0,1,a\n1,0,b\n0,2,a\n2,0,b\n");
    for (size_t i = 0; i < SS_COUNT(models); i++) {
        char text[500];
        snprintf(text, sizeof text,
                 "[data]\ntrain = rows.csv\nlabel = kind\ntrain_samples = 4\n"
                 "[experiment]\nmodel = %s\n",
                 models[i]);
        experiment = scratch_text("model.ini", text);
        cr_assert_gt(assert_survives_failed_allocations(build_and_run), 100);
    }
}
