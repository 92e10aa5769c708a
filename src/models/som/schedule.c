#include "models/som/schedule.h"

#include "base/memory.h"

/* From this share of training on, an idle neuron gets no relief from inhibition. */
static const double SETTLING = 0.9;

/* The inhibition of a direct neighbour. With c of it, about sqrt(last / c) neurons fire for a
 * sample, so on the homeostatic schedule their number falls as a hyperbola. That orders a map of
 * any size at the cost of a few spikes a sample. */
static double neighbour_weight(const struct ss_inhibition *inhibition, double neurons,
                               double progress)
{
    if (isinf(progress))
        return INFINITY;
    if (inhibition->schedule == SS_GEOMETRIC)
        return inhibition->first * pow(inhibition->last / inhibition->first, progress);
    double start = 1 / SS_MAX(inhibition->spread * neurons, 1);
    double root = start + (1 - start) * SS_MIN(progress / inhibition->ordering, 1);
    return inhibition->last * root * root;
}

/* Once the map is ordered, a dwindling share of the steps lets the winner's neighbours fire again.
 * On average they then learn a little from each sample, which keeps them alike. */
static bool is_reminder(const struct ss_inhibition *inhibition, double progress, uint64_t step)
{
    const double golden = 0.6180339887498949; /* its multiples spread evenly between integers */
    if (inhibition->schedule != SS_HOMEOSTATIC || progress <= inhibition->ordering || progress >= 1)
        return false;
    double left = (1 - progress) / (1 - inhibition->ordering);
    return fmod((double)step * golden, 1) < left * left / 4;
}

/* The solution of tau dw/dt = strongest - w, where tau is the length of training. */
static double published(const struct ss_inhibition *inhibition, double remaining, double distance)
{
    bool near = distance <= inhibition->radius * (1 + 1e-12); /* some lie on the radius itself */
    double start = near ? inhibition->near * distance : inhibition->strongest;
    return inhibition->strongest - (inhibition->strongest - start) * remaining;
}

/* A neuron that has run out of patience feels less and less inhibition, until it fires along
 * with busier neurons, is drawn to their samples, and wins some of them. */
static void relieve_idle(struct ss_projection *lateral, const struct ss_inhibition *inhibition,
                         double neighbour, double progress, const uint64_t *idle)
{
    size_t neurons = lateral->synapses.targets;
    double patience = progress < SETTLING ? inhibition->patience * (double)neurons : INFINITY;
    double relieved = 0.7 * inhibition->last / neighbour * patience;
    for (size_t i = 0; i < neurons; i++)
        lateral->target_gains[i] =
            (double)idle[i] > patience ? (float)SS_MIN(relieved / (double)idle[i], 1) : 1;
}

void ss_som_schedule(struct ss_network *network, const struct ss_som_design *design,
                     double progress, uint64_t step, const uint64_t *idle)
{
    const struct ss_inhibition *inhibition = &design->inhibition;
    struct ss_projection *lateral = &network->projections[SS_SOM_LATERAL];
    struct ss_map_shape shape = ss_som_shape(&design->map);
    size_t neurons = shape.rows * shape.columns;
    double side = (double)SS_MAX(shape.rows, shape.columns), remaining = exp(-progress);
    double neighbour = neighbour_weight(inhibition, (double)neurons, progress);
    double nearest = is_reminder(inhibition, progress, step) ? neighbour / 8 : neighbour;
    for (size_t offset = 1; offset < neurons; offset++) {
        double squared = (double)ss_map_squared_distance(shape, 0, offset);
        lateral->synapses.weights[offset] =
            (float)(inhibition->schedule == SS_PUBLISHED
                        ? published(inhibition, remaining, sqrt(squared) / side)
                        : SS_MIN(inhibition->strongest, nearest * squared));
    }
    if (lateral->target_gains)
        relieve_idle(lateral, inhibition, neighbour, progress, idle);

    const struct ss_som_learning *learning = &design->learning;
    struct ss_psp_stdp *rule = network->projections[SS_SOM_AFFERENT].rule_parameters;
    if (learning->rule == SS_PSP_RULE)
        rule->learning_rate =
            learning->learning_rate +
            (learning->last_learning_rate - learning->learning_rate) * SS_MIN(progress, 1);
}

/* Rivals differ by some millionths of their input or by a hundredth, depending on the data. So the
 * boost grows geometrically, and finds that scale. */
double ss_som_boost(const struct ss_som_design *design, double progress, uint64_t idle,
                    double boost)
{
    const struct ss_inhibition *inhibition = &design->inhibition;
    if (inhibition->schedule != SS_HOMEOSTATIC || progress >= SS_SOM_UNAIDED)
        return 0;
    double patience = inhibition->patience * (double)(design->map.rows * design->map.columns);
    return (double)idle > patience ? SS_MIN(1.1 * boost + 1e-7, SS_SOM_MOST_BOOST) : boost;
}

void ss_som_normalise(struct ss_network *network, const struct ss_som_design *design,
                      uint32_t neuron, double boost)
{
    struct ss_projection *afferent = &network->projections[SS_SOM_AFFERENT];
    const struct ss_synapses *synapses = &afferent->synapses;
    if (!afferent->target_gains)
        return;
    const float *column = synapses->weights + neuron;
    const size_t stride = synapses->stride, sources = synapses->sources;
    double squares[4] = {1e-12}; /* several sums, so that none waits for another */
    size_t source = 0;
    for (; source + 4 <= sources; source += 4)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            squares[i] += (double)column[(source + i) * stride] * column[(source + i) * stride];
    for (; source < sources; source++)
        squares[0] += (double)column[source * stride] * column[source * stride];
    double dimensions = (double)synapses->sources / (double)design->code.bank;
    afferent->target_gains[neuron] =
        (float)((1 + boost) *
                sqrt(dimensions / (squares[0] + squares[1] + squares[2] + squares[3])));
}
