#include "neurons/lif.h"

/* Keeps decay factors above zero, so that they can scale an infinity. */
static double decay(double exponent)
{
    return exp(exponent < 230 ? -exponent : -230);
}

double ss_lif_peak_time(double a, double b)
{
    return a == b ? 1 / a : log1p((a - b) / b) / (a - b);
}

double ss_lif_resonant_response(double membrane_rate, double channel_rate, double span)
{
    double apart = fabs(membrane_rate - channel_rate);
    double rise = apart > 0 ? -expm1(-apart * span) / apart : span;
    return membrane_rate * rise * exp(-fmin(membrane_rate, channel_rate) * span);
}

static struct ss_lif_channel channel(double membrane_rate, double tau)
{
    double rate = 1 / tau;
    return (struct ss_lif_channel){.rate = rate,
                                   .scale = ss_lif_scale(membrane_rate, rate),
                                   .peak = ss_lif_resonant_response(
                                       membrane_rate, rate, ss_lif_peak_time(membrane_rate, rate))};
}

struct ss_lif_flow ss_lif_flow(const struct ss_lif *lif)
{
    struct ss_lif_flow flow = {.tau_m = lif->tau_m,
                               .rate = 1 / lif->tau_m,
                               .origin = lif->v_rest + lif->drive,
                               .shortest_tau = fmin(lif->tau_m, fmin(lif->tau_exc, lif->tau_inh))};
    flow.exc = channel(flow.rate, lif->tau_exc);
    flow.inh = channel(flow.rate, lif->tau_inh);
    flow.reset = lif->v_reset - flow.origin;
    flow.threshold = lif->v_threshold - flow.origin;
    /* Driven exactly to threshold, V only tends to it, and underflow must not close the gap. */
    if (flow.threshold == 0)
        flow.threshold = 1e-60;
    flow.leeway = 1e-14 * (fabs(flow.threshold) + fabs(flow.origin));
    double widest = ss_lif_peak_time(flow.exc.rate, flow.inh.rate);
    flow.spread = exp(-flow.inh.rate * widest) - exp(-flow.exc.rate * widest);
    return flow;
}

struct ss_lif_propagator ss_lif_propagator(const struct ss_lif_flow *flow, double span)
{
    struct ss_lif_propagator by = {.v = decay(flow->rate * span),
                                   .exc = decay(flow->exc.rate * span)};
    by.inh = flow->inh.rate == flow->exc.rate ? by.exc : decay(flow->inh.rate * span);
    by.exc_to_v = ss_lif_response(flow, &flow->exc, span, by.v, by.exc);
    by.inh_to_v = ss_lif_response(flow, &flow->inh, span, by.v, by.inh);
    return by;
}

struct ss_lif_lull ss_lif_search(const struct ss_lif_flow *flow, struct ss_lif_state state,
                                 double horizon, double enough)
{
    /* The floor on a step rises as the search drags on. Only a V that creeps along threshold,
     * within rounding error of it, ever feels that. */
    double elapsed = 0, least = SS_LEAST_SPAN;
    for (int steps = 0;; steps++) {
        struct ss_lif_lull lull = ss_lif_lull(flow, state);
        if (lull.ends_in_spike)
            return (struct ss_lif_lull){elapsed + lull.span, true};
        if (steps > 1000)
            least *= 1.01;
        double span = lull.span > least ? lull.span : least;
        elapsed += span;
        if (span > enough || elapsed > horizon)
            return (struct ss_lif_lull){elapsed, false};
        struct ss_lif_propagator by = ss_lif_propagator(flow, span);
        state = ss_lif_carry(&by, state);
    }
}

void ss_respond_to_spikes(const struct ss_simd *simd, double membrane_rate, double channel_rate,
                          const double *spans, size_t count, double *to_v, double *to_current)
{
    double scale = ss_lif_scale(membrane_rate, channel_rate);
    if (scale != 0) {
        simd->two_decays(spans, count, (double[]){membrane_rate, channel_rate}, scale, to_v,
                         to_current);
        return;
    }
    simd->decay(spans, count, channel_rate, to_current);
    for (size_t i = 0; i < count; i++)
        to_v[i] = ss_lif_resonant_response(membrane_rate, channel_rate, fmin(spans[i], 1e100));
}
