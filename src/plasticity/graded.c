/* The `psp` rule with a graded neighbourhood:
 *
 *     on firing, or on lateral inhibition I:  w += learning_rate s(I) (K(lag) - w)
 *
 * The share s is 1 for the neuron that fires, and exp(-(I - tolerance) / fading), at most 1, for
 * one that it inhibits. Where inhibition grows with the square of distance, s is the Gaussian
 * neighbourhood of Kohonen's map, and yet a neuron reads only the spikes that reach it. */
#include "plasticity/psp.h"

/* From this many fadings beyond the tolerance, where the share is 0.5%, a neuron learns nothing. */
#define REACH 5.3
#define QUOTED(text) #text
#define TEXT_OF(macro) QUOTED(macro)

#define ROW(...) SS_REAL_ROW(struct ss_graded_stdp, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    SS_PSP_ROWS,
    ROW(tolerance, "0", "mV", 0, 1e30,
        "a neighbour learns fully up to this much lateral inhibition"),
    ROW(fading, "10", "mV", 1e-30, 1e30, "each further this much divides its step by e"),
    {0}};

/* After this many time constants K is below the rounding of a weight, and counts as 0. */
static struct ss_rule_scope scope(const void *values)
{
    const struct ss_psp_stdp *psp = &((const struct ss_graded_stdp *)values)->psp;
    return (struct ss_rule_scope){.pre.reach = 18 * fmax(psp->tau_m, psp->tau_exc), .w_max = 1};
}

static void paces(const void *values, float *inhibition, size_t count)
{
    const struct ss_graded_stdp *rule = values;
    const float rate = (float)rule->psp.learning_rate, tolerance = (float)rule->tolerance;
    const float steepness = (float)(1 / rule->fading);
    const float reach = (float)(rule->tolerance + REACH * rule->fading);
    for (size_t i = 0; i < count; i++)
        inhibition[i] = inhibition[i] >= reach ? 0
                        : inhibition[i] > tolerance
                            ? rate * expf((tolerance - inhibition[i]) * steepness)
                            : rate;
}

const struct ss_rule ss_graded_rule = {
    .name = "graded",
    .parameters = parameters,
    .parameters_size = sizeof(struct ss_graded_stdp),
    .scope = scope,
    .goals = ss_psp_potentials,
    .paces = paces,
    .complete = ss_psp_complete,
    .equations = {.constants = SS_PSP_CONSTANTS "\nreach = " TEXT_OF(REACH),
                  .on_firing = SS_PSP_POTENTIAL
                  "fadings = clip((inhibition - tolerance) / fading, 0, reach)\n"
                  "w += learning_rate * int(fadings < reach) * exp(-fadings) * (potential - w)"}};
