/* The classifier's circuit, rules and hardware, apart from any data. */
#include "base/memory.h"
#include "coding/receptors.h"
#include "models/classifier/hardware.h"
#include "models/classifier/perceptron.h"
#include "models/mismatch.h"

#include <criterion/criterion.h>

enum { CLASSES = 3 };

static struct ss_hardware hardware;
static struct ss_classifier_design design = {.hardware = &hardware};
static struct ss_receptors receptors = {.count = 4, .group_size = 6};
static struct ss_model model = {.seed = 1,
                                .schema =
                                    &(struct ss_schema){.dimensions = 1, .class_count = CLASSES},
                                .protocol = {&ss_receptor_code, .code_parameters = &receptors}};
static struct ss_network *const network = &model.network;
static struct ss_trial *trial;
static struct ss_tally tally;
static struct ss_error error;

static void build(const char *settings)
{
    struct ss_config *config = ss_config_parse(settings, "settings", &error);
    cr_assert(config && ss_config_set(config, "receptors.count=4", &error) &&
                  ss_classifier_design_read(&design, config, &error) &&
                  ss_config_read(config, "hardware", ss_hardware_parameters, &hardware, &error) &&
                  ss_circuit_build(network, &design, CLASSES, 1, &error) &&
                  ss_mismatch_set(network, (struct ss_mismatch){0},
                                  (struct ss_mismatch){hardware.mismatch, .seed = 1}, &error) &&
                  (trial = ss_trial_create(&model, network, &error)),
              "%s", error.message);
    tally = ss_tally_of(trial, &design, 1);
    ss_config_free(config);
}

static void release(void)
{
    ss_trial_destroy(trial);
    ss_network_free(network);
}

TestSuite(classifier_parts, .fini = release);

static struct ss_synapses *synapses_of(size_t projection)
{
    return &network->projections[projection].synapses;
}

static void present(const double *receptor_rates, double span)
{
    for (size_t i = 0; i < network->populations[SS_RECEPTOR_NEURONS].size; i++)
        trial->encoder.rates[i] = receptor_rates[i / 6];
    cr_assert(
        ss_trial_begin(trial, (struct ss_stimulus){.rates = trial->encoder.rates}, 7, 0, &error) &&
            ss_trial_run(trial, span, &error),
        "%s", error.message);
    tally = ss_tally_of(trial, &design, span);
}

static double glomerulus_spikes(size_t glomerulus)
{
    double spikes = 0;
    for (size_t i = 0; i < 7; i++)
        spikes += tally.neuron_spikes[SS_PROJECTION_NEURONS][7 * glomerulus + i];
    return spikes;
}

Test(classifier_parts, the_wiring_is_that_of_table_s1)
{
    static const struct {
        uint32_t from_size, to_size; /* of a group */
        int own, other;              /* sources per target in such a group, rounded down */
    } expected[] = {{6, 7, 3, 0}, {7, 6, 3, 0}, {6, 7, 0, 6},
                    {7, 8, 3, 3}, {8, 8, 4, 0}, {8, 8, 0, 8}};
    build("");
    for (size_t i = 0; i < SS_COUNT(expected); i++) {
        const struct ss_synapses *synapses = synapses_of(i);
        int sources[28][4] = {0};
        for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
            sources[walk.synapse.target][walk.synapse.source / expected[i].from_size]++;
        for (uint32_t target = 0; target < synapses->targets; target++)
            for (uint32_t group = 0; group < synapses->sources / expected[i].from_size; group++) {
                int least =
                    group == target / expected[i].to_size ? expected[i].own : expected[i].other;
                int most = least + (least > 0 && expected[i].from_size == 7);
                cr_assert(sources[target][group] >= least && sources[target][group] <= most, "%s",
                          network->projections[i].name);
            }
    }
}

Test(classifier_parts, lateral_inhibition_sharpens_the_code)
{
    build("");
    double contrast[2];
    for (size_t i = 0; i < 2; i++) {
        present((double[]){70, 60, 50, 35}, 1000);
        contrast[i] = glomerulus_spikes(3) / glomerulus_spikes(0);
        network->projections[SS_BETWEEN_GLOMERULI].gain = 0;
    }
    cr_assert_lt(contrast[0], contrast[1] / 2);
}

Test(classifier_parts, the_best_driven_class_takes_all_and_silence_decides_nothing)
{
    build("");
    struct ss_synapses *synapses = synapses_of(SS_TO_ASSOCIATION);
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
        synapses->weights[walk.index] = walk.synapse.target / 8 == 1 ? 0.9f : 0.6f;
    present((double[]){70, 60, 50, 35}, 100);
    cr_assert_eq(tally.leaders[0], -1, "nothing arrives within 2 ms");
    cr_assert_eq(ss_tally_decision(&tally), 1);
    cr_assert_gt(tally.class_spikes[1], 4 * (tally.class_spikes[0] + tally.class_spikes[2]));
    present((double[]){0, 0, 0, 0}, 100);
    cr_assert_eq(ss_tally_decision(&tally), -1);
}

