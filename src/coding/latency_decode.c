/* From weights back to values. */
#include "coding/latency.h"

#include "base/memory.h"
#include "plasticity/rules.h"

/* Per bank, the circular mean of the preferred values under their weights. */
static void decode_circular(const struct ss_latency_code *code, const struct ss_synapses *synapses,
                            float *codebook)
{
    size_t bank = (size_t)code->bank, dimensions = synapses->sources / bank;
    double middle = (code->low + code->high) / 2, cosines[SS_MOST_IN_BANK], sines[SS_MOST_IN_BANK];
    for (size_t k = 0; k < bank; k++) { /* angles count from the middle of the range */
        double angle = 2 * M_PI * (((double)k + 0.5) / (double)bank - middle);
        cosines[k] = cos(angle);
        sines[k] = sin(angle);
    }
    for (size_t dimension = 0; dimension < dimensions; dimension++)
        for (size_t neuron = 0; neuron < synapses->targets; neuron++) {
            const float *weights = synapses->weights + dimension * bank * synapses->stride + neuron;
            double x = 0, y = 0;
            for (size_t k = 0; k < bank; k++) {
                x += weights[k * synapses->stride] * cosines[k];
                y += weights[k * synapses->stride] * sines[k];
            }
            double value = 0.5 + atan2(y, x) / (2 * M_PI) / (code->high - code->low);
            codebook[neuron * dimensions + dimension] = (float)fmin(fmax(value, 0), 1);
        }
}

enum { STEPS = 1024 };

/* A rising function, at 0, step, 2 step and so on. */
struct rising {
    double step, values[STEPS + 1];
};

/* Where the function takes this value, or else the nearer end. */
static double inverse(const struct rising *function, double value)
{
    const double *below = function->values;
    for (size_t stride = STEPS / 2; stride > 0; stride /= 2)
        below += below[stride] < value ? stride : 0;
    double part = value <= below[0] ? 0 : SS_MIN((value - below[0]) / (below[1] - below[0]), 1);
    return ((double)(below - function->values) + part) * function->step;
}

/* Of the two neighbouring encoders with the most weight, the first. */
static size_t strongest_pair(const float *weights, size_t stride, size_t bank)
{
    size_t best = 0;
    for (size_t k = 1; k + 1 < bank; k++)
        if (weights[k * stride] + weights[(k + 1) * stride] >
            weights[best * stride] + weights[(best + 1) * stride])
            best = k;
    return best;
}

void ss_latency_decode_lags(const struct ss_latency_code *code, const struct ss_lif *neuron,
                            const struct ss_synapses *synapses, float *codebook)
{
    size_t bank = (size_t)code->bank, dimensions = synapses->sources / bank;
    double spacing = 1 / (double)bank, rate = 1 / neuron->tau_m, fading = 1 / neuron->tau_exc;
    struct rising potential = {.step = ss_lif_peak_time(rate, fading) / STEPS};
    /* How much sooner one encoder fires than its neighbour, by the offset from their midpoint. */
    struct rising lead = {.step = (0.5 - spacing / 2) / STEPS};
    for (int i = 0; i <= STEPS; i++) {
        double offset = i * lead.step, later = ss_latency_at(code, offset + spacing / 2);
        potential.values[i] = ss_lif_resonant_response(rate, fading, i * potential.step);
        lead.values[i] = isinf(later) ? later : later - ss_latency_at(code, offset - spacing / 2);
    }
    for (size_t dimension = 0; dimension < dimensions; dimension++)
        for (size_t target = 0; target < synapses->targets; target++) {
            const float *weights = synapses->weights + dimension * bank * synapses->stride + target;
            size_t k = strongest_pair(weights, synapses->stride, bank);
            double ahead = inverse(&potential, weights[(k + 1) * synapses->stride]) -
                           inverse(&potential, weights[k * synapses->stride]);
            double place = (double)(k + 1) * spacing + copysign(inverse(&lead, fabs(ahead)), ahead);
            double value = (place - code->low) / (code->high - code->low);
            codebook[target * dimensions + dimension] = (float)SS_MIN(SS_MAX(value, 0), 1);
        }
}

void ss_latency_decode(const void *code, const struct ss_network *network,
                       const struct ss_projection *afferent, float *codebook)
{
    if (ss_learns_potentials(afferent->rule))
        ss_latency_decode_lags(code, network->populations[afferent->to].parameters,
                               &afferent->synapses, codebook);
    else
        decode_circular(code, &afferent->synapses, codebook);
}
