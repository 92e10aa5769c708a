/* What the codes share in working out absent keys. */
#include "coding/code.h"
#include "neurons/lif.h"

double ss_rounded(double value)
{
    if (!isnormal(value))
        return value;
    /* Powers of ten are exact only above 1, and then the result is what its digits parse to. */
    double shift = 3 - floor(log10(fabs(value))), scale = pow(10, fabs(shift));
    return shift < 0 ? round(value / scale) * scale : round(value * scale) / scale;
}

void ss_fill(double *key, double value)
{
    if (isnan(*key))
        *key = ss_rounded(value);
}

double ss_listener_response(const struct ss_listener *listener, double lag)
{
    return lag > 0 ? ss_lif_resonant_response(1 / listener->tau_m, 1 / listener->tau_exc, lag) : 0;
}

void ss_listener_fill(struct ss_listener *listener, double stretch)
{
    ss_fill(&listener->tau_m, 1.3 * stretch);
    ss_fill(&listener->tau_exc, 2.8 * stretch);
    ss_fill(&listener->tau_inh, 2.8 * stretch);
    ss_fill(&listener->refractory, 4 * stretch);
    ss_fill(&listener->v_threshold_per_dimension, 0.3);
    ss_fill(&listener->w_init_min, 0.2);
    ss_fill(&listener->w_init_max, 0.22);
}
