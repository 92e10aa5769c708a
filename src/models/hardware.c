#include "models/hardware.h"

#include "base/memory.h"
#include "kernel/levels.h"
#include "kernel/rule.h"
#include "models/mismatch.h"
#include "models/recipe.h"

#define ROW(...) SS_REAL_ROW(struct ss_hardware, __VA_ARGS__)

const struct ss_parameter ss_hardware_parameters[] = {
    ROW(jitter, "0", "ms", 0, 1e3, "standard deviation of each input spike's time"),
    ROW(step, "0", "ms", 0, 1e3, "input spikes fall on a grid of this step; 0: no grid"),
    ROW(loss, "0", NULL, 0, 1, "the share of input spikes that never arrive"),
    ROW(mismatch, "0", NULL, 0, 2, "standard deviation of the logarithm of each neuron's gain"),
    SS_INTEGER_ROW(struct ss_hardware, weight_bits, "", 2, 16,
                   "resolution of the weights; absent: floating point"),
    SS_SWITCH_ROW(struct ss_hardware, calibrate, "no",
                  "measure the neurons first, and make up for their mismatch"),
    {0}};

static bool plays_code(const struct ss_model *model, size_t population)
{
    for (size_t stage = 1; stage < model->stage_count; stage++)
        if (population == model->stages[stage].input)
            return true;
    return population == model->protocol.input;
}

void ss_hardware_disturb_inputs(struct ss_model *model)
{
    const struct ss_hardware *hardware = &model->experiment->hardware;
    for (size_t i = 0; i < model->network.population_count; i++) {
        struct ss_population *population = &model->network.populations[i];
        if (ss_takes_data(model->experiment) ? plays_code(model, i) : population->type->is_source)
            population->flaws =
                (struct ss_spike_flaws){hardware->jitter, hardware->step, hardware->loss};
    }
}

static bool disturb_lists(struct ss_model *model, struct ss_error *error)
{
    struct ss_disturbed left = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < model->network.population_count; i++) {
        struct ss_population *list = &model->network.populations[i];
        if (list->spike_count == 0 || !ss_has_flaws(&list->flaws))
            continue;
        struct ss_random random = ss_flaws_stream(model->seed, list->name, 0);
        ok = ss_disturb(&left, &list->flaws, list->spikes, list->spike_count, 0, &random, error);
        if (ok)
            memcpy(list->spikes, left.spikes,
                   (list->spike_count = left.count) * sizeof *left.spikes);
    }
    free(left.spikes);
    return ok;
}

/* Inhibition that follows from the distance on a map is its wiring, and no stored weight. */
static bool round_weights(struct ss_network *network, unsigned bits, bool learn,
                          struct ss_error *error)
{
    for (size_t i = 0; i < network->projection_count; i++) {
        struct ss_projection *projection = &network->projections[i];
        struct ss_synapses *synapses = &projection->synapses;
        bool learns = learn && projection->rule;
        float top = ss_greatest_weight(synapses);
        if (learns) {
            struct ss_rule_scope scope = projection->rule->scope(projection->rule_parameters);
            top = fmaxf(top, (float)fmax(scope.w_max, -scope.w_min));
        }
        if (synapses->layout != SS_GRID && !ss_levels_set(synapses, bits, top, learns, error))
            return false;
    }
    return true;
}

static struct ss_mismatch mismatch_of(const struct ss_model *model,
                                      const struct ss_hardware *hardware)
{
    return (struct ss_mismatch){hardware->mismatch, model->seed,
                                hardware->calibrate && !model->experiment->recipe->tunes_itself,
                                .goes_by_name = !ss_takes_data(model->experiment)};
}

static bool change_chip(struct ss_model *model, const struct ss_hardware *before, bool learns,
                        struct ss_error *error)
{
    const struct ss_recipe *recipe = model->experiment->recipe;
    const struct ss_hardware *now = &model->experiment->hardware;
    bool rounds =
        now->weight_bits && now->weight_bits != before->weight_bits && !recipe->tunes_itself;
    return ss_mismatch_set(&model->network, mismatch_of(model, before), mismatch_of(model, now),
                           error) &&
           (!rounds || round_weights(&model->network, (unsigned)now->weight_bits, learns, error)) &&
           (!recipe->adapt || recipe->adapt(model, !learns, error));
}

static void warn_of_coarse_grid(const struct ss_model *model)
{
    const struct ss_protocol *protocol = &model->protocol;
    if (!protocol->code || protocol->code->group_size)
        return;
    struct ss_timing timing = protocol->code->timing(protocol->code_parameters);
    if (model->experiment->hardware.step > timing.last - timing.first)
        ss_notify(
            model->experiment,
            "hardware.step is longer than the %.3g ms over which a sample's spikes are spread, so "
            "their times tell next to nothing",
            timing.last - timing.first);
}

bool ss_hardware_fit(struct ss_model *model, struct ss_error *error)
{
    ss_hardware_disturb_inputs(model);
    warn_of_coarse_grid(model);
    return disturb_lists(model, error) && change_chip(model, &(struct ss_hardware){0}, true, error);
}

bool ss_hardware_refit(struct ss_model *model, const struct ss_hardware *before,
                       struct ss_error *error)
{
    const struct ss_hardware *now = &model->experiment->hardware;
    ss_hardware_disturb_inputs(model);
    warn_of_coarse_grid(model);
    for (size_t i = 0; i < model->network.projection_count; i++)
        model->network.projections[i].synapses.levels.most =
            (float)((1 << before->weight_bits) - 1);
    return (now->mismatch == before->mismatch && now->calibrate == before->calibrate &&
            now->weight_bits == before->weight_bits) ||
           change_chip(model, before, false, error);
}
