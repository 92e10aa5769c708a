#include "models/map/schedule.h"

#include "base/memory.h"
#include "store/series.h"

/* From this share of training on, an idle neuron gets no relief from inhibition. */
static const double SETTLING = 0.9;
/* A map that trains on is ordered already, and weak inhibition would blur it again. */
static const double TRAINED_PROGRESS = 0.8;

/* The inhibition of a direct neighbour. With c of it, about sqrt(last / c) neurons fire for a
 * sample, so on the homeostatic schedule their number falls as a hyperbola. That orders a map of
 * any size at the cost of a few spikes a sample. */
static double neighbour_weight(const struct ss_inhibition *inhibition, double neurons,
                               double progress)
{
    if (isinf(progress))
        return INFINITY;
    if (inhibition->schedule == SS_GEOMETRIC)
        return inhibition->first * pow(inhibition->last / inhibition->first, progress);
    double start = 1 / SS_MAX(inhibition->spread * neurons, 1);
    double root = start + (1 - start) * SS_MIN(progress / inhibition->ordering, 1);
    return inhibition->last * root * root;
}

/* On the graded schedule, a neighbour g cells away learns exp(-c g^2) as much as the winner, which
 * is a Gaussian of width 1 / sqrt(2 c). This is c. Its root grows in a line, so the neighbourhood
 * is wide, and dear, only briefly; and then in a gentler line, to twice as much. */
static double graded_steepness(const struct ss_inhibition *inhibition, double side, double progress)
{
    if (isinf(progress))
        return INFINITY;
    double last = sqrt(inhibition->last), ordered = last / 2, ordering = inhibition->ordering;
    double first = fmin(M_SQRT1_2 / (inhibition->spread * side), ordered);
    double root = progress <= ordering
                      ? first + (ordered - first) * progress / ordering
                      : ordered + (last - ordered) * (progress - ordering) / (1 - ordering);
    return root * root;
}

/* Once the map is ordered, a dwindling share of the steps lets the winner's neighbours fire again.
 * On average they then learn a little from each sample, which keeps them alike. */
static bool is_reminder(const struct ss_inhibition *inhibition, double progress, uint64_t step)
{
    const double golden = 0.6180339887498949; /* its multiples spread evenly between integers */
    if (inhibition->schedule != SS_HOMEOSTATIC || progress <= inhibition->ordering || progress >= 1)
        return false;
    double left = (1 - progress) / (1 - inhibition->ordering);
    return fmod((double)step * golden, 1) < left * left / 4;
}

/* The solution of tau dw/dt = strongest - w, where tau is the length of training. */
static double published(const struct ss_inhibition *inhibition, double remaining, double distance)
{
    bool near = distance <= inhibition->radius * (1 + 1e-12); /* some lie on the radius itself */
    double start = near ? inhibition->near * distance : inhibition->strongest;
    return inhibition->strongest - (inhibition->strongest - start) * remaining;
}

struct ss_map_step ss_map_step(const struct ss_map_design *design, double progress, uint64_t number,
                               float *lateral)
{
    const struct ss_inhibition *inhibition = &design->inhibition;
    const struct ss_map_learning *learning = &design->learning;
    struct ss_map_shape shape = ss_map_shape(design);
    size_t neurons = ss_map_neurons(design);
    double side = (double)SS_MAX(shape.rows, shape.columns), remaining = exp(-progress);
    double neighbour = neighbour_weight(inhibition, (double)neurons, progress);
    double nearest = is_reminder(inhibition, progress, number) ? neighbour / 8 : neighbour;
    double least = 0;
    bool is_graded = inhibition->schedule == SS_GRADED;
    if (is_graded) {
        double part = inhibition->strongest / SS_INHIBITION_PARTS;
        least = SS_SILENCING_PARTS * part;
        nearest = part * graded_steepness(inhibition, side, progress);
    }
    for (size_t offset = 1; offset < neurons; offset++) {
        double squared = (double)ss_map_squared_distance(shape, 0, offset);
        lateral[offset] = (float)(inhibition->schedule == SS_PUBLISHED
                                      ? published(inhibition, remaining, sqrt(squared) / side)
                                      : fmin(inhibition->strongest, least + nearest * squared));
    }
    struct ss_map_step step = {.patience = INFINITY};
    step.learning_rate =
        learning->learning_rate +
        (learning->last_learning_rate - learning->learning_rate) * SS_MIN(progress, 1);
    if (ss_map_helps_idle(design) && progress < SETTLING) {
        step.patience = inhibition->patience * (double)neurons;
        step.relief = is_graded ? INFINITY : 0.7 * inhibition->last / neighbour * step.patience;
        step.most_boost = progress < SS_MAP_UNAIDED ? SS_MAP_MOST_BOOST : 0;
    }
    return step;
}

struct ss_map_step ss_map_step_after(const struct ss_map_schedule *schedule, uint64_t presented,
                                     float *lateral)
{
    double done = (double)presented / (double)schedule->samples;
    double start = schedule->trains_on ? TRAINED_PROGRESS : 0;
    return ss_map_step(schedule->design, done < 1 ? start + (1 - start) * done : INFINITY,
                       presented / SS_MAP_STEP_SAMPLES, lateral);
}

bool ss_store_map_schedule(struct ss_store *store, const struct ss_map_schedule *schedule,
                           struct ss_error *error)
{
    size_t neurons = ss_map_neurons(schedule->design);
    float *lateral;
    if (!SS_NEW(lateral, neurons, error))
        return false;
    struct ss_series *steps =
        ss_series_create(store, SS_PATH_SCHEDULE_STEPS,
                         (struct ss_series_layout){
                             SS_STORED_DOUBLE, SS_EXTENT(4),
                             "step, learning_rate and patience and relief and most_boost", NULL});
    struct ss_series *weights = ss_series_create(
        store, SS_PATH_SCHEDULE_LATERAL,
        (struct ss_series_layout){SS_STORED_FLOAT, SS_EXTENT(neurons), "step, offset", NULL});
    for (uint64_t done = 0; done < schedule->samples + SS_MAP_STEP_SAMPLES;
         done += SS_MAP_STEP_SAMPLES) {
        struct ss_map_step step = ss_map_step_after(schedule, done, lateral);
        ss_series_append(
            steps, (double[]){step.learning_rate, step.patience, step.relief, step.most_boost}, 1);
        ss_series_append(weights, lateral, 1);
    }
    const char *group = SS_PATH_SCHEDULE;
    ss_store_integer_attribute(store, group, "samples", SS_MAP_STEP_SAMPLES);
    ss_store_real_attribute(store, group, "boost_growth", SS_MAP_BOOST_GROWTH);
    ss_store_real_attribute(store, group, "first_boost", SS_MAP_FIRST_BOOST);
    ss_store_real_attribute(store, group, "kept_boost", ss_map_kept_boost(schedule->design));
    free(lateral);
    return true;
}
