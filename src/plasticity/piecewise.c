/* Each spike pairs with the latest one of the other side. With lag = t_post - t_pre:
 *
 *     -reach     < lag <= ramp_start    w -= a_early
 *     ramp_start < lag <= ramp_end      w += a_plus - slope lag
 *     ramp_end   < lag <= reach         w -= a_late
 *
 * A neuron that fires with no input spike within reach loses a_unpaired, which is 0 in the paper.
 */
#include "plasticity/piecewise.h"

static const struct ss_parameter parameters[] = {
    SS_PIECEWISE_ROWS("0.223", "0.0117", "0.0025", "0.0125", "0"), {0}};

static struct ss_rule_scope scope(const void *values)
{
    const struct ss_piecewise_stdp *rule = values;
    return (struct ss_rule_scope){.pre.reach = rule->a_unpaired != 0 ? INFINITY : rule->reach,
                                  .post.reach = rule->a_early != 0 ? rule->reach : 0,
                                  .w_min = rule->w_min,
                                  .w_max = rule->w_max};
}

SS_VECTORISED static void on_arrival(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_piecewise_stdp rule = *(const struct ss_piecewise_stdp *)values;
    const double *lags = pairs->lags;
    float *weights = pairs->weights;
    const size_t count = pairs->count;
    const double reach = rule.reach - pairs->tolerance;
    SS_EACH_PADDED (i, count) {
        double loss = lags[i] < reach ? rule.a_early : 0;
        weights[i] = ss_bounded(weights[i] - loss, rule.w_min, rule.w_max);
    }
}

SS_VECTORISED static void on_firing(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_piecewise_stdp rule = *(const struct ss_piecewise_stdp *)values;
    const double *lags = pairs->lags;
    float *weights = pairs->weights;
    const size_t count = pairs->count;
    const double tolerance = pairs->tolerance;
    SS_EACH_PADDED (i, count) {
        double lag = lags[i] - tolerance, loss = rule.slope * lags[i] - rule.a_plus;
        loss = lag <= rule.ramp_end ? loss : rule.a_late;
        loss = lag <= rule.ramp_start ? rule.a_early : loss;
        loss = lag <= rule.reach ? loss : rule.a_unpaired;
        weights[i] = ss_bounded(weights[i] - loss, rule.w_min, rule.w_max);
    }
}

const struct ss_rule ss_piecewise_rule = {
    .name = "piecewise",
    .parameters = parameters,
    .parameters_size = sizeof(struct ss_piecewise_stdp),
    .scope = scope,
    .on_arrival = on_arrival,
    .on_firing = on_firing,
    .equations = {
        .on_arrival = "w = clip(w - int(lag < reach) * a_early, w_min, w_max)",
        .on_firing =
            "loss = int(lag <= ramp_end) * (slope * lag - a_plus) + int(lag > ramp_end) * a_late\n"
            "loss = int(lag <= ramp_start) * a_early + int(lag > ramp_start) * loss\n"
            "loss = int(lag <= reach) * loss + int(lag > reach) * a_unpaired\n"
            "w = clip(w - loss, w_min, w_max)"}};
