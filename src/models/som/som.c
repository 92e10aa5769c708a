#include "models/som/som.h"

#include "analysis/classes.h"
#include "base/memory.h"
#include "models/baselines.h"
#include "models/inherit.h"
#include "models/scoring.h"

enum {
    DEFAULT_SAMPLES = 150000,
    SCHEDULE_STEPS = 1000, /* inhibition grows in this many steps */
    CURVE_POINTS = 10,
    PROBE_SAMPLES = 250,
    LABELLING_SAMPLES = 60000,
};

static const struct ss_section sections[] = {{"som", NULL, ss_map_parameters},
                                             {"encoder", NULL, ss_latency_parameters},
                                             {"stdp", NULL, ss_trace_parameters},
                                             {"inhibition", NULL, ss_inhibition_parameters},
                                             {0}};

static bool configure(struct ss_job *job, struct ss_error *error)
{
    struct ss_som_design *design = &((struct ss_som *)job->state)->design;
    void *values[] = {&design->map, &design->code, &design->stdp, &design->inhibition};
    for (size_t i = 0; i < SS_COUNT(values); i++)
        if (!ss_config_read(job->config, sections[i].name, sections[i].parameters, values[i],
                            error))
            return false;
    if (design->code.high <= design->code.low)
        return ss_config_reject(job->config, "encoder", "high", error, "%g is not above low, %g",
                                design->code.high, design->code.low);
    if (design->map.w_init_max < design->map.w_init_min)
        return ss_config_reject(job->config, "som", "w_init_max", error,
                                "%g is below w_init_min, %g", design->map.w_init_max,
                                design->map.w_init_min);
    job->map_columns = (size_t)design->map.columns;
    return true;
}

static bool build(struct ss_job *job, struct ss_error *error)
{
    struct ss_som *som = job->state;
    const struct ss_dataset *train = job->data.train;
    size_t dimensions = job->form.dimensions;
    job->codewords = (size_t)(som->design.map.rows * som->design.map.columns);
    job->curve.metric = "rms";
    if (!ss_job_default_train_samples(job, DEFAULT_SAMPLES, error) ||
        !ss_som_build(&job->network, &som->design, dimensions, job->seed, error) ||
        !SS_NEW(job->codebook, job->codewords * dimensions, error) ||
        !SS_NEW(som->sample, dimensions, error) ||
        !(som->encoder = ss_latency_encoder_create(&som->design.code, dimensions, error)) ||
        !ss_batch_drawn(&som->probe, train, PROBE_SAMPLES, job->seed, error))
        return false;
    size_t labelled = (size_t)SS_MIN(job->data_options.train_samples, LABELLING_SAMPLES);
    return !train->labels || (ss_batch_drawn(&som->labelled, train, labelled, job->seed, error) &&
                              SS_NEW(som->neuron_classes, job->codewords, error));
}

static bool stimulate(struct ss_simulation *simulation, struct ss_latency_encoder *encoder,
                      const float *sample, struct ss_error *error)
{
    size_t count;
    const struct ss_spike *spikes = ss_latency_encode(encoder, sample, &count);
    return ss_simulation_inject(simulation, SS_SOM_ENCODERS, spikes, count, error);
}

static double period(const struct ss_som *som)
{
    return som->design.code.stimulus + som->design.code.gap;
}

static void free_encoder(void *encoder)
{
    ss_latency_encoder_destroy(encoder);
}

static bool respond(const struct ss_job *job, struct ss_responder *responder,
                    struct ss_response *response, struct ss_error *error)
{
    const struct ss_som *som = job->state;
    if (!responder->workspace) {
        responder->workspace =
            ss_latency_encoder_create(&som->design.code, job->form.dimensions, error);
        responder->free_workspace = free_encoder;
    }
    if (!responder->workspace ||
        !stimulate(responder->simulation, responder->workspace, responder->sample, error) ||
        !ss_responder_run(responder, period(som), error))
        return false;
    if (responder->heard_count > 0) {
        response->winner = (int32_t)responder->heard[0].neuron;
        response->first_spike = responder->heard[0].time;
        response->prediction = som->neuron_classes ? som->neuron_classes[response->winner] : -1;
    }
    return true;
}

/* Decodes the weights as they now are, and adds a point to the learning curve. */
static bool take_stock(struct ss_job *job, uint64_t presented, struct ss_error *error)
{
    struct ss_som *som = job->state;
    struct ss_metrics metrics = {0};
    ss_latency_decode(&som->design.code, &job->network.projections[SS_SOM_AFFERENT].synapses,
                      job->codebook);
    if (!ss_job_respond(job, &som->probe, 0, som->probe.count, error) ||
        !ss_score_batch(job, &som->probe, ss_job_codebook(job), false, "", &metrics, error))
        return false;
    ss_curve_add(&job->curve, presented, ss_metrics_get(&metrics, "rms"));
    return true;
}

static uint64_t training_length(const struct ss_job *job)
{
    return (uint64_t)job->data_options.train_samples;
}

/* Whether `done` of `total` is the first count to reach some multiple of total / parts. */
static bool starts_part(uint64_t done, uint64_t total, uint64_t parts)
{
    return done == 0 || done * parts / total != (done - 1) * parts / total;
}

