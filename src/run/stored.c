#include "run/stored.h"

#include "analysis/classes.h"
#include "data/schema.h"
#include "models/inherit.h"
#include "run/experiment.h"
#include "store/network.h"

bool ss_codeword_classes_are_sound(const struct ss_model *model)
{
    for (size_t i = 0; i < model->codewords; i++)
        if ((uint32_t)model->codeword_classes[i] + 1 > model->schema->class_count)
            return false;
    return true;
}

static bool read_codebook(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    float *codebook = ss_archive_codebook(result, &model->scaling, &model->codewords, error);
    return (model->codebook = ss_pool_add(&model->pool, codebook, error)) != NULL;
}

static bool read_model(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    const struct ss_recipe *recipe = model->experiment->recipe;
    if (!ss_archive_network(result, &model->network, error))
        return false;
    if (!ss_takes_data(model->experiment))
        return true;
    if (!ss_archive_schema(result, &model->stored_schema, &model->scaling, error) ||
        (recipe->decode && !read_codebook(model, result, error)) ||
        !recipe->read(model, result, error))
        return false;
    if (!recipe->labels_codewords || model->schema->class_count == 0)
        return true;
    /* The first release left codewords that had won nothing without a class. */
    return ss_archive_load(result, SS_PATH_CODEWORD_CLASSES, model->codeword_classes,
                           &SS_EXTENT(model->codewords), error) &&
           (ss_codeword_classes_are_sound(model) ||
            ss_reject(error, "%s: " SS_PATH_CODEWORD_CLASSES " is out of range",
                      ss_archive_name(result))) &&
           ss_complete_labels(ss_model_codebook(model), model->codeword_classes, error);
}

bool ss_model_load(struct ss_model *model, struct ss_experiment *experiment, const char *path,
                   struct ss_error *error)
{
    struct ss_archive *result = ss_archive_open(path, error);
    bool ok =
        result &&
        (ss_archive_has(result, SS_PATH_NETWORK) ||
         ss_reject(error, "%s holds no trained model; name the result of running an experiment",
                   path)) &&
        ss_archive_experiment(result, experiment, error) &&
        ss_model_create(model, experiment, error) && read_model(model, result, error);
    if (ok)
        ss_hardware_disturb_inputs(model);
    ss_archive_close(result);
    return ok;
}

static bool suits(const struct ss_model *model, const struct ss_model *earlier,
                  struct ss_error *error)
{
    const struct ss_recipe *recipe = earlier->experiment->recipe;
    return (recipe == model->experiment->recipe ||
            ss_reject(error, "it holds model = %s", recipe->name)) &&
           ss_has_same_schema(model->schema, earlier->schema, error);
}

bool ss_model_build_on_earlier(struct ss_model *model, struct ss_experiment *experiment,
                               struct ss_training *training, struct ss_error *error)
{
    const struct ss_recipe *recipe = experiment->recipe;
    const char *path = experiment->start_from.items[0];
    struct ss_experiment stored = {0};
    struct ss_model earlier = {0};
    bool ok = (experiment->start_from.count == 1 ||
               ss_reject(error, "name one result of model = %s", recipe->name)) &&
              ss_model_load(&earlier, &stored, path, error) &&
              (suits(model, &earlier, error) || ss_failed_at(error, "%s", path));
    bool is_to_blame = !ok;
    ok = ok && recipe->build(model, training, error);
    if (ok && !recipe->inherit(model, &earlier, error))
        is_to_blame = !(ok = ss_failed_at(error, "%s", path));
    ss_model_free(&earlier);
    ss_config_free(stored.config);
    return is_to_blame ? ss_config_failed_at(experiment->config, "experiment", "start_from", error)
                       : ok;
}
