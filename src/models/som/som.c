#include "models/som/som.h"

#include "analysis/classes.h"
#include "base/memory.h"
#include "models/baselines.h"
#include "models/inherit.h"
#include "models/scoring.h"
#include "models/som/schedule.h"

enum {
    DEFAULT_SAMPLES = 150000,
    CURVE_POINTS = 10,
    PROBE_SAMPLES = 250,
    LABELLING_SAMPLES = 60000,
};

static bool configure(struct ss_job *job, struct ss_error *error)
{
    struct ss_som_design *design = &((struct ss_som *)job->state)->design;
    if (!ss_som_configure(job->config, design, error))
        return false;
    job->map_columns = (size_t)design->map.columns;
    return true;
}

static void normalise(struct ss_job *job, uint32_t neuron)
{
    const struct ss_som *som = job->state;
    ss_som_normalise(&job->network, &som->design, neuron, som->boosts[neuron]);
}

static void normalise_all(struct ss_job *job)
{
    for (uint32_t neuron = 0; neuron < job->codewords; neuron++)
        normalise(job, neuron);
}

static uint64_t training_length(const struct ss_job *job)
{
    return (uint64_t)job->data_options.train_samples;
}

/* `presented` of all the training samples are over. */
static void follow_schedule(struct ss_job *job, uint64_t presented)
{
    struct ss_som *som = job->state;
    double done = (double)presented / (double)training_length(job);
    /* A map that trains on is ordered already, and weak inhibition would blur it again. */
    double start = ss_job_trains_on(job) ? 0.8 : 0;
    double progress = done < 1 ? start + (1 - start) * done : INFINITY;
    for (uint32_t i = 0; i < job->codewords; i++) {
        double before = som->boosts[i];
        som->idle[i] = presented - som->last_wins[i];
        som->boosts[i] = ss_som_boost(&som->design, progress, som->idle[i], before);
        if (som->boosts[i] != before)
            normalise(job, i);
    }
    ss_som_schedule(&job->network, &som->design, progress, presented / SS_SOM_SCHEDULE_STEP,
                    som->idle);
}

static bool build(struct ss_job *job, struct ss_error *error)
{
    struct ss_som *som = job->state;
    const struct ss_dataset *train = job->data.train;
    size_t dimensions = job->schema.dimensions;
    job->codewords = (size_t)(som->design.map.rows * som->design.map.columns);
    job->curve.metric = "rms";
    job->curve.probe = PROBE_SAMPLES;
    if (!ss_job_default_train_samples(job, DEFAULT_SAMPLES, error) ||
        !ss_som_suit_training(job->config, &som->design, training_length(job), train->samples,
                              error) ||
        !ss_som_build(&job->network, &som->design, dimensions, job->seed, error) ||
        !SS_NEW(job->codebook, job->codewords * dimensions, error) ||
        !SS_NEW(som->sample, dimensions, error) || !SS_NEW(som->last_wins, job->codewords, error) ||
        !SS_NEW(som->boosts, job->codewords, error) || !SS_NEW(som->idle, job->codewords, error) ||
        !SS_NEW(som->fired, job->codewords, error) ||
        !(som->encoder = ss_latency_encoder_create(&som->design.code, dimensions, error)) ||
        !ss_batch_drawn(&som->probe, train, PROBE_SAMPLES, job->seed, error))
        return false;
    follow_schedule(job, 0);
    normalise_all(job);
    size_t labelled = (size_t)SS_MIN(job->data_options.train_samples, LABELLING_SAMPLES);
    return !train->labels || (ss_batch_drawn(&som->labelled, train, labelled, job->seed, error) &&
                              SS_NEW(som->neuron_classes, job->codewords, error));
}

static bool stimulate(struct ss_simulation *simulation, struct ss_latency_encoder *encoder,
                      const float *sample, struct ss_error *error)
{
    size_t count;
    const struct ss_spike *spikes = ss_latency_encode(encoder, sample, &count);
    return ss_simulation_inject(simulation, SS_SOM_INPUTS, spikes, count, error);
}

static double period(const struct ss_som *som)
{
    return som->design.code.stimulus + som->design.code.gap;
}

static void free_encoder(void *encoder)
{
    ss_latency_encoder_destroy(encoder);
}

static bool encode(const struct ss_job *job, struct ss_trial *trial, struct ss_error *error)
{
    const struct ss_som *som = job->state;
    if (!trial->workspace) {
        trial->workspace =
            ss_latency_encoder_create(&som->design.code, job->schema.dimensions, error);
        trial->free_workspace = free_encoder;
    }
    return trial->workspace && stimulate(trial->simulation, trial->workspace, trial->sample, error);
}

