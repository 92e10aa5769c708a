#include "data/data.h"

static bool has_samples(const struct ss_dataset *dataset, struct ss_error *error)
{
    if (dataset->samples > 0)
        return true;
    struct ss_item first = ss_dataset_item(dataset, 0);
    return ss_reject(error, "%s: no picture is large enough for patch = %zu; this is %zux%zu",
                     first.path, dataset->patch, first.width, first.height);
}

static bool load(struct ss_data *data, const struct ss_data_options *options,
                 struct ss_error *error)
{
    if (options->test_labels.count && !options->test.count)
        return ss_reject(error, "[data] has test_labels but no test");
    data->train = ss_dataset_load(options->train, options->train_labels, options, NULL, error);
    if (!data->train || !has_samples(data->train, error) ||
        !ss_scaling_fit(&data->scaling, data->train, NULL, 0, error))
        return false;
    if (!options->test.count)
        return true;
    data->test =
        ss_dataset_load(options->test, options->test_labels, options, &data->train->schema, error);
    return data->test && has_samples(data->test, error);
}

bool ss_data_load(struct ss_data *data, const struct ss_data_options *options,
                  struct ss_error *error)
{
    *data = (struct ss_data){0};
    if (load(data, options, error))
        return true;
    ss_data_free(data);
    return false;
}

void ss_data_free(struct ss_data *data)
{
    ss_dataset_free(data->train);
    ss_dataset_free(data->test);
    ss_scaling_free(&data->scaling);
    *data = (struct ss_data){0};
}
