#include "models/classifier/hardware.h"

#include "base/memory.h"

#include <string.h>

static const double CALIBRATION_SPAN = 1000; /* ms */
enum { PATIENCE = 5, MOST_ROUNDS = 30 };

static double top_level(const struct ss_hardware *hardware)
{
    return ldexp(1, (int)hardware->weight_bits) - 1;
}

double ss_hardware_weight(const struct ss_hardware *hardware, double weight, double dither)
{
    double top = top_level(hardware);
    return hardware->weight_bits ? fmin(floor(weight * top + dither), top) / top : weight;
}

/* A fixed weight of 1 stands in the middle of the chip's levels, so it can nearly be doubled. */
static double calibrated_weight(const struct ss_hardware *hardware, double weight)
{
    double top = top_level(hardware), nominal = (top + 1) / 2;
    return hardware->weight_bits ? fmax(1, fmin(round(weight * nominal), top)) / nominal : weight;
}

static void set_weights(struct ss_synapses *synapses, const struct ss_hardware *hardware,
                        const double *by_target)
{
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
        synapses->weights[walk.index] =
            (float)calibrated_weight(hardware, by_target[walk.synapse.target]);
}

void ss_hardware_reset(struct ss_network *network, const struct ss_hardware *hardware)
{
    static const size_t changed[] = {SS_TO_GLOMERULI, SS_TO_LOCAL, SS_TO_ASSOCIATION};
    for (size_t i = 0; i < SS_COUNT(changed); i++) {
        struct ss_synapses *synapses = &network->projections[changed[i]].synapses;
        for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
            synapses->weights[walk.index] =
                changed[i] == SS_TO_ASSOCIATION
                    ? (float)ss_hardware_weight(hardware, walk.synapse.weight, 0.5)
                    : 1;
    }
}

static double median_of(const uint32_t *counts, size_t size)
{
    for (uint32_t median = 0;; median++) {
        size_t reached = 0;
        for (size_t i = 0; i < size; i++)
            reached += counts[i] <= median;
        if (2 * reached > size)
            return median;
    }
}

static bool even_out(struct ss_projection *projection, struct ss_trial *trial,
                     const struct ss_classifier_design *design, struct ss_error *error)
{
    struct ss_stimulus middling = {.rates = trial->encoder.rates};
    size_t size = projection->synapses.targets;
    double *weights, goal = 0, least_deviation = INFINITY;
    if (!SS_NEW(weights, 2 * size, error))
        return false;
    double *best = weights + size;
    for (size_t i = 0; i < 2 * size; i++)
        weights[i] = 1;

    bool ok = true;
    for (size_t round = 0, best_round = 0;
         ok && round < MOST_ROUNDS && round <= best_round + PATIENCE; round++) {
        set_weights(&projection->synapses, design->hardware, weights);
        ok = ss_trial_begin(trial, middling, (uint64_t)1 << 62 | round, 0, error) &&
             ss_trial_run(trial, CALIBRATION_SPAN, error);
        const uint32_t *spikes =
            ss_tally_of(trial, design, CALIBRATION_SPAN).neuron_spikes[projection->to];
        if (round == 0)
            goal = median_of(spikes, size);
        double deviation = 0;
        for (size_t i = 0; i < size; i++)
            deviation += (goal - spikes[i]) * (goal - spikes[i]);
        if (deviation < least_deviation) {
            least_deviation = deviation;
            best_round = round;
            memcpy(best, weights, size * sizeof *best);
        }
        /* Near threshold a rate grows much faster than the weight, so the whole ratio overshoots.
         */
        for (size_t i = 0; i < size; i++)
            weights[i] *= sqrt(fmin((goal + 1) / (spikes[i] + 1), 2));
    }
    set_weights(&projection->synapses, design->hardware, best);
    free(weights);
    return ok;
}

bool ss_hardware_calibrate(struct ss_network *network, struct ss_trial *trial,
                           const struct ss_classifier_design *design, struct ss_error *error)
{
    for (size_t i = 0; i < network->populations[SS_RECEPTOR_NEURONS].size; i++)
        trial->encoder.rates[i] = (design->receptors.min_rate + design->receptors.max_rate) / 2;

    /* Without inhibition, as in the paper. Later layers rest, which only saves time. */
    struct ss_projection *projections = network->projections;
    projections[SS_BETWEEN_GLOMERULI].gain = 0;
    projections[SS_TO_LOCAL].gain = projections[SS_TO_ASSOCIATION].gain = 0;
    bool ok = even_out(&projections[SS_TO_GLOMERULI], trial, design, error);
    projections[SS_TO_LOCAL].gain = design->glomeruli.inhibitor_weight;
    ok = ok && even_out(&projections[SS_TO_LOCAL], trial, design, error);
    projections[SS_BETWEEN_GLOMERULI].gain = design->glomeruli.lateral_weight;
    projections[SS_TO_ASSOCIATION].gain = design->association.input_weight;
    return ok;
}