/* Glomerulus g fires 20, 8, 7 or 0 times a neuron, and the classes 10, 30 and 0 times.
 * Every weight starts at 0.5, and must end as expected[class][g]. */
static void assert_learns(int32_t label, int32_t winner, const double expected[CLASSES][4])
{
    struct ss_synapses *synapses = synapses_of(SS_TO_ASSOCIATION);
    for (size_t i = 0; i < synapses->weight_count; i++)
        synapses->weights[i] = 0.5f;
    for (size_t i = 0; i < synapses->sources; i++)
        tally.neuron_spikes[SS_PROJECTION_NEURONS][i] = (uint32_t[]){20, 8, 7, 0}[i / 7];
    tally.class_spikes[0] = 10;
    tally.class_spikes[1] = 30;
    tally.leaders[SS_DECISION_TIMES - 1] = winner;
    ss_perceptron_learn(synapses, &design, &tally, label, 0.5, ss_random_stream(1, "test", 0));
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
        cr_assert_float_eq(walk.synapse.weight,
                           expected[walk.synapse.target / 8][walk.synapse.source / 7], 1e-6);
}

Test(classifier_parts, the_published_rule_moves_the_winners_eligible_synapses)
{
    build("[classifier]\nstimulus = 200\n[perceptron]\nrule = published\nweight_step = 0.4\nw_min "
          "= 0.2");
    assert_learns(1, 1, (const double[][4]){{.5, .5, .5, .5}, {.9, .9, .5, .5}, {.5, .5, .5, .5}});
    assert_learns(0, 1, (const double[][4]){{.5, .5, .5, .5}, {.2, .2, .5, .5}, {.5, .5, .5, .5}});
    assert_learns(0, -1, (const double[][4]){{.9, .9, .9, .9}, {.9, .9, .9, .9}, {.9, .9, .9, .9}});
}

Test(classifier_parts, the_delta_rule_follows_the_error_in_each_share)
{
    build("[perceptron]\nlearning_rate = 0.4");
    assert_learns(
        2, 1,
        (const double[][4]){{.45, .48, .4825, .5}, {.35, .44, .4475, .5}, {.7, .58, .57, .5}});
}

Test(classifier_parts, four_bits_hold_sixteen_levels_and_small_changes_count_on_average)
{
    build("[hardware]\nweight_bits = 4\n[perceptron]\nrule = published\nweight_step = 0.02\n"
          "w_init_min = 0.39\nw_init_max = 0.41");
    struct ss_synapses *synapses = synapses_of(SS_TO_ASSOCIATION);
    ss_perceptron_start(synapses, &design, ss_random_stream(1, "test", 0));
    tally.leaders[SS_DECISION_TIMES - 1] = -1;
    ss_perceptron_learn(synapses, &design, &tally, 0, 0, ss_random_stream(1, "test", 1));
    double mean = 0;
    for (size_t i = 0; i < synapses->weight_count; i++) {
        float weight = synapses->weights[i];
        cr_assert(weight == (float)(6 / 15.) || weight == (float)(7 / 15.), "%g", weight);
        mean += weight / (double)synapses->weight_count;
    }
    cr_assert_float_eq(mean, 0.42, 0.006);
}

/* The standard deviation of a population's rates over their mean, without inhibition. */
static double unevenness(size_t population)
{
    network->projections[SS_BETWEEN_GLOMERULI].gain = 0;
    present((double[]){35, 35, 35, 35}, 3000);
    double size = network->populations[population].size, sum = 0, squares = 0;
    for (size_t i = 0; i < network->populations[population].size; i++) {
        double spikes = tally.neuron_spikes[population][i];
        sum += spikes;
        squares += spikes * spikes;
    }
    return sqrt(size * squares - sum * sum) / sum;
}

Test(classifier_parts, calibration_makes_up_for_mismatch)
{
    build("[hardware]\nmismatch = 0.5");
    cr_assert_gt(unevenness(SS_PROJECTION_NEURONS), 0.25);
    cr_assert_gt(unevenness(SS_LOCAL_NEURONS), 0.25);
    cr_assert(ss_hardware_calibrate(network, trial, &design, &error));
    cr_assert_eq(network->projections[SS_BETWEEN_GLOMERULI].gain, design.glomeruli.lateral_weight);
    cr_assert_lt(unevenness(SS_PROJECTION_NEURONS), 0.1);
    cr_assert_lt(unevenness(SS_LOCAL_NEURONS), 0.1);
}
