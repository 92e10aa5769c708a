#include "models/training.h"

#include "base/memory.h"

struct ss_place *ss_training_places(const struct ss_training *training, size_t *count,
                                    struct ss_error *error)
{
    const struct ss_dataset *dataset = training->dataset;
    size_t draws = dataset->patch ? *count : SS_MIN(*count, dataset->items);
    struct ss_place *places;
    if (!SS_NEW(places, draws, error))
        return NULL;
    *count = 0;
    for (size_t i = 0; i < draws; i++) {
        places[*count] = ss_place_drawn(dataset, training->order_seed, i);
        *count += !ss_holds_out(training, places[*count]);
    }
    if (*count > 0)
        return places;
    free(places);
    ss_error_set(error, SS_BAD_INPUT,
                 "[data] train_samples: so few samples leave a fold nothing to learn from");
    return NULL;
}

size_t ss_draws_that_fit(const struct ss_model *model, const struct ss_training *training,
                         const char *user)
{
    const struct ss_dataset *dataset = training->dataset;
    size_t all = (size_t)model->experiment->data.train_samples;
    size_t count = all = dataset->patch ? all : SS_MIN(all, dataset->items);
    /* Twice their size, which leaves room for the method's own tables. */
    double bytes = 2 * (4.0 * (double)dataset->schema.dimensions + 256);
    struct ss_error ignored;
    while (count > 1 && !ss_memory_suffices(bytes * (double)count, "", &ignored))
        count /= 2;
    if (count < all && training->repeat + training->fold == 0)
        ss_notify(
            model->experiment,
            "memory holds only %zu of the %zu training samples for %s; they are drawn at random",
            count, all, user);
    return count;
}

float *ss_read_samples(const struct ss_dataset *dataset, const struct ss_scaling *scaling,
                       const struct ss_place *places, size_t count, struct ss_error *error)
{
    size_t dimensions = dataset->schema.dimensions;
    float *samples;
    if (!ss_memory_suffices(4.0 * (double)count * (double)dimensions, "the table of samples",
                            error) ||
        !SS_NEW(samples, count * dimensions, error))
        return NULL;
    for (size_t i = 0; i < count; i++)
        ss_read_sample(dataset, scaling, places[i], samples + i * dimensions);
    return samples;
}

float *ss_first_samples(const struct ss_model *model, const struct ss_training *training,
                        size_t most, struct ss_points *samples, struct ss_error *error)
{
    size_t count = SS_MIN((size_t)model->experiment->data.train_samples, most);
    struct ss_place *places = ss_training_places(training, &count, error);
    float *values =
        places ? ss_read_samples(training->dataset, &model->scaling, places, count, error) : NULL;
    *samples = (struct ss_points){values, count, model->schema->dimensions};
    free(places);
    return values;
}