static void decide(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response)
{
    const struct ss_som *som = job->state;
    if (trial->heard_count > 0) {
        response->winner = (int32_t)trial->heard[0].neuron;
        response->first_spike = trial->heard[0].time;
        response->prediction = som->neuron_classes ? som->neuron_classes[response->winner] : -1;
    }
}

static bool respond(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response,
                    struct ss_error *error)
{
    if (!encode(job, trial, error) || !ss_trial_run(trial, period(job->state), error))
        return false;
    decide(job, trial, response);
    return true;
}

static struct ss_protocol protocol(const struct ss_job *job)
{
    const struct ss_latency_code *code = &((const struct ss_som *)job->state)->design.code;
    return (struct ss_protocol){.input = SS_SOM_INPUTS,
                                .outputs = {SS_SOM_MAP},
                                .output_count = 1,
                                .stimulus = code->stimulus,
                                .gap = code->gap,
                                .longest_stimulus = code->stimulus};
}

/* Decodes the weights as they now are, and adds a point to the learning curve. */
static bool take_stock(struct ss_job *job, uint64_t presented, struct ss_error *error)
{
    struct ss_som *som = job->state;
    struct ss_metrics metrics = {0};
    ss_som_decode(&job->network, &som->design, job->codebook);
    /* Inhibition has no say in who fires first, and while it is weak much of the map follows. */
    double *gain = &job->network.projections[SS_SOM_LATERAL].gain, usual = *gain;
    *gain *= 1e9;
    bool ok = ss_job_respond(job, &som->probe, 0, som->probe.count, error);
    *gain = usual;
    if (!ok || !ss_score_batch(job, &som->probe, ss_job_codebook(job), false, "", &metrics, error))
        return false;
    ss_curve_add(&job->curve, presented, ss_metrics_get(&metrics, "rms"));
    return true;
}

/* Whether `done` of `total` is the first count to reach some multiple of total / parts. */
static bool starts_part(uint64_t done, uint64_t total, uint64_t parts)
{
    return done * parts / total != (done - 1) * parts / total;
}

static void note_spike(void *context, size_t population, uint32_t neuron, double time)
{
    (void)population, (void)time;
    struct ss_job *job = context;
    struct ss_som *som = job->state;
    if (som->fired_count < job->codewords)
        som->fired[som->fired_count] = neuron;
    som->fired_count++;
}

static bool learn_sample(struct ss_job *job, uint64_t number, struct ss_error *error)
{
    struct ss_som *som = job->state;
    const struct ss_dataset *train = job->data.train;
    ss_read_sample(train, &job->data.scaling, ss_place_drawn(train, job->seed, number),
                   som->sample);
    som->fired_count = 0;
    if (!stimulate(job->simulation, som->encoder, som->sample, error) ||
        !ss_simulation_run_for(job->simulation, period(som), error))
        return false;
    if (som->fired_count > 0) {
        som->last_wins[som->fired[0]] = number + 1;
        som->boosts[som->fired[0]] *= SS_SOM_KEPT_BOOST;
    }
    if (som->fired_count > job->codewords)
        normalise_all(job);
    else
        for (size_t i = 0; i < som->fired_count; i++)
            normalise(job, som->fired[i]);
    return true;
}

static bool train_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    uint64_t total = training_length(job);
    size_t weights = job->network.projections[SS_SOM_AFFERENT].synapses.weight_count;
    ss_simulation_listen(job->simulation, SS_SOM_MAP, note_spike, job);
    for (uint64_t end = SS_MIN(total, *done + 1 + 200000000 / (weights + 100000)); *done < end;) {
        if (!learn_sample(job, (*done)++, error))
            return false;
        if (*done % SS_SOM_SCHEDULE_STEP == 0 || *done == total)
            follow_schedule(job, *done);
        if (starts_part(*done, total, CURVE_POINTS) && !take_stock(job, *done, error))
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
            ss_label_codewords(batch->winners, batch->labels, batch->count, job->schema.class_count,
                               job->codewords, som->neuron_classes, error));
}

static bool classes_are_sound(const struct ss_job *job, const int32_t *classes)
{
    for (size_t i = 0; i < job->codewords; i++)
        if (classes[i] < -1 || classes[i] >= (int64_t)job->schema.class_count)
            return false;
    return true;
}

