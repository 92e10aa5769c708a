/* model = network: whatever the file describes, run for its duration and recorded. */
#include "base/memory.h"
#include "data/files.h"
#include "models/inherit.h"
#include "models/job.h"
#include "models/network/pattern.h"
#include "models/network/probe.h"

#include <string.h>

/* A step of the job ends after this much work, counted in synaptic events. So silent time takes
 * no steps, and where a step ends follows from the experiment alone. */
enum { STEP_WORK = 10000000, SPIKE_WORK = 50, SAMPLE_WORK = 10, FRAME_WORK = 100 };

/* A population or a projection, and what is recorded of it. */
struct part {
    union {
        struct ss_population_design population;
        struct ss_projection_design projection;
    };
    struct ss_spike_writer writer;
    struct ss_probe probe;
    struct ss_pattern pattern;
};

struct state {
    double duration;
    struct part *parts; /* the populations, then the projections */
    size_t population_count, part_count;
    struct ss_pattern *sought; /* by the population `detector` */
    size_t detector;
    uint64_t work_limit, other_work;
};

static bool configure(struct ss_job *job, struct ss_error *error)
{
    struct state *self = job->state;
    struct ss_config *config = job->config;
    struct ss_config_sections populations, projections;
    if (!ss_config_read(config, "experiment", ss_duration_key, &self->duration, error) ||
        !ss_config_sections(config, "population", &populations, error) ||
        !ss_config_sections(config, "projection", &projections, error) ||
        !SS_NEW(self->parts, populations.count + projections.count, error))
        return false;
    self->population_count = populations.count;
    for (size_t i = 0; i < populations.count; i++)
        if (!ss_config_file_has_section(config, populations.sections[i]))
            ss_job_notice(job, "the file has no [%s], so this is a new population",
                          populations.sections[i]);
    for (size_t i = 0; i < populations.count; i++)
        if (!ss_population_read(
                &self->parts[self->part_count++].population,
                (struct ss_origin){config, populations.sections[i], populations.names[i], true},
                error))
            return false;
    for (size_t i = 0; i < projections.count; i++)
        if (!ss_projection_read(
                &self->parts[self->part_count++].projection,
                (struct ss_origin){config, projections.sections[i], projections.names[i], true},
                error))
            return false;
    return true;
}

/* Adds the populations, empty, and refuses a network that is too large before any of it is drawn.
 */
static bool plan(struct ss_job *job, struct ss_error *error)
{
    const struct state *self = job->state;
    struct ss_need need = {0};
    if (self->population_count == 0)
        return ss_config_reject(job->config, "experiment", "model", error,
                                "a network needs a [population NAME] section");
    for (size_t i = 0; i < self->population_count; i++) {
        const struct ss_population_design *design = &self->parts[i].population;
        if (!ss_population_add(&job->network, design, error))
            return false;
        need.kept += SS_BYTES_PER_NEURON * (double)design->size;
        if (design->is_pattern)
            need.kept += ss_pattern_bytes(design, self->duration);
    }
    for (size_t i = self->population_count; i < self->part_count; i++)
        if (!ss_projection_plan(&job->network, &self->parts[i].projection, &need, error))
            return false;
    return ss_memory_suffices(need.kept + need.passing, "the network", error) ||
           ss_config_failed_at(job->config, "experiment", "model", error);
}

static bool build_pattern(struct ss_job *job, size_t index, struct ss_error *error)
{
    struct state *self = job->state;
    struct part *part = &self->parts[index];
    const char *name = part->population.pattern.detector;
    if (name) {
        const struct ss_population *detector = ss_network_population(&job->network, name);
        if (!detector || detector->type->is_source)
            return ss_origin_reject(part->population.origin, "detector", error,
                                    "there is no population %.80s that takes input", name);
        if (self->sought)
            return ss_origin_reject(part->population.origin, "detector", error,
                                    "only one pattern can have a detector");
        self->sought = &part->pattern;
        self->detector = (size_t)(detector - job->network.populations);
    }
    return ss_pattern_build(&part->pattern, &job->network.populations[index], &part->population,
                            self->duration, job->seed, error);
}

