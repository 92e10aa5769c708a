/* model = network: whatever the file describes, run for its duration and recorded. */
#include "base/memory.h"
#include "models/inherit.h"
#include "models/network/pattern.h"
#include "models/network/probe.h"
#include "models/recipe.h"

#include <string.h>

/* A step of the run ends after this much work, counted in synaptic events. So silent time takes
 * no steps, and where a step ends follows from the experiment alone. */
enum { STEP_WORK = 10000000, SPIKE_WORK = 50, SAMPLE_WORK = 10, FRAME_WORK = 100 };

struct design {
    double duration;
    struct ss_population_design *populations;
    struct ss_projection_design *projections;
    size_t population_count, projection_count;
};

/* What is recorded of a population or a projection. */
struct part {
    struct ss_spike_writer writer;
    struct ss_probe probe;
    struct ss_pattern pattern;
};

struct state {
    const struct design *design;
    struct part *parts; /* the populations, then the projections */
    size_t part_count;
    struct ss_pattern *sought; /* by the population `detector` */
    size_t detector;
    struct ss_simulation *simulation;
    uint64_t work_limit, other_work;
};

static struct ss_origin origin_of(const struct ss_experiment *experiment,
                                  struct ss_config_sections sections, size_t index)
{
    return (struct ss_origin){experiment->config,    sections.sections[index],
                              sections.names[index], true,
                              experiment->notice,    experiment->notice_context};
}

static bool configure(struct ss_experiment *experiment, struct ss_error *error)
{
    struct design *design = experiment->design;
    struct ss_config *config = experiment->config;
    struct ss_config_sections cells, links;
    bool ok = ss_config_read(config, "experiment", ss_duration_key, &design->duration, error) &&
              ss_config_sections(config, "population", &cells, error) &&
              ss_config_sections(config, "projection", &links, error) &&
              (design->populations =
                   ss_config_allocate(config, cells.count * sizeof *design->populations, error)) &&
              (design->projections =
                   ss_config_allocate(config, links.count * sizeof *design->projections, error));
    experiment->duration = design->duration;
    for (size_t i = 0; ok && i < cells.count; i++) {
        if (!ss_config_file_has_section(config, cells.sections[i]))
            ss_notify(experiment, "the file has no [%s], so this is a new population",
                      cells.sections[i]);
        ok = ss_population_read(&design->populations[design->population_count++],
                                origin_of(experiment, cells, i), error);
    }
    for (size_t i = 0; ok && i < links.count; i++)
        ok = ss_projection_read(&design->projections[design->projection_count++],
                                origin_of(experiment, links, i), error);
    return ok;
}

/* Adds the populations, empty, and refuses a network that is too large before any of it is drawn.
 */
static bool plan(struct ss_model *model, struct ss_error *error)
{
    const struct design *design = model->experiment->design;
    struct ss_config *config = model->experiment->config;
    struct ss_need need = {0};
    if (design->population_count == 0)
        return ss_config_reject(config, "experiment", "model", error,
                                "a network needs a [population NAME] section");
    for (size_t i = 0; i < design->population_count; i++) {
        const struct ss_population_design *population = &design->populations[i];
        if (!ss_population_add(&model->network, population, error))
            return false;
        need.kept += SS_BYTES_PER_NEURON * (double)population->size;
        if (population->is_pattern)
            need.kept += ss_pattern_bytes(population, design->duration);
    }
    for (size_t i = 0; i < design->projection_count; i++)
        if (!ss_projection_plan(&model->network, &design->projections[i], &need, error))
            return false;
    return ss_memory_suffices(need.kept + need.passing, "the network", error) ||
           ss_config_failed_at(config, "experiment", "model", error);
}

static bool build_pattern(struct ss_model *model, size_t index, struct ss_error *error)
{
    struct state *self = model->state;
    const struct ss_population_design *design = &self->design->populations[index];
    const char *name = design->pattern.detector;
    if (name) {
        const struct ss_population *detector = ss_network_population(&model->network, name);
        if (!detector || detector->type->is_source)
            return ss_origin_reject(design->origin, "detector", error,
                                    "there is no population %.80s that takes input", name);
        if (self->sought)
            return ss_origin_reject(design->origin, "detector", error,
                                    "only one pattern can have a detector");
        self->sought = &self->parts[index].pattern;
        self->detector = (size_t)(detector - model->network.populations);
    }
    return ss_pattern_build(&self->parts[index].pattern, &model->network.populations[index], design,
                            self->design->duration, model->seed, error);
}

