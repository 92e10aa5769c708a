#include "kernel/reference.h"

#include "plasticity/rules.h"

enum { MOST_NEURONS = 256, MOST_SYNAPSES = 8192, MOST_TIMES = 512, MOST_PENDING = 40000 };
static const double STEP = 0.02; /* ms; far shorter than any wiggle of V */

struct times {
    double at[MOST_TIMES];
    int count;
};

static struct neuron {
    const struct ss_lif *lif; /* NULL for a source */
    size_t population;
    uint32_t index;
    double v, exc, inh, free_at;
    struct times fired;
} neurons[MOST_NEURONS];

static struct synapse {
    struct ss_projection *projection;
    struct neuron *pre, *post;
    float *weight;
    double delay;
    struct times arrived;
} synapses[MOST_SYNAPSES];

static struct arrival {
    double time;
    struct synapse *synapse;
} pending[MOST_PENDING];

static size_t neuron_count, synapse_count, pending_count;

static void note(struct times *times, double time)
{
    if (times->count == MOST_TIMES)
        cr_assert_fail("the reference's history is full");
    times->at[times->count++] = time;
}

static double slope(const struct neuron *n)
{
    return (n->lif->v_rest + n->lif->drive - n->v + n->exc - n->inh) / n->lif->tau_m;
}

/* Writes the state after `span` to the three values of `after`. */
static void flow(const struct neuron *n, double span, struct neuron *after)
{
    double v = slope(n) * span, exc = -n->exc * span / n->lif->tau_exc;
    double inh = -n->inh * span / n->lif->tau_inh, sums[3] = {0};
    for (int order = 2; order < 12; order++) {
        sums[0] += v, sums[1] += exc, sums[2] += inh;
        v = (exc - inh - v) / n->lif->tau_m * span / order;
        exc *= -span / n->lif->tau_exc / order;
        inh *= -span / n->lif->tau_inh / order;
    }
    after->lif = n->lif;
    after->v = n->v + sums[0], after->exc = n->exc + sums[1], after->inh = n->inh + sums[2];
}

/* When V first reaches threshold within a small span, or INFINITY. */
static double crossing(const struct neuron *n, double span)
{
    struct neuron at;
    flow(n, span, &at);
    bool peaks = slope(n) > 0 && slope(&at) < 0;
    if (at.v < n->lif->v_threshold && !peaks)
        return INFINITY;
    double early = 0, late = span;
    for (int i = 0; i < 60; i++) {
        flow(n, (early + late) / 2, &at);
        *(at.v >= n->lif->v_threshold || (peaks && slope(&at) < 0) ? &late : &early) =
            (early + late) / 2;
    }
    flow(n, late, &at);
    return at.v >= n->lif->v_threshold ? late : INFINITY;
}

static double trace(const struct times *times, double now, double tau, bool all)
{
    double sum = 0;
    for (int i = 0; i < times->count; i++)
        if (all || i == times->count - 1)
            sum += exp((times->at[i] - now) / tau);
    return sum;
}

static void learn(struct synapse *s, double now, bool firing)
{
    const struct times *other = firing ? &s->arrived : &s->post->fired;
    double w = *s->weight;
    if (s->projection->rule == &ss_trace_rule) {
        const struct ss_trace_stdp *p = s->projection->rule_parameters;
        double x = trace(other, now, firing ? p->tau_plus : p->tau_minus, false);
        if (x > p->gate)
            w += firing ? p->a_plus * (1 - x - w + p->offset) : -p->a_minus * (1 - x);
        *s->weight = (float)fmin(fmax(w, 0), 1);
    } else if (s->projection->rule == &ss_psp_rule && firing) {
        const struct ss_psp_stdp *p = s->projection->rule_parameters;
        double fast = trace(other, now, p->tau_m, false),
               slow = trace(other, now, p->tau_exc, false);
        double lag = other->count > 0 ? now - other->at[other->count - 1] : 0;
        double psp = p->tau_m == p->tau_exc ? lag / p->tau_m * fast
                                            : (slow - fast) * p->tau_exc / (p->tau_exc - p->tau_m);
        *s->weight = (float)(w + p->learning_rate * (psp - w));
    } else if (s->projection->rule == &ss_pair_rule) {
        const struct ss_pair_stdp *p = s->projection->rule_parameters;
        double x =
            trace(other, now, firing ? p->tau_plus : p->tau_minus, p->pairing == SS_ALL_PAIRS);
        if (p->dependence == SS_MULTIPLICATIVE)
            x *= firing ? p->w_max - w : w - p->w_min;
        w += firing ? p->a_plus * x : -p->a_minus * x;
        *s->weight = (float)fmin(fmax(w, p->w_min), p->w_max);
    }
}