static bool build_population(struct ss_job *job, size_t index, struct ss_error *error)
{
    struct state *self = job->state;
    struct part *part = &self->parts[index];
    struct ss_population *population = &job->network.populations[index];
    if (part->population.record_spikes && job->store)
        part->writer =
            ss_spike_writer_start(job->store, population->name, population->size, SIZE_MAX);
    if (part->population.record_potentials &&
        !ss_probe_potentials(&part->probe, &job->network, index, part->population.record_potentials,
                             part->population.potential_interval, self->duration, job->store,
                             error))
        return ss_origin_failed(part->population.origin, "record_potentials", error);
    if (part->population.is_pattern)
        return build_pattern(job, index, error);
    return ss_population_fill(population, &part->population, job->seed, error) &&
           ss_output_spares_paths(job->options.output, part->population.spikes, error) &&
           ss_output_spares_paths(job->options.output, part->population.neurons, error);
}

static bool build(struct ss_job *job, struct ss_error *error)
{
    struct state *self = job->state;
    if (!plan(job, error))
        return false;
    for (size_t i = 0; i < self->population_count; i++)
        if (!build_population(job, i, error))
            return false;
    struct part *projections = self->parts + self->population_count;
    for (struct part *part = projections; part < self->parts + self->part_count; part++)
        if (!ss_projection_build(&job->network, &part->projection, job->seed, error) ||
            !ss_output_spares_paths(job->options.output, part->projection.synapses, error))
            return false;
    for (struct part *part = projections; part < self->parts + self->part_count; part++)
        if (!isnan(part->projection.weight_interval) &&
            !ss_probe_weights(&part->probe, &job->network.projections[part - projections],
                              part->projection.weight_interval, self->duration, job->store, error))
            return ss_origin_failed(part->projection.origin, "weight_interval", error);
    return !job->store || ss_store_check(job->store, error);
}

static bool step_is_done(const struct ss_job *job)
{
    const struct state *self = job->state;
    return ss_simulation_synaptic_events(job->simulation) + self->other_work >= self->work_limit;
}

static void hear(void *context, size_t population, uint32_t neuron, double time)
{
    struct ss_job *job = context;
    struct state *self = job->state;
    struct part *part = &self->parts[population];
    if (part->writer.store)
        ss_spike_write(&part->writer, time, neuron);
    if (self->sought && population == self->detector)
        ss_pattern_hear(self->sought, time);
    self->other_work += SPIKE_WORK;
    if (step_is_done(job))
        ss_simulation_stop(job->simulation);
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

double ss_network_duration(const struct ss_job *job)
{
    return ((const struct state *)job->state)->duration;
}

static uint64_t length(const struct ss_job *job)
{
    return (uint64_t)ceil(ss_network_duration(job));
}

static bool advance(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct state *self = job->state;
    struct ss_simulation *simulation = job->simulation;
    double ticks_per_ms = 0; /* neurons that tick are at work in silent time too */
    for (size_t i = 0; i < self->population_count; i++) {
        const struct ss_population_design *design = &self->parts[i].population;
        if (design->descriptor->tick > 0)
            ticks_per_ms += (double)(design->size + FRAME_WORK) / design->descriptor->tick;
        ss_simulation_listen(simulation, i, hear, job);
    }
    double latest = ss_simulation_time(simulation) + ceil(STEP_WORK / ticks_per_ms);
    self->other_work = 0;
    self->work_limit = ss_simulation_synaptic_events(simulation) + STEP_WORK;
    while (!step_is_done(job)) {
        struct ss_probe *probe = next_probe(self);
        double stop = probe ? fmin(ss_probe_due(probe), self->duration) : self->duration;
        if (!ss_simulation_run_until(simulation, fmin(stop, latest), error))
            return false;
        if (ss_simulation_time(simulation) < stop)
            break;
        if (!probe) {
            *done = length(job);
            return true;
        }
        ss_probe_sample(probe, simulation);
        self->other_work += FRAME_WORK + SAMPLE_WORK * probe->width;
    }
    *done = SS_MIN((uint64_t)ss_simulation_time(simulation), length(job) - 1);
    return true;
}

static void serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct state *self = job->state;
    if (self->sought)
        ss_pattern_serialize(self->sought, snapshot);
    for (size_t i = 0; i < self->part_count; i++) {
        struct ss_probe *probe = &self->parts[i].probe;
        ss_snapshot_enter(snapshot, "probes", i);
        if (probe->wanted > 0)
            ss_snapshot_size(snapshot, "taken", &probe->taken, probe->wanted);
    }
}