static bool build_population(struct ss_model *model, size_t index, struct ss_store *store,
                             struct ss_error *error)
{
    struct state *self = model->state;
    struct part *part = &self->parts[index];
    const struct ss_population_design *design = &self->design->populations[index];
    struct ss_population *population = &model->network.populations[index];
    if (design->record_spikes && store)
        part->writer = ss_spike_writer_start(store, population->name, population->size, SIZE_MAX);
    if (design->record_potentials &&
        !ss_probe_potentials(&part->probe, &model->network, index, design->record_potentials,
                             design->potential_interval, self->design->duration, store, error))
        return ss_origin_failed(design->origin, "record_potentials", error);
    return design->is_pattern ? build_pattern(model, index, error)
                              : ss_population_fill(population, design, model->seed, error);
}

static bool build(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    struct state *self = model->state;
    const struct design *design = self->design = model->experiment->design;
    size_t populations = design->population_count, parts = populations + design->projection_count;
    training->plan = (struct ss_plan){.length = (uint64_t)ceil(design->duration)};
    if (!plan(model, error) || !SS_NEW(self->parts, parts, error))
        return false;
    self->part_count = parts;
    for (size_t i = 0; i < populations; i++)
        if (!build_population(model, i, training->store, error))
            return false;
    for (size_t i = 0; i < design->projection_count; i++)
        if (!ss_projection_build(&model->network, &design->projections[i], model->seed, error))
            return false;
    for (size_t i = 0; i < design->projection_count; i++) {
        const struct ss_projection_design *projection = &design->projections[i];
        if (!isnan(projection->weight_interval) &&
            !ss_probe_weights(&self->parts[populations + i].probe, &model->network.projections[i],
                              projection->weight_interval, design->duration, training->store,
                              error))
            return ss_origin_failed(projection->origin, "weight_interval", error);
    }
    return !training->store || ss_store_check(training->store, error);
}

static bool step_is_done(const struct state *self)
{
    return ss_simulation_synaptic_events(self->simulation) + self->other_work >= self->work_limit;
}

static void hear(void *context, size_t population, uint32_t neuron, double time)
{
    struct state *self = context;
    struct part *part = &self->parts[population];
    if (part->writer.store)
        ss_spike_write(&part->writer, time, neuron);
    if (self->sought && population == self->detector)
        ss_pattern_hear(self->sought, time);
    self->other_work += SPIKE_WORK;
    if (step_is_done(self))
        ss_simulation_stop(self->simulation);
}

/* The probe whose sample is due first; NULL if all are done. */
static struct ss_probe *next_probe(const struct state *self)
{
    struct ss_probe *first = NULL;
    for (struct part *part = self->parts; part < self->parts + self->part_count; part++)
        if (ss_probe_due(&part->probe) < (first ? ss_probe_due(first) : INFINITY))
            first = &part->probe;
    return first;
}

static bool simulate(struct ss_model *model, struct ss_training *training, uint64_t *done,
                     struct ss_error *error)
{
    struct state *self = model->state;
    struct ss_simulation *simulation = self->simulation = training->simulation;
    double ticks_per_ms = 0; /* work that goes on unheard: neurons that tick, and private input */
    for (size_t i = 0; i < self->design->population_count; i++) {
        const struct ss_population_design *design = &self->design->populations[i];
        if (design->descriptor->tick > 0)
            ticks_per_ms += (double)(design->size + FRAME_WORK) / design->descriptor->tick;
        double unheard =
            self->parts[i].writer.store ? 0 : ss_simulation_private_rate(simulation, i);
        ticks_per_ms += unheard;
        ss_simulation_listen(simulation, i, unheard > 0 ? NULL : hear, self);
    }
    double latest = ss_simulation_time(simulation) + ceil(STEP_WORK / ticks_per_ms);
    self->other_work = 0;
    self->work_limit = ss_simulation_synaptic_events(simulation) + STEP_WORK;
    while (!step_is_done(self)) {
        struct ss_probe *probe = next_probe(self);
        double stop =
            probe ? fmin(ss_probe_due(probe), self->design->duration) : self->design->duration;
        if (!ss_simulation_run_until(simulation, fmin(stop, latest), error))
            return false;
        if (ss_simulation_time(simulation) < stop)
            break;
        if (!probe) {
            *done = training->plan.length;
            return true;
        }
        ss_probe_sample(probe, simulation);
        self->other_work += FRAME_WORK + SAMPLE_WORK * probe->width;
    }
    *done = SS_MIN((uint64_t)ss_simulation_time(simulation), training->plan.length - 1);
    return true;
}