static void send(const struct neuron *n, double time)
{
    for (struct synapse *s = synapses; s < synapses + synapse_count; s++)
        if (s->pre == n && pending_count < MOST_PENDING)
            pending[pending_count++] = (struct arrival){time + s->projection->delay + s->delay, s};
}

static void fire(struct neuron *n, double now, struct spike_log *log)
{
    for (struct synapse *s = synapses; s < synapses + synapse_count; s++)
        if (s->post == n)
            learn(s, now, true);
    note(&n->fired, now);
    n->v = n->lif->v_reset;
    n->free_at = now + n->lif->refractory;
    log_spike(log, n->population, n->index, now);
    send(n, now);
}

static void arrive(struct synapse *s, double now)
{
    const struct ss_projection *p = s->projection;
    double weight = *s->weight * p->gain * (p->target_gains ? p->target_gains[s->post->index] : 1);
    if (p->receptor != SS_JUMP)
        *(p->receptor == SS_EXC ? &s->post->exc : &s->post->inh) += weight;
    else if (now >= s->post->free_at)
        s->post->v += weight;
    learn(s, now, false);
    note(&s->arrived, now);
}

static void build(struct ss_network *network)
{
    struct neuron *first_of[8];
    neuron_count = synapse_count = pending_count = 0;
    for (size_t p = 0; p < network->population_count; p++) {
        const struct ss_population *population = &network->populations[p];
        first_of[p] = &neurons[neuron_count];
        for (uint32_t i = 0; i < population->size; i++) {
            struct neuron *n = &neurons[neuron_count++];
            *n = (struct neuron){.population = p, .index = i};
            if (population->type == &ss_lif_type) {
                n->lif = population->parameters;
                n->v = population->initial ? population->initial[i] : n->lif->v_rest;
            }
        }
    }
    for (size_t i = 0; i < network->projection_count; i++) {
        struct ss_projection *p = &network->projections[i];
        for (struct ss_synapse_walk walk = {0}; ss_synapses_next(&p->synapses, &walk);)
            synapses[synapse_count++] =
                (struct synapse){.projection = p,
                                 .pre = first_of[p->from] + walk.synapse.source,
                                 .post = first_of[p->to] + walk.synapse.target,
                                 .weight = &p->synapses.weights[walk.index],
                                 .delay = walk.synapse.delay};
    }
    for (size_t p = 0; p < network->population_count; p++)
        for (size_t i = 0; i < network->populations[p].spike_count; i++) {
            struct ss_spike spike = network->populations[p].spikes[i];
            send(first_of[p] + spike.neuron, spike.time);
        }
}

/* Delivers what is due, and returns when the next arrival is. */
static double deliver(double now)
{
    double next = INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < pending_count; i++) {
        if (pending[i].time <= now) {
            arrive(pending[i].synapse, now);
        } else {
            next = pending[i].time < next ? pending[i].time : next;
            pending[kept++] = pending[i];
        }
    }
    pending_count = kept;
    return next;
}

/* Moves on to `next`, or to an earlier release or crossing. Returns where it stopped. Crossings
 * are put on a lattice, so that adding binary fractions to them is exact. */
static double advance(double now, double next, struct spike_log *log)
{
    const double lattice = 0x1p-42, blur = 2e-11; /* ms; twins may cross that far apart */
    double crossings[MOST_NEURONS] = {0};
    for (size_t i = 0; i < neuron_count; i++)
        if (neurons[i].free_at > now)
            next = fmin(next, neurons[i].free_at);
    double first = INFINITY;
    for (size_t i = 0; i < neuron_count; i++) {
        const struct neuron *n = &neurons[i];
        crossings[i] =
            now + (n->lif && now >= n->free_at ? crossing(n, next - now + blur) : INFINITY);
        first = fmin(first, crossings[i]);
    }
    if (first < next - blur)
        next = rint(first / lattice) * lattice;
    for (size_t i = 0; i < neuron_count; i++) {
        struct neuron *n = &neurons[i];
        if (!n->lif)
            continue;
        flow(n, next - now, n);
        n->v = now >= n->free_at ? n->v : n->lif->v_reset;
        if (crossings[i] <= next + blur)
            fire(n, next, log);
    }
    return next;
}

void run_reference(struct ss_network *network, double duration, struct spike_log *log)
{
    build(network);
    log->count = 0;
    for (double now = 0; now < duration;) {
        double next = deliver(now);
        size_t before = log->count;
        for (struct neuron *n = neurons; n < neurons + neuron_count; n++)
            if (n->lif && n->v >= n->lif->v_threshold)
                fire(n, now, log);
        if (log->count == before)
            now = advance(now, fmin(fmin(next, now + STEP), duration), log);
    }
}