static bool score(struct ss_job *job, struct ss_error *error)
{
    (void)error;
    const struct state *self = job->state;
    const struct ss_network *network = &job->network;
    struct ss_metrics *metrics = &job->metrics;
    double neurons = 0, synapses = 0, spikes = 0;
    for (size_t i = 0; i < network->population_count; i++) {
        neurons += network->populations[i].size;
        spikes += (double)ss_simulation_spike_count(job->simulation, i);
    }
    for (size_t i = 0; i < network->projection_count; i++)
        synapses += (double)ss_synapses_count(&network->projections[i].synapses);
    ss_metrics_set(metrics, "neurons", neurons);
    ss_metrics_set(metrics, "synapses", synapses);
    ss_metrics_set(metrics, "spikes", spikes);
    ss_metrics_set(metrics, "synaptic_events",
                   (double)ss_simulation_synaptic_events(job->simulation));
    if (self->sought)
        ss_pattern_score(self->sought, self->duration, metrics);
    for (size_t i = 0; i < network->population_count && metrics->count < SS_MOST_METRICS; i++) {
        const struct ss_population *population = &network->populations[i];
        struct ss_stored_path name = ss_stored_path("rate_%s", population->name);
        double per_neuron =
            (double)ss_simulation_spike_count(job->simulation, i) / population->size;
        if (strlen(name.text) < sizeof metrics->items->name)
            ss_metrics_set(metrics, name.text, per_neuron * 1000 / self->duration);
    }
    return true;
}

static void write_recordings(struct ss_job *job)
{
    const struct state *self = job->state;
    ss_store_group(job->store, "/spikes");
    for (const struct part *part = self->parts; part < self->parts + self->part_count; part++) {
        if (part->writer.store)
            ss_spikes_set_span(job->store, part->population.origin.name, 0, self->duration);
        if (part->pattern.onsets)
            ss_store_array(job->store, SS_AT("/patterns/%s/onsets", part->population.origin.name),
                           part->pattern.onsets, SS_EXTENT(part->pattern.count), "repeat");
        ss_probe_finish(&part->probe, job->store);
    }
}

/* Takes the synapses that were plastic in the earlier run, whether or not they are in this one. */
static bool inherit(struct ss_job *job, struct ss_job *earlier, struct ss_error *error)
{
    const struct state *self = job->state;
    size_t taken = 0;
    for (size_t i = 0; i < job->network.projection_count; i++) {
        const struct ss_projection *now = &job->network.projections[i];
        const struct ss_projection *before = ss_network_projection(&earlier->network, now->name);
        if (!before || !before->rule)
            continue;
        if (!ss_inherit_synapses(job, earlier, now->name, error))
            return false;
        const struct ss_probe *probe = &self->parts[self->population_count + i].probe;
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

static const struct ss_phase running = {"running", "simulated ms", true, length, advance};

const struct ss_model ss_network_model = {
    .name = "network",
    .summary = "any network of your own, with exact spike times",
    .sections = ss_network_sections,
    .state_size = sizeof(struct state),
    .configure = configure,
    .build = build,
    .phases = (const struct ss_phase *const[]){&running, NULL},
    .serialize = serialize,
    .score = score,
    .write = write_recordings,
    .inherit = inherit,
    .release = release};
