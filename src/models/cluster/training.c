/* Presents the training samples: each until the cluster layer has answered, then a gap. */
#include "base/memory.h"
#include "models/cluster/cluster.h"

enum { CURVE_POINTS = 10 };

struct presentation {
    struct ss_cluster *model;
    struct ss_simulation *simulation;
    int64_t spikes_left; /* until the stimulus ends; 0 once it has */
};

static void hear_cluster(void *context, size_t population, uint32_t neuron, double time)
{
    (void)population, (void)time;
    struct presentation *presentation = context;
    struct ss_cluster *self = presentation->model;
    self->sensitivities[neuron] *= 1 - self->design.adaptation.adaptation;
    if (presentation->spikes_left > 0 && --presentation->spikes_left == 0)
        ss_simulation_stop(presentation->simulation);
}

static bool stimulate(struct ss_job *job, uint64_t draw, int32_t label, struct ss_error *error)
{
    struct ss_cluster *self = job->state;
    const struct ss_cluster_layer *layer = &self->design.cluster;
    struct ss_simulation *simulation = job->simulation;
    struct presentation presentation = {self, simulation, layer->spike_limit};
    double onset = ss_simulation_time(simulation);
    double overhang = label < 0 ? 0 : SS_MIN(self->design.teacher.overhang, layer->gap);

    ss_simulation_listen(simulation, SS_CLUSTERS, hear_cluster, &presentation);
    ss_simulation_set_rates(simulation, SS_INPUTS, self->rates, draw);
    if (label >= 0) {
        ss_cluster_route_teacher(&job->network, &self->design, label);
        ss_simulation_set_rates(simulation, SS_TEACHER, self->teacher_rates, draw);
    }
    bool ok = ss_simulation_run_for(simulation, layer->longest_stimulus, error);
    self->stimulus_sum += ss_simulation_time(simulation) - onset;
    presentation.spikes_left = 0;
    ss_simulation_set_rates(simulation, SS_INPUTS, NULL, draw);
    if (label >= 0) {
        ok = ok && ss_simulation_run_for(simulation, overhang, error);
        ss_simulation_set_rates(simulation, SS_TEACHER, NULL, draw);
    }
    ok = ok && ss_simulation_run_for(simulation, layer->gap - overhang, error);
    ss_simulation_listen(simulation, SS_CLUSTERS, NULL, NULL);
    return ok;
}

/* A Rulkov neuron adapts by itself. A LIF neuron does so here, between two samples. */
static void recover(struct ss_job *job, double span, bool is_last_epoch)
{
    struct ss_cluster *self = job->state;
    float *gains = job->network.projections[SS_AFFERENT].target_gains;
    double kept = exp(-span / self->design.adaptation.tau_adaptation);
    for (size_t i = 0; i < job->network.populations[SS_CLUSTERS].size; i++) {
        self->sensitivities[i] = 1 - (1 - self->sensitivities[i]) * kept;
        self->sensitivity_sums[i] += is_last_epoch ? self->sensitivities[i] : 0;
        if (self->design.cluster.neuron == SS_LIF_NEURON)
            gains[i] = (float)self->sensitivities[i];
    }
}

static uint64_t training_length(const struct ss_job *job)
{
    const struct ss_cluster *self = job->state;
    return (uint64_t)(job->data_options.train_samples * self->design.cluster.epochs);
}

static bool present(struct ss_job *job, uint64_t number, struct ss_error *error)
{
    struct ss_cluster *self = job->state;
    const struct ss_dataset *train = job->data.train;
    uint64_t samples = (uint64_t)job->data_options.train_samples;
    bool is_last_epoch = number + samples >= training_length(job);
    struct ss_place place = ss_place_drawn(train, job->seed, number % samples);
    double onset = ss_simulation_time(job->simulation);

    ss_cluster_enter_epoch(&job->network, &self->design, is_last_epoch);
    ss_read_sample(train, &job->data.scaling, place, self->sample);
    ss_cluster_encode(job, self->sample, self->rates);
    if (!stimulate(job, number, is_last_epoch && train->labels ? train->labels[place.item] : -1,
                   error))
        return false;
    recover(job, ss_simulation_time(job->simulation) - onset, is_last_epoch);
    return true;
}

/* Test samples meet the network at rest, so each neuron keeps its mean adaptation as a gain. */
static void finish(struct ss_job *job)
{
    const struct ss_cluster *self = job->state;
    float *gains = job->network.projections[SS_AFFERENT].target_gains;
    for (size_t i = 0; i < job->network.populations[SS_CLUSTERS].size; i++)
        gains[i] = (float)(self->sensitivity_sums[i] / (double)job->data_options.train_samples);
    ss_cluster_route_teacher(&job->network, &self->design, -1);
}

static bool train_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    uint64_t total = training_length(job);
    size_t weights = job->network.projections[SS_AFFERENT].synapses.weight_count;
    ss_simulation_let_lead(job->simulation, SS_CLUSTERS);
    if (*done == 0 && !ss_cluster_take_stock(job, 0, error))
        return false;
    for (uint64_t end = SS_MIN(total, *done + 1 + 500000000 / (weights + 10000000)); *done < end;) {
        if (!present(job, (*done)++, error))
            return false;
        if (*done * CURVE_POINTS / total != (*done - 1) * CURVE_POINTS / total &&
            !ss_cluster_take_stock(job, *done, error))
            return false;
    }
    if (*done == total)
        finish(job);
    return true;
}

const struct ss_phase ss_cluster_training = {"training", "samples", true, training_length,
                                             train_some};