static void serialize(struct ss_model *model, struct ss_snapshot *snapshot)
{
    struct state *self = model->state;
    if (self->sought)
        ss_pattern_serialize(self->sought, snapshot);
    for (size_t i = 0; i < self->part_count; i++) {
        struct ss_probe *probe = &self->parts[i].probe;
        ss_snapshot_enter(snapshot, "probes", i);
        if (probe->wanted > 0)
            ss_snapshot_size(snapshot, "taken", &probe->taken, probe->wanted);
    }
}

static void score(const struct ss_model *model, const struct ss_training *training,
                  struct ss_metrics *metrics)
{
    const struct state *self = model->state;
    const struct ss_network *network = &model->network;
    double neurons = 0, synapses = 0, spikes = 0;
    for (size_t i = 0; i < network->population_count; i++) {
        neurons += network->populations[i].size;
        spikes += (double)ss_simulation_spike_count(training->simulation, i);
    }
    for (size_t i = 0; i < network->projection_count; i++)
        synapses += (double)ss_synapses_count(&network->projections[i].synapses);
    ss_metrics_set(metrics, "neurons", neurons);
    ss_metrics_set(metrics, "synapses", synapses);
    ss_metrics_set(metrics, "spikes", spikes);
    ss_metrics_set(metrics, "synaptic_events",
                   (double)ss_simulation_synaptic_events(training->simulation));
    if (self->sought)
        ss_pattern_score(self->sought, self->design->duration, metrics);
    struct ss_phrase left_out = {""};
    for (size_t i = 0; i < network->population_count; i++) {
        const struct ss_population *population = &network->populations[i];
        double per_neuron =
            (double)ss_simulation_spike_count(training->simulation, i) / population->size;
        if (!ss_metrics_set(metrics, SS_PHRASE("rate_%s", population->name),
                            per_neuron * 1000 / self->design->duration))
            ss_phrase_join(&left_out, ", ", population->name);
    }
    if (*left_out.text)
        ss_notify(model->experiment,
                  "the metrics are too many, or the names too long, for the rates of %s",
                  left_out.text);
}

static bool write_recordings(const struct ss_model *model, bool is_untrained,
                             struct ss_store *store, struct ss_error *error)
{
    (void)is_untrained;
    const struct state *self = model->state;
    ss_store_group(store, SS_PATH_SPIKES);
    for (const struct part *part = self->parts; part < self->parts + self->part_count; part++) {
        if (part->writer.store)
            ss_spikes_set_span(store, model->network.populations[part - self->parts].name, 0,
                               self->design->duration);
        const struct ss_population *populations = model->network.populations;
        if (part->pattern.onsets)
            ss_store_pattern(store, &part->pattern, populations[part - self->parts].name,
                             &part->pattern == self->sought ? populations[self->detector].name
                                                            : NULL);
        ss_probe_finish(&part->probe, store);
    }
    return ss_store_check(store, error);
}

/* Takes the synapses that were plastic in the earlier run, whether or not they are in this one. */
static bool inherit(struct ss_model *model, struct ss_model *earlier, struct ss_error *error)
{
    const struct state *self = model->state;
    size_t taken = 0;
    for (size_t i = 0; i < model->network.projection_count; i++) {
        const struct ss_projection *now = &model->network.projections[i];
        const struct ss_projection *before = ss_network_projection(&earlier->network, now->name);
        if (!before || !before->rule)
            continue;
        if (!ss_inherit_synapses(model, earlier, now->name, error))
            return false;
        const struct ss_probe *probe = &self->parts[self->design->population_count + i].probe;
        if (probe->synapses && probe->width != ss_synapses_count(&now->synapses))
            return ss_reject(
                error, "to record the weights of %s, connect it as before, with the same seed",
                now->name);
        taken++;
    }
    return taken > 0 || ss_reject(error, "none of these projections learnt anything there");
}

static void release(void *state)
{
    struct state *self = state;
    for (size_t i = 0; i < self->part_count; i++) {
        ss_probe_free(&self->parts[i].probe);
        free(self->parts[i].pattern.onsets);
    }
    free(self->parts);
}

const struct ss_recipe ss_network_recipe = {.name = "network",
                                            .summary =
                                                "any network of your own, with exact spike times",
                                            .sections = ss_network_sections,
                                            .design_size = sizeof(struct design),
                                            .state_size = sizeof(struct state),
                                            .configure = configure,
                                            .build = build,
                                            .inherit = inherit,
                                            .simulate = simulate,
                                            .serialize = serialize,
                                            .score = score,
                                            .write = write_recordings,
                                            .release = release};
