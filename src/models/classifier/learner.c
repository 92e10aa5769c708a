#include "models/classifier/learner.h"

#include "analysis/competitive.h"
#include "models/classifier/classifier.h"
#include "models/classifier/hardware.h"
#include "models/classifier/perceptron.h"

#include <stdlib.h>
#include <string.h>

static struct ss_synapses *plastic_synapses(const struct ss_learner *learner)
{
    return &learner->network->projections[SS_TO_ASSOCIATION].synapses;
}

bool ss_learner_create(struct ss_learner *learner, const struct ss_job *job, size_t split,
                       struct ss_network *network, struct ss_error *error)
{
    const struct ss_classifier_design *design = &ss_classifier_of(job)->design;
    size_t dimensions = job->schema.dimensions;
    *learner = (struct ss_learner){.design = design, .network = network};
    if (!ss_split_create(&learner->split, job, split, error))
        return false;
    uint64_t seed = learner->split.seed;
    if (!ss_receptors_create(&learner->receptors, (size_t)design->receptors.count, dimensions,
                             (enum ss_receptor_range)design->receptors.range, error) ||
        !ss_circuit_build(network, design, job->schema.class_count, seed, error) ||
        !ss_hardware_mismatch(network, &design->hardware, seed, error))
        return false;
    ss_perceptron_start(plastic_synapses(learner), design,
                        ss_random_stream(seed, "initial weights", 0));
    learner->trial = ss_trial_create(network, dimensions, seed, error);
    return learner->trial;
}

void ss_learner_free(struct ss_learner *learner)
{
    ss_trial_destroy(learner->trial);
    ss_receptors_free(&learner->receptors);
    ss_scaling_free(&learner->split.scaling);
    *learner = (struct ss_learner){0};
}

static bool place_receptors(struct ss_learner *learner, const double *codebook,
                            struct ss_points samples, struct ss_error *error)
{
    struct ss_receptors *receptors = &learner->receptors;
    if (!codebook &&
        !ss_neural_gas(samples, receptors->count, ss_neural_gas_annealing(samples.count),
                       learner->split.seed, receptors->positions, error))
        return false;
    for (size_t i = 0; codebook && i < receptors->count * samples.dimensions; i++)
        receptors->positions[i] =
            (float)ss_scale(&learner->split.scaling, i % samples.dimensions, codebook[i]);
    ss_receptors_fit(receptors, samples.values, samples.count);
    return true;
}

static bool fit_receptors(struct ss_learner *learner, const struct ss_job *job,
                          struct ss_error *error)
{
    struct ss_batch batch = {0};
    float *values = NULL;
    bool ok =
        ss_split_training(&learner->split, job, &batch, error) &&
        (values = ss_batch_read(&batch, &learner->split.scaling, 0, batch.count, error)) &&
        place_receptors(learner, ss_classifier_of(job)->codebook,
                        (struct ss_points){values, batch.count, job->schema.dimensions}, error);
    free(values);
    ss_batch_free(&batch);
    return ok;
}

bool ss_learner_prepare(struct ss_learner *learner, const struct ss_job *job,
                        struct ss_error *error)
{
    return (ss_job_trains_on(job) || fit_receptors(learner, job, error)) &&
           (!learner->design->hardware.calibrate ||
            ss_hardware_calibrate(learner->network, learner->trial, learner->design, error));
}

bool ss_learner_encode(const struct ss_learner *learner, struct ss_trial *trial,
                       struct ss_error *error)
{
    struct ss_tally *tally = ss_tally_of(trial, error);
    if (!tally)
        return false;
    ss_receptors_rates(&learner->receptors, ss_classifier_drive(learner->design), trial->sample,
                       tally->rates);
    ss_simulation_set_rates(trial->simulation, SS_RECEPTOR_NEURONS, tally->rates, trial->draw);
    return true;
}

const struct ss_tally *ss_learner_present(const struct ss_learner *learner, struct ss_trial *trial,
                                          struct ss_error *error)
{
    const struct ss_classifier_design *design = learner->design;
    bool ok = ss_learner_encode(learner, trial, error) &&
              ss_circuit_present(trial, design, design->protocol.stimulus, error);
    return ok ? trial->workspace : NULL;
}

bool ss_learner_study(struct ss_learner *learner, const struct ss_job *job, uint64_t draw,
                      uint64_t *correct, struct ss_error *error)
{
    const struct ss_split *split = &learner->split;
    struct ss_place place = ss_place_drawn(split->dataset, split->order_seed, draw);
    if (ss_split_holds_out(split, place))
        return true;
    ss_read_sample(split->dataset, &split->scaling, place, learner->trial->sample);
    ss_trial_begin(learner->trial, draw, 0);
    const struct ss_tally *tally = ss_learner_present(learner, learner->trial, error);
    if (!tally)
        return false;
    int32_t label = split->dataset->labels[place.item];
    *correct += ss_tally_decision(tally) == label;
    ss_perceptron_learn(plastic_synapses(learner), learner->design, tally, label,
                        (double)draw / (double)job->data_options.train_samples,
                        ss_random_stream(split->seed, "rounding", draw));
    return true;
}

bool ss_learner_answer(const struct ss_learner *learner, struct ss_trial *trial,
                       const struct ss_batch *batch, size_t index, int32_t *leaders,
                       struct ss_error *error)
{
    ss_read_sample(batch->dataset, &learner->split.scaling, batch->places[index], trial->sample);
    ss_trial_begin(trial, ss_draw_for(trial->sample, learner->receptors.dimensions), 0);
    const struct ss_tally *tally = ss_learner_present(learner, trial, error);
    if (tally)
        memcpy(leaders, tally->leaders, sizeof tally->leaders);
    return tally;
}