static bool train_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_som *som = job->state;
    const struct ss_dataset *train = job->data.train;
    uint64_t total = training_length(job);
    bool is_ordered = job->experiment.start_from.count; /* weak inhibition would blur it again */
    size_t weights = job->network.projections[SS_SOM_AFFERENT].synapses.weight_count;
    for (uint64_t end = SS_MIN(total, *done + 1 + 200000000 / (weights + 100000)); *done < end;
         ++*done) {
        if (starts_part(*done, total, SCHEDULE_STEPS))
            ss_som_schedule(&job->network, &som->design,
                            is_ordered ? 1 : (double)*done / (double)total);
        ss_read_sample(train, &job->data.scaling, ss_place_drawn(train, job->seed, *done),
                       som->sample);
        if (!stimulate(job->simulation, som->encoder, som->sample, error) ||
            !ss_simulation_run_for(job->simulation, period(som), error))
            return false;
        if (*done + 1 == total)
            ss_som_schedule(&job->network, &som->design, INFINITY);
        if (starts_part(*done + 1, total, CURVE_POINTS) && !take_stock(job, *done + 1, error))
            return false;
    }
    return true;
}

static uint64_t labelling_length(const struct ss_job *job)
{
    return ((const struct ss_som *)job->state)->labelled.count;
}

static bool label_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_som *som = job->state;
    struct ss_batch *batch = &som->labelled;
    return ss_job_respond_to_some(job, batch, done, error) &&
           (*done < batch->count ||
            ss_label_codewords(batch->winners, batch->labels, batch->count, job->form.class_count,
                               job->codewords, som->neuron_classes, error));
}

static bool classes_are_sound(const struct ss_job *job, const int32_t *classes)
{
    for (size_t i = 0; i < job->codewords; i++)
        if (classes[i] < -1 || classes[i] >= (int64_t)job->form.class_count)
            return false;
    return true;
}

static void transfer(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct ss_som *som = job->state;
    if (!som->neuron_classes)
        return;
    ss_batch_transfer(&som->labelled, snapshot, job);
    ss_snapshot_array(snapshot, "neuron_classes", som->neuron_classes, job->codewords);
    ss_snapshot_require(snapshot, "neuron_classes", classes_are_sound(job, som->neuron_classes));
}

static bool score(struct ss_job *job, struct ss_error *error)
{
    const struct ss_som *som = job->state;
    struct ss_map_shape shape = ss_som_shape(&som->design.map);
    struct ss_points samples = {NULL, SS_MIN(job->test.count, 20000), job->form.dimensions};
    float *values = ss_batch_read(&job->test, &job->data.scaling, 0, samples.count, error);
    samples.values = values;
    double topographic_error = NAN;
    bool ok = values &&
              ss_topographic_error(samples, ss_job_codebook(job), shape, &topographic_error, error);
    free(values);
    ss_metrics_set(&job->metrics, "order", ss_map_order(ss_job_codebook(job), shape));
    ss_metrics_set(&job->metrics, "topographic_error", topographic_error);
    return ok;
}

static void write_classes(struct ss_job *job)
{
    const struct ss_som *som = job->state;
    if (som->neuron_classes)
        ss_store_array(job->store, "/codeword_classes", som->neuron_classes,
                       SS_EXTENT(job->codewords), "codeword");
}

static bool read_trained(struct ss_job *job, struct ss_archive *archive, struct ss_error *error)
{
    struct ss_som *som = job->state;
    if (!ss_som_fits(&job->network, &som->design, job->form.dimensions) ||
        job->codewords != job->network.populations[SS_SOM_MAP].size)
        return ss_reject(error, "%s: /network and /codebook do not fit /experiment",
                         ss_archive_name(archive));
    return job->form.class_count == 0 ||
           (ss_archive_load(archive, "/codeword_classes", som->neuron_classes,
                            &SS_EXTENT(job->codewords), error) &&
            (classes_are_sound(job, som->neuron_classes) ||
             ss_reject(error, "%s: /codeword_classes is out of range", ss_archive_name(archive))));
}

static bool inherit(struct ss_job *job, struct ss_job *earlier, struct ss_error *error)
{
    if (job->codewords != earlier->codewords || job->map_columns != earlier->map_columns)
        return ss_reject(error, "its map has rows = %zu and columns = %zu",
                         earlier->codewords / earlier->map_columns, earlier->map_columns);
    return ss_inherit_synapses(job, earlier, "afferent", error);
}

static void release(void *state)
{
    struct ss_som *som = state;
    ss_latency_encoder_destroy(som->encoder);
    ss_batch_free(&som->probe);
    ss_batch_free(&som->labelled);
    free(som->sample);
    free(som->neuron_classes);
}

static const struct ss_phase training = {"training", "samples", true, training_length, train_some};
static const struct ss_phase labelling = {"labelling", "samples", false, labelling_length,
                                          label_some};
static const struct ss_phase *const phases[] = {&training, &labelling, &ss_test_phase,
                                                &ss_baseline_phase, NULL};

const struct ss_model ss_som_model = {.name = "som",
                                      .summary = "a self-organizing map of latency-coded spikes",
                                      .sections = sections,
                                      .takes_data = true,
                                      .state_size = sizeof(struct ss_som),
                                      .configure = configure,
                                      .build = build,
                                      .phases = phases,
                                      .transfer = transfer,
                                      .score = score,
                                      .write = write_classes,
                                      .read = read_trained,
                                      .inherit = inherit,
                                      .respond = respond,
                                      .release = release};
