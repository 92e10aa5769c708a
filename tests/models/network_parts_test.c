/* model = network with every neuron type and every rule, by walking their lists. */
#include "models/network_support.h"
#include "neurons/types.h"
#include "plasticity/rules.h"
#include "store/network.h"

#include <spikesom/spikesom.h>
#include <string.h>

static struct ss_error error;

enum { INPUTS = 40 };

/* Only the type and the rule are chosen; their own keys keep their defaults. */
static const char *network_of(const char *type, const char *rule)
{
    return network_file(
        SS_AT("duration = 300|[population noise]|type = poisson|size = %d|rate = 50|"
              "[population cell]|size = 1|type = %s|record_potentials = all|"
              "[projection input]|from = noise|to = cell|weight = 0.125|gain = 4|plasticity = %s",
              INPUTS, type, rule));
}

static struct ss_network stored_network(const char *name)
{
    struct ss_network network = {0};
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_network(archive, &network, &error), "%s", error.message);
    ss_archive_close(archive);
    return network;
}

Test(network_parts, every_neuron_fires_and_learns_by_every_rule)
{
    for (const struct ss_neuron_type *const *type = ss_neuron_types; *type; type++)
        for (const struct ss_rule *const *rule = ss_rules; *rule && !(*type)->is_source; rule++) {
            spikesom_ok(network_of((*type)->name, (*rule)->name), "-o", "net.h5");
            cr_assert_gt(result_metric("net.h5", "rate_cell"), 5, "%s, %s", (*type)->name,
                         (*rule)->name);
            struct ss_network network = stored_network("net.h5");
            cr_assert_eq(network.populations[1].type, *type);
            cr_assert_eq(network.projections->rule, *rule);
            cr_assert_neq(network.projections->synapses.weights[0], 0.125f);
            ss_network_free(&network);
        }
    spikesom_ok("report", "net.h5");
}

Test(network_parts, the_c_interface_and_the_help_have_them_all)
{
    const char *help = spikesom_ok("--help", "network");
    spikesom_error cause;
    spikesom_network *network = spikesom_network_new(1, &cause);
    for (const struct ss_neuron_type *const *type = ss_neuron_types; *type; type++) {
        const char *name = (*type)->name;
        assert_contains(help, SS_AT("with type = %s\n", name));
        cr_assert(
            spikesom_add_population(network, name, SS_AT("size = 2; type = %s", name), &cause),
            "%s", cause.message);
    }
    for (const struct ss_rule *const *rule = ss_rules; *rule; rule++) {
        const char *name = (*rule)->name;
        assert_contains(help, SS_AT("with plasticity = %s\n", name));
        cr_assert(spikesom_add_projection(
                      network, name,
                      SS_AT("from = gamma; to = rulkov; weight = 0.1; plasticity = %s", name),
                      &cause),
                  "%s", cause.message);
    }
    cr_assert(spikesom_run_until(network, 100, &cause), "%s", cause.message);
    spikesom_network_free(network);
}

static void assert_exported(const char *path, const char *equation)
{
    struct ss_archive *archive = ss_archive_open(scratch_path("out/network.h5"), &error);
    char *text = ss_archive_text_attribute(archive, path, "on_firing", &error);
    cr_assert(text, "%s", error.message);
    cr_assert_str_eq(text, equation);
    free(text);
    ss_archive_close(archive);
}

Test(network_parts, an_export_holds_the_equations_or_is_refused_with_the_reason)
{
    for (const struct ss_neuron_type *const *type = ss_neuron_types; *type; type++) {
        const char *file = network_of((*type)->name, "none");
        if ((*type)->is_source)
            continue;
        spikesom_ok("export", file, "--to", "genn", "-o", "out");
        assert_exported(SS_AT(SS_PATH_EXPORT_TYPE, (*type)->name), (*type)->equations.on_firing);
        const char *fixed[] = {"pynn", "spinnaker", "nir"};
        for (size_t i = 0; i < 3 && *type != &ss_lif_type; i++)
            assert_refused(spikesom("export", file, "--to", fixed[i]),
                           SS_AT("no %s neuron", (*type)->name));
    }
    for (const struct ss_rule *const *rule = ss_rules; *rule; rule++) {
        const char *file = network_of("lif", (*rule)->name);
        spikesom_ok("export", file, "--to", "brian2", "-o", "out");
        assert_exported(SS_AT(SS_PATH_EXPORT_RULE, (*rule)->name), (*rule)->equations.on_firing);
        assert_refused(spikesom("export", file, "--to", "pynn"), "lacks this STDP rule");
    }
    assert_refused(spikesom("export", network_of("rulkov", "none"), "--to", "genn", "--set",
                            "export.step=0.1"),
                   "must be 0.5 ms");
}

Test(network_parts, psp_takes_the_time_constants_of_its_target_unless_told)
{
    struct ss_network network =
        built_network("[population a]|size = 1|tau_m = 7|tau_exc = 3|[projection p]|from = a|"
                      "to = a|weight = 0.5|plasticity = psp|tau_exc = 2");
    const struct ss_psp_stdp *rule = network.projections->rule_parameters;
    cr_assert(rule->tau_m == 7 && rule->tau_exc == 2);
    ss_network_free(&network);
}

Test(network_parts, a_neuron_that_the_table_omits_starts_at_its_types_rest)
{
    scratch_text("v.csv", "neuron,v_init\n1,-50\n");
    struct ss_network network =
        built_network("[population a]|type = rulkov|size = 2|neurons = v.csv");
    const double *v = network.populations->initial;
    cr_assert_float_eq(v[0], 60 * 60 * 3 / (60 - v[0]) - 60 * 2.468, 1e-9); /* a fixed point */
    cr_assert_eq(v[1], -50);
    ss_network_free(&network);
}

Test(network_parts, silent_neurons_that_tick_can_be_interrupted_and_resumed)
{
    const char *file = network_file("duration = 15000|[population a]|type = rulkov|size = 1000");
    cr_assert_geq(assert_resumes_exactly(file, 1), 2);
}