static void serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct ss_som *som = job->state;
    struct ss_psp_stdp *psp = job->network.projections[SS_SOM_AFFERENT].rule_parameters;
    ss_snapshot_array(snapshot, "last_wins", som->last_wins, job->codewords);
    ss_snapshot_array(snapshot, "boosts", som->boosts, job->codewords);
    for (size_t i = 0; i < job->codewords; i++)
        ss_snapshot_require(snapshot, "boosts",
                            som->boosts[i] >= 0 && som->boosts[i] <= SS_SOM_MOST_BOOST);
    if (som->design.learning.rule == SS_PSP_RULE) {
        ss_snapshot_array(snapshot, "rate", &psp->learning_rate, 1);
        ss_snapshot_require(snapshot, "rate", psp->learning_rate >= 0 && psp->learning_rate <= 1);
    }
    if (!som->neuron_classes)
        return;
    ss_batch_serialize(&som->labelled, snapshot, job);
    ss_snapshot_array(snapshot, "neuron_classes", som->neuron_classes, job->codewords);
    ss_snapshot_require(snapshot, "neuron_classes", classes_are_sound(job, som->neuron_classes));
}

static void score_training(struct ss_job *job)
{
    const struct ss_som *som = job->state;
    double presented = (double)training_length(job), dead = 0;
    for (size_t i = 0; i < job->codewords; i++)
        dead += (double)som->last_wins[i] <= SS_SOM_UNAIDED * presented;
    ss_metrics_set(&job->metrics, "dead", dead);
    ss_metrics_set(&job->metrics, "bits_per_value",
                   log2((double)job->codewords) / (double)job->schema.dimensions);
    ss_metrics_set(&job->metrics, "input_spikes",
                   (double)ss_simulation_spike_count(job->simulation, SS_SOM_INPUTS) / presented);
    ss_metrics_set(&job->metrics, "map_spikes",
                   (double)ss_simulation_spike_count(job->simulation, SS_SOM_MAP) / presented);
}

static bool score(struct ss_job *job, struct ss_error *error)
{
    const struct ss_som *som = job->state;
    struct ss_map_shape shape = ss_som_shape(&som->design.map);
    struct ss_points samples = {NULL, SS_MIN(job->test.count, 20000), job->schema.dimensions};
    float *values = ss_batch_read(&job->test, &job->data.scaling, 0, samples.count, error);
    samples.values = values;
    double topographic_error = NAN;
    bool ok = values &&
              ss_topographic_error(samples, ss_job_codebook(job), shape, &topographic_error, error);
    free(values);
    ss_metrics_set(&job->metrics, "disorder", ss_map_disorder(ss_job_codebook(job), shape));
    ss_metrics_set(&job->metrics, "topographic_error", topographic_error);
    score_training(job);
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
    if (!ss_som_fits(&job->network, &som->design, job->schema.dimensions) ||
        job->codewords != job->network.populations[SS_SOM_MAP].size)
        return ss_reject(error, "%s: /network and /codebook do not fit /experiment",
                         ss_archive_name(archive));
    return job->schema.class_count == 0 ||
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
    const struct ss_som *som = job->state, *before = earlier->state;
    if (som->design.learning.rule != before->design.learning.rule)
        return ss_reject(error, "it learnt by another rule, whose weights mean something else");
    if (!ss_inherit_synapses(job, earlier, "afferent", error))
        return false;
    normalise_all(job);
    return true;
}

static void release(void *state)
{
    struct ss_som *som = state;
    ss_latency_encoder_destroy(som->encoder);
    ss_batch_free(&som->probe);
    ss_batch_free(&som->labelled);
    free(som->sample);
    free(som->last_wins);
    free(som->idle);
    free(som->boosts);
    free(som->fired);
    free(som->neuron_classes);
}

static const struct ss_phase training = {"training", "samples", true, training_length, train_some};
static const struct ss_phase labelling = {"labelling", "samples", false, labelling_length,
                                          label_some};
static const struct ss_phase *const phases[] = {&training, &labelling, &ss_test_phase,
                                                &ss_baseline_phase, NULL};

const struct ss_model ss_som_model = {.name = "som",
                                      .summary = "a self-organizing map of latency-coded spikes",
                                      .sections = ss_som_sections,
                                      .takes_data = true,
                                      .state_size = sizeof(struct ss_som),
                                      .configure = configure,
                                      .build = build,
                                      .phases = phases,
                                      .serialize = serialize,
                                      .score = score,
                                      .write = write_classes,
                                      .read = read_trained,
                                      .inherit = inherit,
                                      .respond = respond,
                                      .encode = encode,
                                      .decide = decide,
                                      .protocol = protocol,
                                      .release = release};
