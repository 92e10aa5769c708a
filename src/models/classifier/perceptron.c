#include "models/classifier/perceptron.h"

#include "base/memory.h"
#include "models/classifier/hardware.h"

void ss_perceptron_start(struct ss_synapses *synapses, const struct ss_classifier_design *design,
                         struct ss_random random)
{
    const struct ss_perceptron *perceptron = &design->perceptron;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);) {
        double weight = perceptron->w_init_min + (perceptron->w_init_max - perceptron->w_init_min) *
                                                     ss_random_uniform(&random);
        synapses->weights[walk.index] = (float)ss_hardware_weight(design->hardware, weight, 0.5);
    }
}

/* What a presentation has to teach. */
struct lesson {
    const struct ss_tally *tally;
    int32_t label;
    double eligible_spikes;    /* a source must have more */
    double most_spikes, votes; /* of any one source, and of all classes; 1 at least */
};

/* Both rules give a change in steps. Equations S3 and S4; silence raises every weight. */
static double published(const struct lesson *lesson, uint32_t spikes, int32_t target_class)
{
    int32_t winner = ss_tally_decision(lesson->tally);
    if (winner < 0)
        return 1;
    if (target_class != winner || spikes <= lesson->eligible_spikes)
        return 0;
    return winner == lesson->label ? 1 : -1;
}

/* The error in the class's share of the spikes, times the source's activity. */
static double delta(const struct lesson *lesson, uint32_t spikes, int32_t target_class)
{
    double share = lesson->tally->class_spikes[target_class] / lesson->votes;
    return ((target_class == lesson->label) - share) * spikes / lesson->most_spikes;
}

void ss_perceptron_learn(struct ss_synapses *synapses, const struct ss_classifier_design *design,
                         const struct ss_tally *tally, int32_t label, double progress,
                         struct ss_random random)
{
    const struct ss_perceptron *perceptron = &design->perceptron;
    const uint32_t *source_spikes = tally->neuron_spikes[SS_PROJECTION_NEURONS];
    uint32_t class_size = (uint32_t)design->association.group_size;
    struct lesson lesson = {tally, label,
                            perceptron->eligible_rate * design->trials.stimulus / 1000, 1, 0};
    for (size_t i = 0; i < synapses->sources; i++)
        lesson.most_spikes = SS_MAX(lesson.most_spikes, source_spikes[i]);
    for (size_t i = 0; i < synapses->targets / class_size; i++)
        lesson.votes += tally->class_spikes[i];
    lesson.votes = SS_MAX(lesson.votes, 1);

    bool is_delta = perceptron->rule == SS_DELTA_RULE;
    double step = is_delta ? perceptron->learning_rate * (1 - progress) : perceptron->weight_step;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);) {
        double steps = (is_delta ? delta : published)(&lesson, source_spikes[walk.synapse.source],
                                                      (int32_t)(walk.synapse.target / class_size));
        if (steps == 0)
            continue;
        double weight = walk.synapse.weight + step * steps;
        weight = SS_MIN(SS_MAX(weight, perceptron->w_min), 1);
        /* Rounding at random lets a change of less than a level count, on average. */
        synapses->weights[walk.index] =
            (float)ss_hardware_weight(design->hardware, weight, ss_random_uniform(&random));
    }
}
